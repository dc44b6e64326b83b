"""Reads the conditions and effects of one procedure, and finds its defects."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cached_property

from mbse_hra.analyses.procedures.statuses import STATUSES, Statuses
from mbse_hra.analyses.procedures.steps import Findings, Step, UnreadEffect
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.variables import Declarations, Variables, is_variable
from mbse_hra.engines.expressions.checking import Typed
from mbse_hra.engines.expressions.parsing import parse_effect
from mbse_hra.engines.expressions.tree import (
    BOOLEAN,
    FALSE,
    TRUE,
    Expression,
    ExpressionError,
    Name,
    Path,
    simultaneous,
)
from mbse_hra.foundation.diagnostics import Location, closest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Attribute, Defect, DefectEffect, Element
from mbse_hra.model.navigation import children, label

ERROR = "error\n"
"""The key that stands for the procedure's error until that is known."""

Updates = dict[str, Expression]


class Vocabulary:
    """What cannot be read is reported, and stands as false or as no change."""

    def __init__(self, study: Study, root: Step, findings: Findings) -> None:
        self.study, self._findings, self._names = study, findings, study.occurrences
        self.variables = Variables(study, self._own_name)
        self._scope = self._root = root
        self._prose: list[Step] = []
        self._unread: list[tuple[Step, UnreadEffect]] = []
        self.statuses = Statuses(root.inside(), study.occurrences)
        self.questions = 0
        """How often an expression has named a status so far."""
        self._set_on_error: dict[str, None] = {}
        self.defects: dict[str, float | None] = {}
        """After ``declare``, each defect's key, with its probability if it has one."""

    def condition(self, text: str, step: Step, at: Location | None, what: str) -> Expression:
        self._scope = step
        found = self.variables.condition(text, step.element, at, what)
        self._findings.failed |= found is None
        return found or FALSE

    def tried(self, text: str, step: Step) -> Expression:
        """As ``condition``, but raises ``ExpressionError``."""
        self._scope = step
        return self.variables.checked(text, step.element)

    def tried_effect(self, text: str, step: Step) -> list[tuple[str, Expression]]:
        self._scope = step
        return self.variables.assignments(text, step.element)

    def effects(self, step: Step) -> tuple[Updates, Updates]:
        """What the step changes when it is done correctly, and when it goes wrong."""
        right = self._assignments(step)
        wrong: Updates = {}
        if (effect := own(step.element, DefectEffect)) is not None:
            right |= dict.fromkeys(self._flags(step, effect, "clears"), FALSE)
            right |= dict.fromkeys(self._flags(step, effect, "sets"), TRUE)
            wrong = dict.fromkeys(self._flags(step, effect, "sets_on_error"), TRUE)
            self._set_on_error.update(dict.fromkeys(wrong))
            for both in (defect for defect in effect.clears if defect in effect.sets):
                cause = f"'{step.name}' both clears and sets '{label(both)}'"
                self._findings.error(
                    Rule.CONFLICTING_INPUTS, step.element, cause, "keep one", effect.place("sets")
                )
        return right, wrong

    def locals_of(self, submodel: Step) -> list[str]:
        """The keys of the attributes, other than defects, that its activity owns and that anything names."""
        held = [attribute for attribute in _attributes(submodel) if not own(attribute, Defect)]
        return [key for attribute in held if (key := self.variables.key(attribute))]

    def defects_of(self, submodel: Step) -> list[str]:
        """After ``declare``, the keys of the defects that its activity owns."""
        held = map(self.variables.key, _attributes(submodel))
        return [key for key in held if key and key in self.defects]

    def declare(self) -> Declarations:
        submodels = [self._root, *(step for step in self._root.inside() if step.kind == "submodel")]
        held = [attribute for submodel in submodels for attribute in _attributes(submodel)]
        drawn = {}
        for attribute in dict.fromkeys((*held, *self.variables.attributes.values())):
            if (defect := own(attribute, Defect)) and (key := self._flag(attribute, attribute, None)):
                self.defects[key] = defect.probability
                if defect.probability is not None:
                    drawn[attribute] = 0
        self._read_what_is_needed()
        self._warn_of_prose()
        found = self.variables.declare(drawn)
        self._findings.failed |= found is None
        return found or Declarations([], {}, [])

    def flaws(self) -> Iterator[str]:
        """After ``declare``, the keys that are true while something is wrong."""
        yield from (*self.defects, *self._set_on_error)
        wrong = sum(self.statuses.mask(fact) for fact in self.statuses.bits if fact[0] == "wrong")
        yield from (key for key, mask in self.statuses.sets.items() if mask & wrong)

    @cached_property
    def spellings(self) -> dict[str, str]:
        """In a digest, the variables that an activity has in each of its calls go by one name."""
        first: dict[tuple[Element, str], str] = {}
        return {
            key: first.setdefault((self._names.declaration(attribute), attribute.value), key)
            for key, attribute in self.variables.attributes.items()
            if key not in self.defects
        }

    def attribute(self, key: str) -> Attribute:
        return self.variables.attributes[key]

    def _own_name(self, path: Path, scope: Element) -> Typed | None:
        is_status = len(path.parts) > 1 and path.parts[-1] in STATUSES and path.separators[-1] == "."
        if not (is_status or path.parts == ("error",)) or self._is_attribute(path, scope):
            return None
        self.questions += 1
        return self.statuses.meaning(path, self._scope) if is_status else Typed(Name(ERROR), BOOLEAN)

    def _is_attribute(self, path: Path, scope: Element) -> bool:
        found = self._names.find(path.parts, scope, is_variable, anywhere=len(path.parts) > 1)
        return found is not None

    def _assignments(self, step: Step) -> Updates:
        holder = step.element
        self._unread += [(step, unread) for unread in step.unread]
        if not step.effect.strip():
            return {}
        if not self.assigns(step.effect, step.element):
            self._prose.append(step)
            return {}
        self._scope = step
        found = self.variables.effect(step.effect, step.element, holder.place("effect"))
        self._findings.failed |= found is None
        try:
            return simultaneous(found or ())
        except ExpressionError as error:
            self._findings.error(
                Rule.TOO_LARGE, holder, f"in the effect of '{step.name}', {error.cause}", error.remedy
            )
            return {}

    def assigns(self, text: str, scope: Element) -> bool:
        """The body of an opaque action is more often a remark than a program."""
        try:
            return ":=" in text or any(
                self._names.find(to.parts, scope, is_variable) for to, _ in parse_effect(text)
            )
        except ExpressionError:
            return False

    def _read_what_is_needed(self) -> None:
        """Reports why an assignment was passed over, if its variable is read after all, or is misspelt."""
        while needed := [pair for pair in self._unread if self._is_needed(pair[1])]:
            self._unread = [pair for pair in self._unread if pair not in needed]
            for step, unread in needed:
                self._scope = step
                if self._findings.is_screening and not unread.targets:
                    cause = f"'{step.name}' assigns '{unread.names[0]}', which is no variable"
                    self._findings.warning(Rule.INVALID_EXPRESSION, step.element, cause, "check its spelling")
                elif self.variables.effect(unread.text, step.element, step.element.place("effect")) is None:
                    self._findings.failed = True

    def _is_needed(self, unread: UnreadEffect) -> bool:
        named = self.variables.attributes.values()
        if unread.targets:
            return any(target in named for target in unread.targets)
        return any(closest(n.rpartition(".")[2], map(label, named)) for n in unread.names)

    def _warn_of_prose(self) -> None:
        names = {label(attribute) for attribute in self.variables.attributes.values()}
        for step in self._prose:
            near = (closest(target, names) for target in re.findall(r"(\w+)\s*=(?!=)", step.effect[:10_000]))
            misspelt = filter(None, near)
            if named := sorted(names.intersection(re.findall(r"\w+", step.effect))) or sorted(misspelt):
                cause = f"the body of '{step.name}' seems to be about '{named[0]}' but assigns nothing"
                self._findings.warning(
                    Rule.UNSUPPORTED, step.element, cause, "write 'name := value' if it should"
                )

    def _flags(self, step: Step, effect: DefectEffect, tag: str) -> list[str]:
        found = (self._flag(target, step.element, effect.place(tag)) for target in getattr(effect, tag))
        return [key for key in found if key]

    def _flag(self, target: Element, holder: Element, at: Location | None) -> str | None:
        cause, remedy = f"'{label(target)}' is no Boolean attribute", "a defect must be one"
        try:
            if isinstance(target, Attribute):
                key, kind = self.variables.assigned(target, holder)
                if kind == BOOLEAN:
                    return key
        except ExpressionError as error:
            cause, remedy = error.cause, error.remedy
        self._findings.error(Rule.WRONG_ELEMENT, holder, cause, remedy, at)
        return None


def _attributes(submodel: Step) -> list[Attribute]:
    return children(submodel.element, Attribute)
