"""Who carries out each step."""

from __future__ import annotations

from mbse_hra.analyses.study import Study
from mbse_hra.model.classes import Action, Activity, Element
from mbse_hra.model.navigation import performers


class Actors:
    def __init__(self, study: Study) -> None:
        self._occurrences = study.occurrences
        self._by_callers: dict[Element, tuple[Element, ...]] = {}

    def of(self, step: Element) -> tuple[Element, ...]:
        """Its nearest performers; failing those, its behaviour's; failing those, its callers'."""
        for holder in (step, *self._occurrences.kinds(step)):
            if found := performers(holder):
                return found
        return self._callers(step if isinstance(step, Activity) or step.owner is None else step.owner)

    def _callers(self, behaviour: Element) -> tuple[Element, ...]:
        if behaviour not in self._by_callers:
            found: dict[Element, None] = {}
            pending, seen = [behaviour], {behaviour}
            for current in pending:
                found.update(dict.fromkeys(current.performers))
                if not current.performers:
                    around = (*self._occurrences.heirs(current), current.owner)
                    further = [e for e in around if isinstance(e, Action | Activity) and e not in seen]
                    pending += further
                    seen.update(further)
            self._by_callers[behaviour] = tuple(found)
        return self._by_callers[behaviour]
