"""The errors that earlier rounds of new work have left standing, as further facts for a run to remember."""

from __future__ import annotations

from mbse_hra.analyses.procedures.description import Description
from mbse_hra.analyses.procedures.memory import Use
from mbse_hra.analyses.procedures.steps import Step


class KeptErrors:
    def __init__(self, description: Description) -> None:
        statuses, self._rounds = description.vocabulary.statuses, description.rounds
        self.facts: list[tuple[str, Step]] = []
        """Their bits follow those of the statuses."""
        self._copies: list[dict[int, int]] = []
        """For each loop, by the bit that says that a step is wrong, the one that says that it was."""
        for number, loop in enumerate(self._rounds, 1):
            asked = [step for step in loop.steps if statuses.mask(("wrong", step))]
            first = len(statuses.bits) + len(self.facts)
            self.facts += [(f"kept {number}", step) for step in asked]
            self._copies.append({statuses.mask(("wrong", s)): 1 << at for at, s in enumerate(asked, first)})
        # A step that depends on one of the round before must still see how that went.
        causes = {statuses.mask(("wrong", step)) for step in self._earlier_round_causes(description)}
        self.uses: dict[int, Use] = {}
        """For each point at which a round starts."""
        for loop, copies in zip(self._rounds, self._copies, strict=True):
            inner = [
                c for other, c in zip(self._rounds, self._copies, strict=True) if other.points < loop.points
            ]
            standing = {wrong: wrong | sum(kept.get(wrong, 0) for kept in inner) for wrong in copies}
            cleared = sum(standing.values()) & ~sum(causes)
            moves = [(standing[wrong], kept) for wrong, kept in copies.items()]
            self.uses |= dict.fromkeys(loop.again, Use(writes=cleared, copies=moves))
            self.uses |= dict.fromkeys(loop.afresh, Use(writes=sum(standing.values()) | sum(copies.values())))
        self._seen: dict[tuple[int, tuple[bool, ...]], int] = {}

    def seen(self, point: int, facts: int) -> int:
        """With the errors that are kept for these facts by the loops that the point is outside of."""
        outside = tuple(point not in loop.points for loop in self._rounds)
        if (facts, outside) not in self._seen:
            visible = (copies for copies, is_outside in zip(self._copies, outside, strict=True) if is_outside)
            kept = (copy for copies in visible for wrong, copy in copies.items() if wrong & facts)
            self._seen[facts, outside] = facts | sum(kept)
        return self._seen[facts, outside]

    def _earlier_round_causes(self, description: Description) -> list[Step]:
        places = {point.step: at for at, point in reversed(list(enumerate(description.flowchart.points)))}
        dependences = description.dependences if self._rounds else ()
        return [
            cause
            for step, causes, _ in dependences
            for cause in causes
            if places.get(cause, 0) > places[step]
        ]
