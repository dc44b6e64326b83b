"""Attributes and enumerations as the typed variables and constants of one procedure or task model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from mbse_hra.analyses.study import Study
from mbse_hra.engines.expressions.checking import Typed, UnknownName, check
from mbse_hra.engines.expressions.parsing import LARGEST_INTEGER, parse, parse_effect
from mbse_hra.engines.expressions.tree import (
    BOOLEAN,
    INTEGER,
    REAL,
    Constant,
    Expression,
    ExpressionError,
    Member,
    Name,
    Path,
    Type,
    keys,
)
from mbse_hra.engines.markov.program import Variable
from mbse_hra.foundation.caps import NESTING
from mbse_hra.foundation.diagnostics import Location, closest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import (
    Action,
    Activity,
    Attribute,
    Element,
    Enumeration,
    EnumerationLiteral,
    IntegerRange,
    Outcome,
    Parameter,
)
from mbse_hra.model.navigation import children, label, owners, qualified_name
from mbse_hra.model.results import Input

T = TypeVar("T")

_TYPES = {
    "boolean": BOOLEAN, "bool": BOOLEAN, "eboolean": BOOLEAN,
    "integer": INTEGER, "int": INTEGER, "natural": INTEGER, "positive": INTEGER, "eint": INTEGER,
    "real": REAL, "rational": REAL, "double": REAL, "float": REAL, "edouble": REAL,
}  # fmt: skip

OwnNames = Callable[[Path, Element], Typed | None]
"""Gives the meaning of a front end's own names, seen from an element, or None for any other name."""


class Untyped(ExpressionError):
    """An attribute has no type that an expression can work with."""


class Declarations(NamedTuple):
    variables: list[Variable]
    constants: dict[str, Expression]
    """The attributes that nothing assigns: put them first among a program's formulas."""
    inputs: list[Input]


