"""The element graph: what both SysML readers produce, and what the writers of new models take."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from mbse_hra.foundation.diagnostics import Location

Dialect = Literal["cameo", "papyrus", "xmi", "sysml2"]
"""``papyrus`` is any Eclipse UML2 file, and ``xmi`` any other tool's XMI."""


class Kind(StrEnum):
    """What an element is, in terms that SysML v1 and v2 share."""

    PACKAGE = "package"
    BLOCK = "block"  # class, actor, component; part def, item def
    PART = "part"  # property typed by a block; part or item usage
    ATTRIBUTE = "attribute"  # value property, activity variable or parameter; attribute usage
    ENUMERATION = "enumeration"
    LITERAL = "literal"
    SIGNAL = "signal"  # v2: attribute def
    ACTIVITY = "activity"  # also any other behaviour or operation that an action can call; action def
    ACTION = "action"  # may own nodes and flows
    INITIAL = "initial"  # in an activity or a state machine; v2: `start`, or an empty `entry`
    FINAL = "final"  # activity final node, final state; v2: `done`, `terminate`
    FLOW_FINAL = "flow_final"
    DECISION = "decision"  # also a choice or junction of a state machine
    MERGE = "merge"
    FORK = "fork"
    JOIN = "join"
    OBJECT_NODE = "object_node"  # parameter node, buffer, data store; never a pin
    CONTROL_FLOW = "control_flow"
    OBJECT_FLOW = "object_flow"  # an end at a pin is moved to the pin's action
    PARTITION = "partition"
    STATE_MACHINE = "state_machine"
    REGION = "region"  # only where there are several; a sole region's content belongs to its owner
    STATE = "state"
    TRANSITION = "transition"
    REQUIREMENT = "requirement"
    SATISFY = "satisfy"  # from the subject to the requirement
    ALLOCATE = "allocate"  # from what is allocated to what it is allocated to
    DEPENDENCY = "dependency"  # from client to supplier
    COMMENT = "comment"  # only when annotated; its targets are what it is about
    OTHER = "other"


FLOWS = (Kind.CONTROL_FLOW, Kind.OBJECT_FLOW, Kind.TRANSITION)


class Symbol(NamedTuple):
    """A SysML v2 enumeration literal, or a name that is no element of the user's model."""

    name: str
    qualifier: str = ""  # the segment before the name: for a literal, its enumeration


class Opaque(NamedTuple):
    """A SysML v2 value that is no constant and no name, as written."""

    text: str


Value: TypeAlias = "str | bool | int | float | Symbol | Opaque | Element"
"""A tag's value. XMI does not say what type a value has, so there all but references are ``str``."""


class Tag(NamedTuple):
    values: tuple[Value, ...]
    location: Location | None = None
    paths: Sequence[Sequence[Element]] = ()
    """For each element among the values, as in ``Element.paths``."""


@dataclass(slots=True, eq=False)
class Annotation:
    """A stereotype application, or a SysML v2 metadata usage, of the profile that the reader was given."""

    name: str
    """The profile's stereotype, as written: it may be misspelt, and then the binder says so."""
    tags: dict[str, Tag] = field(default_factory=dict)
    """Leaves out ``base_*`` and a user's own stereotype's own tags, and includes the defaults it sets."""
    location: Location | None = None
    via: str = ""
    """The user's stereotype that specialises ``name``, if that is what was applied."""
    handle: object = None
    """Private to the reader that made it, and its editor."""


