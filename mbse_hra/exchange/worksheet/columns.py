"""The columns of a worksheet, which follow from the metamodel."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info
from mbse_hra.model.reflection import Feature
from mbse_hra.model.schema import CLASSES

VERSION = 2
SNAPSHOT_STEM = "as_written_v"
SNAPSHOT = f"{SNAPSHOT_STEM}{VERSION}"
"""The column whose name carries the format's version. A sheet without it is read as version 1."""
SNAPSHOT_V1 = f"{SNAPSHOT_STEM}1"
"""CSV keeps this name wherever release 0.1.0 would read it in the same way."""

RATINGS_SHEET, EPC_SHEET = "Ratings", "EPCs"
SEE_EPCS = f"see {EPC_SHEET}"
"""In the epcs column, leaves the word to the task's EPC rows."""

NO_METHOD = "none"
"""In the method column, takes the task's assessment away."""

METHODS: dict[str, type[hra.Assessment]] = {
    cls.method: getattr(hra, name) for name, cls in CLASSES.items() if cls.method
}
ASSESSMENTS = frozenset(kind.__name__ for kind in (*METHODS.values(), hra.PluginMethod))
EPC_METHODS = [name for name, kind in METHODS.items() if issubclass(kind, hra.EpcAssessment)]


class Column(NamedTuple):
    name: str
    group: str
    help: str
    feature: Feature | None = None
    """The tag that it holds; None for a column that describes or identifies the row."""
    methods: tuple[str, ...] = ()
    """The methods that take the tag; empty if it goes with any."""


def rated_tags(kind: type[hra.Statement]) -> list[Feature]:
    """The tags of an assessment, or of ``HumanTask``, that have a column."""
    return _rated_tags(kind.__name__)


@cache
def _rated_tags(stereotype: str) -> list[Feature]:
    # A row has one rationale, which is the assessment's.
    hidden = ("parameters", "epc_rationales", "rationale" if stereotype == "HumanTask" else "method")
    return [feature for feature in CLASSES[stereotype].features if feature.name not in hidden]


def method_name(assessment: hra.Assessment) -> str:
    return (assessment.method or "") if isinstance(assessment, hra.PluginMethod) else info(assessment).method


TASK, COMMON, IDENTITY = "Task", "Rating", "Identity"
_COMMON_TAGS = ("hep", "error_factor", "generic_task", "epcs", "cognitive_function", "limit", "rationale")
_GROUPS = {
    "Cream": "CREAM context",
    "CreamExtended": "Extended CREAM",
    "SparH": "SPAR-H",
    "Therp": "THERP",
    "HumanTask": "Dependence",
}
_OTHER = "Further inputs"
OPEN_GROUPS = (TASK, COMMON, _GROUPS["Cream"], IDENTITY)
"""The groups that most sheets need. Excel folds the others away until they are used."""

_BEFORE = (
    Column("name", TASK, "The action, as its diagram shows it."),
    Column("activity", TASK, "The activity that owns it."),
    Column("actor", TASK, "Who performs it, by swimlane, allocation or perform."),
    Column("kind", TASK, "Blank for an action; else a decision, a definition or a basic event."),
    Column("calls", TASK, "How many actions call this definition. Its rating holds for them all."),
    Column("follows", TASK, "The steps before it, with the guards on the way."),
    Column("precedes", TASK, "The steps after it."),
    Column("documentation", TASK, "What the model says about it, or about what it calls."),
    Column(
        "method",
        COMMON,
        f"How the HEP is estimated. A blank leaves the task as it is; {NO_METHOD} removes its assessment.",
    ),
)
_AFTER = (
    Column("task", IDENTITY, f"What the sheet {EPC_SHEET} calls this row."),
    Column("inherited_from", IDENTITY, "The behaviours, contexts and parameters that supply some ratings."),
    Column("element", IDENTITY, "The qualified name. It finds the element if the id is blank or gone."),
    Column("id", IDENTITY, "The element's id, by which the row is matched."),
    Column(
        SNAPSHOT,
        IDENTITY,
        "What the row inherited, and the model said, when the sheet was written. Leave it as it is.",
    ),
)


def _tag_columns() -> list[Column]:
    features: dict[str, Feature] = {}
    for kind in (*METHODS.values(), hra.PluginMethod, hra.HumanTask):
        for feature in rated_tags(kind):
            features.setdefault(feature.name, feature)
    taken = {name: {feature.name for feature in rated_tags(kind)} for name, kind in METHODS.items()}
    columns = []
    for name in dict.fromkeys((*_COMMON_TAGS, *features)):
        feature = features[name]
        group = COMMON if name in _COMMON_TAGS else _GROUPS.get(feature.declared_by, _OTHER)
        methods = tuple(method for method in METHODS if name in taken[method])
        text = feature.documentation + (" Separate several with semicolons." if feature.many else "")
        columns.append(Column(name, group, text, feature, methods if len(methods) < len(METHODS) else ()))
    order = [COMMON, *_GROUPS.values(), _OTHER]
    return sorted(columns, key=lambda column: order.index(column.group))


COLUMNS = {column.name: column for column in (*_BEFORE, *_tag_columns(), *_AFTER)}
FEATURES = {name: column.feature for name, column in COLUMNS.items() if column.feature}
DESCRIBING = (*(column.name for column in _BEFORE if column.group == TASK), "task", "inherited_from")
WORKBOOK_ONLY = ("kind", "calls", "follows", "precedes", "documentation", "task")
EPC_COLUMNS = {
    "task": f"The task, as the task column of {RATINGS_SHEET} has it.",
    "epc": "An error-producing condition of the task's method, with its greatest effect.",
    "proportion": "How much of that effect applies, from 0 to 1.",
    "rationale": "Why the EPC applies, and with this proportion.",
}
TASK_TAGS = frozenset(feature.name for feature in rated_tags(hra.HumanTask))
ASSESSMENT_TAGS = frozenset(FEATURES) - TASK_TAGS