class Variables:
    """Reads conditions and effects, and declares the attributes that they name.

    A method that returns None has reported why. Keys are attributes' names, with a number added where two
    share one; a front end keeps its own keys apart by putting a line break in them.
    """

    def __init__(self, study: Study, own_names: OwnNames | None = None) -> None:
        self._study, self._own_names = study, own_names
        self._names = study.occurrences
        self._typed: dict[Attribute, Typed] = {}
        self._assigned: dict[str, list[Element]] = defaultdict(list)
        """By key, where each variable is assigned."""
        self._bound: dict[Attribute, Expression | None] = {}
        self.attributes: dict[str, Attribute] = {}
        """Those named so far, by key."""

    def condition(
        self, text: str, scope: Element, at: Location | None, what: str, expected: Type = BOOLEAN
    ) -> Expression | None:
        """``what`` names the text in a message: 'the guard'. Names are looked up from ``scope`` outwards."""
        return self._reporting(text, scope, at, what, lambda: self.checked(text, scope, expected))

    def checked(self, text: str, scope: Element, expected: Type = BOOLEAN) -> Expression:
        """As ``condition``, but raises ``ExpressionError``."""
        return check(parse(text), lambda path: self.meaning(path, scope), expected).expression

    def effect(
        self, text: str, scope: Element, at: Location | None, what: str = "the effect"
    ) -> list[tuple[str, Expression]] | None:
        """Each assignment's key and value, in order. ``tree.simultaneous`` makes updates of them."""

        return self._reporting(text, scope, at, what, lambda: self.assignments(text, scope))

    def assignments(self, text: str, scope: Element) -> list[tuple[str, Expression]]:
        """As ``effect``, but raises ``ExpressionError``."""
        found = []
        for target, value in parse_effect(text):
            key, kind = self.assigned(self._attribute(target, scope), scope)
            found.append((key, check(value, lambda path: self.meaning(path, scope), kind).expression))
        return found

    def problem(self, attribute: Attribute, is_drawn: bool) -> ExpressionError | None:
        """Why an attribute that has been named could not be declared, if it could not."""
        if gap := next((gap for kind in self._names.kinds(attribute) for gap in kind.gaps), None):
            return ExpressionError(f"'{label(attribute)}' is not known: {gap}", "mend it")
        try:
            if key := self.key(attribute):
                self._declare(key, attribute, 0 if is_drawn else None, Declarations([], {}, []))
        except _Undeclarable as problem:
            return ExpressionError(problem.cause, problem.remedy)
        return None

    def assigned(self, attribute: Attribute, by: Element) -> tuple[str, Type]:
        """Makes the attribute a variable, and gives its key and type. Raises ``ExpressionError``."""
        name, kind = self.named(attribute)
        if attribute in self._bound or not isinstance(name, Name):
            cause = f"'{label(attribute)}' is given as '{attribute.value}', and cannot be assigned"
            raise ExpressionError(cause, "give it a plain value, and assign that expression in a first step")
        if kind == REAL or own(attribute, Parameter):
            cause = (
                f"'{label(attribute)}' is a {'Real' if kind == REAL else 'parameter'}, and cannot be assigned"
            )
            raise ExpressionError(cause, "use a Boolean, Integer or enumeration attribute")
        self._assigned[name.key].append(by)
        return name.key, kind

    def named(self, attribute: Attribute) -> Typed:
        """The attribute as a ``Name``, or the expression that it is bound to. Raises ``ExpressionError``."""
        if attribute not in self._typed and (bound := self._argument(attribute)):
            self._typed[attribute] = bound
        if attribute not in self._typed:
            kind, key, count = self._type(attribute), label(attribute), 1
            while key in self.attributes:
                count += 1
                key = f"{label(attribute)} {count}"
            self.attributes[key] = attribute
            self._typed[attribute] = Typed(Name(key), kind)
        return self._typed[attribute]

    def key(self, attribute: Attribute) -> str | None:
        """Its key, if anything has named it."""
        is_named = attribute in self._typed and attribute not in self._bound
        name = self._typed[attribute].expression if is_named else None
        return name.key if isinstance(name, Name) else None

    def meaning(self, path: Path, scope: Element) -> Typed:
        """A ``checking.Resolver``, given a scope."""
        if self._own_names and (own := self._own_names(path, scope)):
            return own
        if len(path.parts) > 1 and (member := self._member(path, scope)):
            return member
        return self.named(self._attribute(path, scope))

    def declare(self, initial: dict[Attribute, int] | None = None) -> Declarations | None:
        """Call it last. ``initial`` gives the first value of variables that need none in the model."""
        found, whole = Declarations([], {}, []), True
        for key, attribute in self.attributes.items():
            try:
                whole &= self._study.is_whole(attribute)
                self._declare(key, attribute, (initial or {}).get(attribute), found)
            except _Undeclarable as problem:
                self._study.diagnostics.error(
                    problem.rule,
                    attribute.place("value"),
                    problem.cause,
                    problem.remedy,
                    qualified_name(attribute),
                )
                whole = False
        for attribute, value in self._bound.items():
            whole &= self._study.is_whole(attribute) and self._is_steady(attribute, value or Constant(0))
        return found if whole else None

    def _argument(self, attribute: Attribute) -> Typed | None:
        """A value that names other attributes, as a call's argument does, stands for that expression."""
        if attribute in self._bound:
            raise ExpressionError(f"the value of '{label(attribute)}' rests on itself", "give it a plain one")

        def resolve(path: Path) -> Typed:
            found = self._names.find(path.parts, attribute, lambda e: e is not attribute and is_variable(e))
            if isinstance(found, Attribute):
                named.append(found)
                return self.named(found)
            return (len(path.parts) > 1 and self._member(path, attribute)) or _no_names(path)

        named: list[Attribute] = []
        if not attribute.value or " ".join(attribute.value.split()) in self._type(attribute).literals:
            return None
        try:
            written = parse(attribute.value)
        except ExpressionError:
            return None
        NESTING.check(sum(value is None for value in self._bound.values()), attribute.location, "this value")
        self._bound[attribute] = None
        try:
            typed = check(written, resolve, self._type(attribute))
        except ExpressionError:
            if named:
                raise
        finally:
            del self._bound[attribute]
        if not named:
            return None
        self._bound[attribute] = typed.expression
        return typed

    def _is_steady(self, attribute: Attribute, value: Expression) -> bool:
        """Whether the value is the same if it is taken at the start and each time that it is read."""
        home = attribute.owner if isinstance(attribute.owner, Action | Activity) else None
        for key in keys(value):
            if any(home is None or home in (step, *owners(step)) for step in self._assigned.get(key, ())):
                cause = (
                    f"'{label(attribute)}' is given as '{attribute.value}', and {key} changes while it holds"
                )
                remedy = "give it a plain value, and assign that expression where it is to be taken"
                at, name = attribute.place("value"), qualified_name(attribute)
                self._study.diagnostics.error(Rule.AMBIGUOUS, at, cause, remedy, name)
                return False
        return True

    def _declare(self, key: str, attribute: Attribute, initial: int | None, found: Declarations) -> None:
        kind, name = self._typed[attribute].type, label(attribute)
        value = Constant(initial) if initial is not None else self._value(attribute, kind, found.inputs)
        number = value.index if isinstance(value, Member) else value.value
        low, high = 0, max(len(kind.literals) - 1, int(kind == BOOLEAN))
        bounds = own(attribute, IntegerRange) if kind == INTEGER else None
        if bounds is not None and bounds.maximum is not None:
            low, high = bounds.minimum or 0, bounds.maximum
            if not -LARGEST_INTEGER <= low <= number <= high <= LARGEST_INTEGER:
                remedy = f"give a range that holds the value, within ±{LARGEST_INTEGER:,}"
                raise _Undeclarable(
                    Rule.OUT_OF_RANGE, f"'{name}' is {number}, and ranges from {low} to {high}", remedy
                )
        elif kind == INTEGER and key in self._assigned:
            cause = f"the Integer '{name}' is assigned but has no greatest value"
            raise _Undeclarable(Rule.MISSING_INPUT, cause, "annotate it with IntegerRange and give a maximum")
        if key in self._assigned:
            found.variables.append(Variable(key, kind, int(number), low, high))
        else:
            found.constants[key] = value

    def _value(self, attribute: Attribute, kind: Type, inputs: list[Input]) -> Constant | Member:
        if not attribute.value:
            raise _Undeclarable(
                Rule.MISSING_INPUT, f"'{label(attribute)}' has no initial value", "give it one"
            )
        try:
            value = check(parse(attribute.value), _no_names, kind).expression
        except ExpressionError:
            value = None
        # XMI gives a literal's name as it is, with any spaces and without quotes.
        if (literal := " ".join(attribute.value.split())) in kind.literals:
            value = Member(kind, kind.literals.index(literal))
        if not isinstance(value, Constant | Member):
            cause = f"'{label(attribute)}' is '{attribute.value}', which is no plain {kind.name} value"
            choices = ", ".join(kind.literals) or ("true or false" if kind == BOOLEAN else "a number")
            raise _Undeclarable(Rule.INVALID_VALUE, cause, f"give {choices}")
        shown = kind.literals[value.index] if isinstance(value, Member) else value.value
        origin = attribute.origin("value")
        inputs.append(Input(label(attribute), shown, origin.via, origin.location, attribute))
        return value

    def _attribute(self, path: Path, scope: Element) -> Attribute:
        found = self._names.find(path.parts, scope, is_variable)
        if not isinstance(found, Attribute):
            near = closest(path.parts[-1], self._names.names(is_variable))
            remedy = f"did you mean '{near}'?" if near else "declare an attribute of that name"
            raise UnknownName(f"nothing is named '{path}'", remedy)
        return found

    def _member(self, path: Path, scope: Element) -> Typed | None:
        literal = self._names.find(path.parts, scope, lambda found: isinstance(found, EnumerationLiteral))
        if literal is None or literal.owner is None:
            return None
        kind = enumeration_type(literal.owner)
        return Typed(Member(kind, kind.literals.index(label(literal))), kind)

    def _type(self, attribute: Attribute) -> Type:
        line, written = self._names.kinds(attribute), attribute.type_name
        enumeration: Element | None = next(
            (holder for holder in line if isinstance(holder, Enumeration)), None
        )
        if enumeration is None and written.casefold() in _TYPES:
            return _TYPES[written.casefold()]
        enumeration = enumeration or self._names.find(
            [written], attribute, lambda e: isinstance(e, Enumeration)
        )
        if enumeration is not None and enumeration_type(enumeration).literals:
            return enumeration_type(enumeration)
        if not written and attribute.value:
            try:
                return check(parse(attribute.value), _no_names).type
            except ExpressionError:
                pass
        cause = f"'{label(attribute)}' has {f'the type {written}' if written else 'no type'}"
        raise Untyped(cause, "make it a Boolean, an Integer, a Real or an enumeration with literals")

    def _reporting(
        self, text: str, scope: Element, at: Location | None, what: str, read: Callable[[], T]
    ) -> T | None:
        try:
            return read()
        except ExpressionError as error:
            shown = " ".join(text.split())
            cause = f'in {what} "{shown[:80]}{"..." if len(shown) > 80 else ""}", {error.cause}'
            self._study.diagnostics.error(
                Rule.INVALID_EXPRESSION, at, cause, error.remedy, qualified_name(scope)
            )
            return None


def enumeration_type(enumeration: Element) -> Type:
    return Type(label(enumeration), tuple(map(label, children(enumeration, EnumerationLiteral))))


def is_variable(element: Element) -> bool:
    return isinstance(element, Attribute) and own(element, Outcome) is None


def _no_names(path: Path) -> Typed:
    raise UnknownName(f"'{path}' is no plain value", "write the value itself")


class _Undeclarable(Exception):
    def __init__(self, rule: Rule, cause: str, remedy: str) -> None:
        self.rule, self.cause, self.remedy = rule, cause, remedy
