"""The sheets of a study and their columns, which follow from the metamodel."""

from __future__ import annotations

import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from mbse_hra.binding.stereotypes import STEREOTYPES
from mbse_hra.model import classes as hra
from mbse_hra.model.reflection import Feature
from mbse_hra.model.schema import CLASSES
from mbse_hra.sysml.graph import Kind

VERSION = 1
NONE = "none"
"""Where a cell chooses a stereotype or a kind, takes it away."""

FIELD, LINK = "", "->"


class Key(NamedTuple):
    """One thing that can be said of an element."""

    group: str
    """A stereotype, ``FIELD`` for what the element is, or ``LINK`` for its relationships."""
    tag: str = ""
    """Empty for whether it has the stereotype at all."""


KIND = Key(FIELD, "kind")
INPUTS, SUBJECTS = Key(LINK, "inputs"), Key(LINK, "subjects")
BRANCH_LINKS = {"OnSuccess": Key(LINK, "on_success"), "OnFailure": Key(LINK, "on_failure")}


def _plain(name: str, many: bool = False) -> Feature:
    return Feature(name, "reference" if many else "string", "", many, "", "")


_NO_FIELDS = ("id", "name", "kind", "carries_object", "gaps", "routes", "metaclass")
FEATURES: dict[Key, Feature] = {
    **{Key(name, f.name): f for name, info in STEREOTYPES.items() for f in info.features},
    **{
        Key(FIELD, feature.name): feature
        for name, info in CLASSES.items()
        if issubclass(getattr(hra, name), hra.Element)
        for feature in info.features
        if feature.type != "containment" and feature.name not in _NO_FIELDS
    },
    KIND: _plain("kind"),
    Key(FIELD, "redefined"): _plain("redefined", many=True),
    **{key: _plain(key.tag, many=True) for key in (INPUTS, SUBJECTS, *BRANCH_LINKS.values())},
}
STATED = [
    name for name in STEREOTYPES if name not in ("StudyPackage", "Withdrawn", "Original", "StoredResult")
]
"""The stereotypes that an analyst applies."""


class Column(NamedTuple):
    name: str
    help: str
    keys: tuple[Key, ...] = ()
    """What it holds: the first whose stereotype the element has. None if it only describes the row."""
    choices: Mapping[str, str] = MappingProxyType({})
    """Or else the stereotypes that it chooses from, each by its word."""
    kinds: frozenset[Kind] = frozenset(Kind)
    """The elements that take it."""

    @property
    def is_input(self) -> bool:
        return bool(self.keys or self.choices)

    @property
    def refusal(self) -> str:
        """The choice of no stereotype."""
        return "no" if "yes" in self.choices else NONE


class Sheet(NamedTuple):
    title: str
    guidance: str
    columns: tuple[Column, ...]
    """The first names the row's element."""
    marks: tuple[str, ...]
    """One of these beside the first column tells a sheet that was made by hand."""
    kinds: frozenset[Kind] = frozenset(Kind)
    declares: Kind | None = None
    """What a new name becomes."""
    new: str = ""
    """The column in which a new name goes."""

    @property
    def key(self) -> str:
        return self.columns[0].name

    @property
    def describing(self) -> list[str]:
        """The columns that name or describe a row, and say nothing of its element."""
        return [column.name for column in self.columns if not column.is_input and column.name != "value"]

    @property
    def stem(self) -> str:
        return f"{self.title.lower()}_sheet_v"

    @property
    def stamp(self) -> str:
        """The column whose name tells the sheet and the format's version. It holds each row's ``Record``."""
        return f"{self.stem}{VERSION}"

    @property
    def headings(self) -> list[str]:
        return [*(column.name for column in self.columns), "element", "id", self.stamp]


def _tag(tag: str, *stereotypes: str, name: str = "", help: str = "") -> Column:
    keys = tuple(key for stereotype in stereotypes if (key := Key(stereotype, tag)) in FEATURES)
    feature = FEATURES[keys[0]]
    several = " Separate several with semicolons." if feature.many else ""
    return Column(name or tag, (help or feature.documentation) + several, keys)


def _field(name: str, help: str, *fields: str) -> Column:
    return Column(name, help, tuple(Key(FIELD, field) for field in fields or (name,)))


def _tags(*stereotypes: str, first: tuple[str, ...] = ()) -> list[Column]:
    tags = dict.fromkeys((*first, *(f.name for name in stereotypes for f in STEREOTYPES[name].features)))
    return [_tag(tag, *stereotypes) for tag in tags if tag not in ("rationale", "parameters")]


def _kinds(*stereotypes: str) -> frozenset[Kind]:
    return frozenset(Kind(kind) for name in stereotypes for kind in STEREOTYPES[name].applies_to)


