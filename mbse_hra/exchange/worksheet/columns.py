"""The columns of a worksheet, which follow from the metamodel."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info
from mbse_hra.model.reflection import Feature
from mbse_hra.model.schema import CLASSES

VERSION = 1
SNAPSHOT_STEM = "as_written_v"
SNAPSHOT = f"{SNAPSHOT_STEM}{VERSION}"
"""The column whose name carries the format's version. A sheet without it is read as version 1."""

NO_METHOD = "none"
"""In the method column, takes the task's assessment away."""

METHODS: dict[str, type[hra.Assessment]] = {
    cls.method: getattr(hra, name) for name, cls in CLASSES.items() if cls.method
}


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
    Column(
        "method",
        COMMON,
        f"How the HEP is estimated. A blank leaves the task as it is; {NO_METHOD} removes its assessment.",
    ),
)
_AFTER = (
    Column("inherited_from", IDENTITY, "The behaviours, contexts and parameters that supply some ratings."),
    Column("element", IDENTITY, "The qualified name. It finds the element if the id is blank or gone."),
    Column("id", IDENTITY, "The element's id, by which the row is matched."),
    Column(SNAPSHOT, IDENTITY, "What the row inherited when the sheet was written. Leave it as it is."),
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
TASK_TAGS = frozenset(feature.name for feature in rated_tags(hra.HumanTask))
ASSESSMENT_TAGS = frozenset(name for name, column in COLUMNS.items() if column.feature) - TASK_TAGS
