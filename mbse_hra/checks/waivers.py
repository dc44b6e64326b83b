"""The waivers in a model: which findings they accept, and what is wrong with them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from mbse_hra.foundation.diagnostics import Diagnostic, Severity, suggest
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Element, Waiver
from mbse_hra.model.navigation import label, owners, qualified_name, walk
from mbse_hra.model.tag_values import fold
from mbse_hra.occurrences.expansion import Occurrences

_RULES = {fold(rule): rule for rule in Rule}


def rule_named(name: str) -> Rule | None:
    """Letter case, hyphens and underscores do not count."""
    return _RULES.get(fold(name))


class Waivers:
    def __init__(self, occurrences: Occurrences) -> None:
        self._kinds = occurrences.kinds
        self._stated: dict[tuple[Element, Rule], Waiver] = {}
        self._used: set[tuple[Element, Rule]] = set()
        self._faults: dict[Element, list[Diagnostic]] = defaultdict(list)
        for element in map(occurrences.occurrence, (e for e in walk(occurrences.model) if own(e, Waiver))):
            for annotation in element.annotations:
                if isinstance(annotation, Waiver):
                    self._read(element, annotation)

    def covering(self, rule: Rule, about: Iterable[Element]) -> Waiver | None:
        """The nearest waiver of the rule on one of the elements, an owner, or a definition of either."""
        if not self._stated:
            return None
        holders = (h for element in about for near in (element, *owners(element)) for h in self._kinds(near))
        found = [(holder, rule) for holder in holders if (holder, rule) in self._stated]
        self._used.update(found)
        return self._stated[found[0]] if found else None

    def faults(self, not_run: Collection[Rule]) -> Iterator[tuple[Element, Diagnostic]]:
        """Call it last: a waiver that ``covering`` never gave waives nothing."""
        for element, faults in self._faults.items():
            yield from ((element, fault) for fault in faults)
        for (element, rule), waiver in self._stated.items():
            if (element, rule) not in self._used and rule not in not_run:
                cause = f"matches no finding of {rule}"
                yield element, _fault("warning", element, waiver, cause, "remove the rule from it")

    def _read(self, element: Element, waiver: Waiver) -> None:
        faults = []
        names = [name.strip() for text in waiver.rules for name in re.split("[;,]", text) if name.strip()]
        if not names:
            faults.append(("names no rule", "list the ids in its rules tag"))
        if not (reason := (waiver.reason or "").strip()):
            faults.append(("gives no reason, so it waives nothing", "say why in its reason tag"))
        for name in names:
            if (rule := rule_named(name)) is None:
                faults.append((f"names '{name}', which is no rule", suggest(name, Rule)))
            elif rule is Rule.INVALID_WAIVER:
                faults.append((f"names {rule}, which cannot be waived", "remove the rule from it"))
            elif reason:
                self._stated[element, rule] = waiver
        self._faults[element] += [_fault("error", element, waiver, *fault) for fault in faults]


def _fault(severity: Severity, element: Element, waiver: Waiver, cause: str, remedy: str) -> Diagnostic:
    cause = f"the waiver on '{label(element)}' {cause}"
    return Diagnostic(severity, Rule.INVALID_WAIVER, waiver.location, cause, remedy, qualified_name(element))