def _word(stereotype: str) -> str:
    return re.sub(r"(?<=.)([A-Z])", r" \1", stereotype.removesuffix("Gate")).lower()


_NODES = [
    name
    for name in sorted(STEREOTYPES, key=lambda name: name != "BasicEvent")
    if issubclass(getattr(hra, name), hra.TreeStatement) and "part" in STEREOTYPES[name].applies_to
]
_USUAL = ("probability", "failure_rate", "mission_time")
_DECISION = frozenset({Kind.DECISION})
_STEPS = frozenset({Kind.ACTION, Kind.ACTIVITY})
_IN_ACTIVITY = Column("activity", "The activity that it is in.")
_QUESTION = Column("question", "What the model leaves open.")
_DESCRIPTION = _field("description", "What it is, in your words.", "documentation")

PEOPLE = Sheet(
    "People",
    "Say who is a person and what is a machine. To call one step automated, pick it in an empty row.",
    (
        Column("performer", "A swimlane, an actor, a block or a part; or a step or an activity."),
        Column(
            "human_or_automated",
            "A person's steps need ratings. Automated steps need none, and take no screening HEP.",
            choices={"human": "Human", "automated": "Automated"},
        ),
        _tag(
            "probability",
            "Chance",
            name="failure_probability",
            help="In a row that you add for an automated step, the probability that it fails. If blank, it "
            "never does.",
        )._replace(kinds=_STEPS),
        _tag("rationale", "Human", "Automated", "Chance"),
        Column("performs", "Its first steps."),
    ),
    ("human_or_automated", "failure_probability"),
    _kinds("Automated"),
)
PROCEDURES = Sheet(
    "Procedures",
    "Choose yes for each activity whose probability of ending with an error you want. The rest is optional.",
    (
        Column("activity", "An activity of the model."),
        Column("steps", "How many actions it has."),
        Column("procedure", STEREOTYPES["Procedure"].documentation, choices={"yes": "Procedure"}),
        *_tags("Procedure"),
        _tag("rationale", "Procedure"),
    ),
    ("procedure",),
    _kinds("Procedure"),
)
BRANCHES = Sheet(
    "Branches",
    "Give a decision's branches probabilities that add up to 1. Or, for a check, give the decision a "
    "criterion such as 'set valve'.correct, name its yes branch, and rate it on the Ratings sheet.",
    (
        Column("decision", "The decision, or the step after which the ways part."),
        _IN_ACTIVITY,
        Column("neighbours", "The steps before the decision, or beyond the branch's target."),
        Column("branch", "The branch's label. It is blank in the row of the decision itself."),
        Column("leads_to", "The step that the branch leads to."),
        _tag("probability", "Chance", help="The probability that this branch is taken.")._replace(
            kinds=_kinds("Chance") - _DECISION
        ),
        _tag(
            "condition",
            "Chance",
            name="only_if",
            help="For a check with more than two branches: the branch has its probability where this is "
            "true, as in 'set valve'.incorrect, and is otherwise wrong. Fill it in for every branch.",
        )._replace(kinds=_kinds("Chance") - _DECISION - _STEPS),
        _tag(
            "condition",
            "Criterion",
            name="criterion",
            help="In the decision's row: what is true when the right answer is yes, as in "
            "'set valve'.correct, or: not error.",
        )._replace(kinds=_kinds("Criterion")),
        _tag("yes_branch", "Criterion", "Chance")._replace(kinds=_kinds("Criterion")),
        _tag(
            "probability",
            "Chance",
            name="yes_probability",
            help="In the decision's row, in place of a criterion: the probability of the yes branch.",
        )._replace(kinds=_DECISION),
        _tag("rationale", "Criterion", "Chance"),
        _QUESTION,
    ),
    ("probability", "criterion", "yes_branch", "yes_probability"),
    _kinds("Chance") - {Kind.ACTIVITY},
)
LOOPS = Sheet(
    "Loops",
    "Say how many times each loop runs, unless the Branches sheet says when it goes round again.",
    (
        Column("loop", "The decision, merge, step or flow that closes the loop."),
        _IN_ACTIVITY,
        Column("repeated_steps", "The first of the steps that it repeats."),
        *_tags("Repetition", first=("rounds",)),
        _tag("rationale", "Repetition"),
        _QUESTION,
    ),
    ("rounds", "repeats"),
    _kinds("Repetition"),
)
TREES = Sheet(
    "Trees",
    "One row for each gate or event: name it and choose its type. A gate's inputs are other rows, or the "
    "model's tasks and procedures, with semicolons between them.",
    (
        Column("event", "A new name, or one of the model's events. gate::event is nested in that gate."),
        Column("type", f"The kind of gate or event; {NONE} removes it.", (), {_word(n): n for n in _NODES}),
        Column(
            "inputs",
            "A gate's inputs beside those nested in it, or the members of a common cause group. In an event "
            "tree: an initiating event's first functional event, what makes a functional event fail, or a "
            "sequence's end states. Separate several with semicolons.",
            (INPUTS,),
        ),
        Column("nested", "The events that are nested in this gate. They are its inputs too."),
        *(_tag(tag, *_NODES) for tag in _USUAL),
        _DESCRIPTION,
        _tag("rationale", *_NODES),
        *_tags(*_NODES, first=_USUAL)[len(_USUAL) :],
        *(
            Column(key.tag, f"For a functional event, what follows its {key.tag[3:]}.", (key,))
            for key in BRANCH_LINKS.values()
        ),
    ),
    ("type", "inputs", "probability", "failure_rate", "occurs", "frequency"),
    _kinds("BasicEvent"),
    Kind.PART,
    "event",
)
LIMITS = Sheet(
    "Limits",
    "Give one of the model's requirements a maximum, or name a new one. Its subjects are the gates, "
    "procedures or tasks that must keep to it.",
    (
        Column("requirement", "A requirement of the model, or a new name."),
        _tag("maximum", "Limit"),
        Column("subjects", "What satisfies the requirement. Separate several with semicolons.", (SUBJECTS,)),
        *_tags("Limit")[1:],
        _tag("rationale", "Limit"),
        _field("text", "What the requirement says.", "documentation"),
    ),
    ("maximum", "subjects"),
    _kinds("Limit"),
    Kind.REQUIREMENT,
    "requirement",
)
CONTEXTS = Sheet(
    "Contexts",
    "For the CREAM methods: rate the working conditions once for a person, an activity or a package. Or name "
    "a new context, for tasks to choose on the Ratings sheet.",
    (
        Column("context_of", "The conditions hold for every task in this element, or performed by it."),
        Column("new_context", "Or the name of a context of the study's own."),
        *_tags("Context"),
        _tag("rationale", "Context"),
    ),
    tuple(column.name for column in _tags("Context")),
    _kinds("Context"),
    Kind.PART,
    "new_context",
)
WAIVERS = Sheet(
    "Waivers",
    "Accept findings of `mbse-hra check` on an element and all that it owns. Each waiver needs a reason.",
    (Column("waived_on", "An element of the model or of the study."), *_tags("Waiver")),
    ("rules", "reason"),
)
ELEMENTS = Sheet(
    "Elements",
    "Rarely needed: declare the study's own parameters, periods, variants, outcomes and definitions, and "
    "give them their stereotypes on the Tags sheet.",
    (
        Column("declares", "A new name. owner::name is nested in that owner."),
        Column("kind", f"What it is; {NONE} removes it. A block is a definition.", (KIND,)),
        _field(
            "type",
            "A part's definition; for an attribute Real, Integer or Boolean.",
            "type_name",
            "definition",
        ),
        _field("value", "An attribute's value, or a requirement's identifier."),
        _field("multiplicity", "How many of a part there are."),
        _field("specialises", "What it specialises or redefines.", "generals"),
        _field("from", "Where a dependency starts.", "sources"),
        _field("to", "Where a dependency ends.", "targets"),
        _DESCRIPTION,
    ),
    ("kind",),
    declares=Kind.PART,
    new="declares",
)
TAGS = Sheet(
    "Tags",
    "Rarely needed: anything else that the profile can say, one tag in a row. With no tag, the value yes or "
    "no says whether the element has the stereotype.",
    (
        Column("about", "An element of the model or of the study."),
        Column("stereotype", "A stereotype of the profile, such as Parameter, Period or Outcome."),
        Column("tag", "One of its tags. The tag `parameters` binds another, as in: probability = leak_rate."),
        Column("value", "The tag's value. Separate several with semicolons, and quote one that has its own."),
    ),
    ("stereotype",),
)
SHEETS = (PEOPLE, PROCEDURES, BRANCHES, LOOPS, TREES, LIMITS, CONTEXTS, WAIVERS, ELEMENTS, TAGS)
CHOSEN = frozenset(name for sheet in SHEETS for column in sheet.columns for name in column.choices.values())
"""The stereotypes that say something with no tag. Any other goes when its last tag is cleared."""


def tag_column(key: Key) -> Column:
    """What the value cell is in a row of the Tags sheet."""
    return Column("value", "", (key,)) if key.tag else Column("value", "", choices={"yes": key.group})
