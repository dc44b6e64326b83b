"""Tries each guard and effect, to tell those that can be worked out from those that are only labels."""

from __future__ import annotations

import re
from typing import NamedTuple

from mbse_hra.analyses.procedures.statuses import STATUSES
from mbse_hra.analyses.procedures.steps import Doubt, Findings, Step, UnreadEffect
from mbse_hra.analyses.procedures.vocabulary import Vocabulary
from mbse_hra.analyses.study import Study
from mbse_hra.analyses.variables import Untyped, is_variable
from mbse_hra.engines.expressions.tree import Expression, ExpressionError, keys
from mbse_hra.foundation.diagnostics import closest
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Action, Attribute, Defect, Element
from mbse_hra.model.navigation import children, label

_NAME = r"(?:[^\W\d]\w*|'[^'\n]*')"
_PATH = rf"(?<![\w.]){_NAME}(?:(?:\.|::){_NAME})*"
_ASSIGNMENT = re.compile(rf"\s*(?:assign\s+)?{_PATH}\s*:?=(?!=)")
_TARGET = re.compile(rf"({_PATH})\s*(?:[-+*/:]?=(?!=)|\+\+|--)")
_OPERATOR = re.compile(r"[<>=&|+]|\b(and|or|not)\b")


class _Statement(NamedTuple):
    step: Step
    text: str
    targets: list[Attribute]
    names: list[Attribute]
    """The targets, and what their new values are made from."""
    problem: ExpressionError | None


class Legibility:
    """Sets each step's ``effect`` to the assignments that can be followed, and ``unread`` to the others.

    A variable cannot be followed if it cannot be declared, or if such an assignment changes it.
    """

    def __init__(self, study: Study, root: Step, findings: Findings) -> None:
        self._study, self._findings = study, findings
        self._trial = Vocabulary(study, root, Findings(study))
        self._lost: dict[Attribute, ExpressionError] = {}
        by_step = {step: found for step in root.inside() if (found := self._statements(step))}
        self._spread([statement for found in by_step.values() for statement in found])
        for step, found in by_step.items():
            unread = [each for each in found if self._problem(each)]
            if unread:
                step.effect = "; ".join(each.text for each in found if each not in unread)
                step.unread = [UnreadEffect(e.text, e.targets, _target_names(e.text)) for e in unread]
                name = label(step.element)
                text = f"An assignment in '{name}' cannot be worked out, so it is only a label."
                findings.reading(step.element, "effect_label", text)

    def doubt(self, text: str, step: Step) -> Doubt | None:
        """Why a condition cannot be worked out, if it cannot."""
        try:
            expression = self._trial.tried(text, step)
        except ExpressionError as error:
            if isinstance(error, Untyped):
                return Doubt(text, "unknown", error.cause, error.remedy)
            return Doubt(text, "slip" if self._is_slip(text, step) else "prose", error.cause, error.remedy)
        if lost := next(filter(None, map(self._why_lost, self._attributes(expression))), None):
            return Doubt(text, "unknown", lost.cause, lost.remedy)
        if self._findings.without_guards and not self.reads_flaws(text, step):
            return Doubt(text, "unknown", "its variables are not followed", "")
        return None

    def reads_flaws(self, text: str, step: Step) -> bool:
        """Whether a condition that can be worked out names a status or a defect."""
        asked = self._trial.questions
        named = self._attributes(self._trial.tried(text, step))
        return asked != self._trial.questions or any(own(attribute, Defect) for attribute in named)

    def assigns(self, step: Step) -> bool:
        return self._trial.assigns(step.effect, step.element)

    def _statements(self, step: Step) -> list[_Statement]:
        if not (isinstance(step.element, Action) and step.effect.strip()):
            return []
        if not self._trial.assigns(step.effect, step.element):
            # Analysis warns of a program that it takes for a remark. Screening takes it to change things.
            whole = self._statement(step, step.effect) if self._findings.is_screening else None
            return [whole] if whole and whole.targets else []
        whole = self._statement(step, step.effect)
        for separator in (r"[;\n]", ";"):
            pieces = [piece for piece in re.split(separator, step.effect) if piece.strip()]
            if len(pieces) > 1 and all(map(_ASSIGNMENT.match, pieces)):
                found = [self._statement(step, piece) for piece in pieces]
                if whole.problem or not any(each.problem for each in found):
                    return found
        return [whole]

    def _statement(self, step: Step, text: str) -> _Statement:
        variables = self._trial.variables
        try:
            assignments = self._trial.tried_effect(text, step)
        except ExpressionError as error:
            targets = [found for name in _target_names(text) if (found := self._find(name, step.element))]
            cause = f"in the effect of '{label(step.element)}', {error.cause}"
            return _Statement(step, text, targets, targets, ExpressionError(cause, error.remedy))
        targets = [variables.attributes[key] for key, _ in assignments]
        read = [attribute for _, value in assignments for attribute in self._attributes(value)]
        return _Statement(step, text, targets, [*targets, *read], None)

    def _spread(self, statements: list[_Statement]) -> None:
        count = -1
        while count < (count := len(self._lost)):
            for each in statements:
                if problem := self._problem(each):
                    self._lost.update({t: problem for t in each.targets if t not in self._lost})

    def _problem(self, statement: _Statement) -> ExpressionError | None:
        return statement.problem or next(filter(None, map(self._why_lost, statement.names)), None)

    def _why_lost(self, attribute: Attribute) -> ExpressionError | None:
        defect = own(attribute, Defect)
        is_drawn = defect is not None and defect.probability is not None
        return self._lost.get(attribute) or self._trial.variables.problem(attribute, is_drawn)

    def _attributes(self, expression: Expression) -> list[Attribute]:
        known = self._trial.variables.attributes
        return [known[key] for key in keys(expression) if key in known]

    def _find(self, name: str, scope: Element, anywhere: bool = True) -> Attribute | None:
        parts = [part.strip("'") for part in re.findall(_NAME, name)]
        try:
            found = self._study.occurrences.find(parts, scope, is_variable, anywhere)
        except ExpressionError:
            return None
        return found if isinstance(found, Attribute) else None

    def _is_slip(self, text: str, step: Step) -> bool:
        """Whether it looks like an expression with a mistake in it, and not like words for people."""
        paths = re.findall(_PATH, text[:500])
        if any("." in path and closest(path.rpartition(".")[2], STATUSES) for path in paths):
            return True
        words = [path for path in paths if path not in ("and", "or", "not")]
        if len(words) > 1 and not _OPERATOR.search(text):
            return False
        spaces = self._study.occurrences.spaces(step.element)
        near = [label(attribute) for space in spaces for attribute in children(space, Attribute)]
        return any(self._find(w, step.element, False) or closest(w, [*near, "error"]) for w in words)


def _target_names(text: str) -> list[str]:
    return _TARGET.findall(text[:10_000])