@dataclass(slots=True, eq=False, repr=False)
class Element:
    """One element. Fields that do not apply to its kind stay empty."""

    id: str
    """Unique in the graph and stable from run to run: the ``xmi:id``, or in v2 the qualified name."""
    kind: Kind
    name: str = ""
    """Empty if unnamed. An unnamed call, perform or accept has the name of what it calls or accepts."""
    metaclass: str = ""
    """As the source language has it, for messages: ``CallBehaviorAction``, ``part def``."""
    location: Location | None = None
    owner: Element | None = None
    children: list[Element] = field(default_factory=list)
    annotations: Sequence[Annotation] = ()
    documentation: str = ""
    """Also a comment's body and a requirement's text."""
    definition: Element | None = None
    """What an action calls, what types a usage, or what a partition represents."""
    generals: Sequence[Element] = ()
    """What this specialises, subsets or redefines; in v2 also what a ``perform`` refers to."""
    subsetted: Sequence[Element] = ()
    """Those of ``generals`` that it does not redefine, though they are members of another type."""
    multiplicity: str = ""
    """Of a part or an action, without brackets; empty for exactly one."""
    is_reference: bool | None = None
    """True for a part or an action that names an existing one: the last of its generals, or of its type."""
    paths: Mapping[str, Sequence[Sequence[Element]]] = field(default_factory=dict)
    """Where a name passes through a usage to what that inherits, the elements along each value of a field
    such as ``targets``. The field itself has only the last."""
    routes: Sequence[str] = ()
    """``paths`` as the text that a converted model keeps."""
    performers: Sequence[Element] = ()
    """Who does this, by partition (what it represents, else itself), allocation, ``perform`` or ownership."""
    sources: Sequence[Element] = ()
    targets: Sequence[Element] = ()
    """The ends of a flow or transition (one each), or of a relationship. A swimlane's are its steps."""
    guard: str = ""
    """The text of a flow's or a transition's guard, or ``else``; empty for none or a literal true."""
    triggers: Sequence[str] = ()
    """The names of the signals or operations that trigger a transition."""
    effect: str = ""
    """A transition's effect, a state's entry or an action's body: ``x := e; y := f``, or text as written."""
    exit_effect: str = ""
    type_name: str = ""
    """An attribute's type, unqualified: ``Boolean``, ``Integer``, ``Real`` or an enumeration's name."""
    value: str = ""
    """An attribute's value or default as written, or a requirement's identifier."""
    gaps: Sequence[str] = ()
    """What could not be read and might change a result, each as a clause: 'it calls X in missing Y'."""
    part_gaps: Sequence[str] = ()
    """The same for a part's type, which matters only where parts are counted."""
    link_gaps: Sequence[str] = ()
    """The same for each link or tag that names this element, or a member by way of it."""
    traits: Sequence[str] = ()
    """What a step or a flow is beyond its kind, in the words of ``foundation.traits``."""
    handle: object = None
    """Private to the reader that made it, and its editor."""

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name or self.id}>"

    def adopt(self, child: Element) -> Element:
        child.owner = self
        self.children.append(child)
        return child


class Source(NamedTuple):
    """A file that was read."""

    path: Path
    dialect: Dialect
    tool: str
    version: str
    data: bytes
    given: bool = True
    """False for a file that was reached only through a reference."""


UNPARSED = "the text that could not be parsed"
"""How the gap starts that an element gets from a member that was passed over."""


class PassedOver(NamedTuple):
    """A member with a syntax error, in a reading that keeps going."""

    location: Location
    may_annotate: bool
    """Whether it might apply the profile."""
    may_hold_states: bool


@dataclass(slots=True, eq=False)
class Graph:
    """Everything read from a set of files. Cameo's root, which its qualified names omit, has no name."""

    roots: list[Element] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=dict)
    """Of the given files: activities, actions, state_machines, requirements, blocks and
    stereotype_applications (of any profile)."""
    passed_over: Sequence[PassedOver] = ()
    handle: object = field(default=None, repr=False)
    """Private to the reader that made it, and its editor."""

    def walk(self) -> Iterator[Element]:
        """Every element, owners first, in file order."""
        stack = self.roots[::-1]
        while stack:
            element = stack.pop()
            yield element
            if element.children:
                stack += element.children[::-1]


def plain_multiplicity(written: str) -> str:
    """A multiplicity's one spelling: ``3`` for ``[3..3]``, ``*`` for ``[0..*]``, and none for ``[1]``."""
    lower, _, upper = "".join(written.split()).strip("[]").rpartition("..")
    if lower in ("", upper) or (lower, upper) == ("0", "*"):
        return "" if upper == "1" else upper
    return f"{lower}..{upper}"
