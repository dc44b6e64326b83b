"""What the sections of an analysis's report share: its results, sorted by what matters."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from mbse_hra.analyses.study import Study
from mbse_hra.model.results import Result, changed_results
from mbse_hra.model.verdicts import Verdict
from mbse_hra.report.diagrams.plots import Bar
from mbse_hra.report.html.links import Links
from mbse_hra.report.html.wording import words

URGENCY = {"fail": 0, "inconclusive": 1, "pass": 2}
_MAIN_KINDS = ("end_state", "hazard_response", "procedure", "gate", "outcome", "sequence")


class Ranking(NamedTuple):
    """What a result's risk comes from, the largest part first."""

    meaning: str
    bars: list[Bar]


def details(result: Result) -> Mapping[str, Any]:
    return result.details


class Findings:
    """``results`` are the model's own; ``derived`` adds those of variants where they differ."""

    def __init__(self, studies: Sequence[Study], verdicts: Sequence[Verdict], folder: Path) -> None:
        self.study, *self.variants = studies
        self.results = self.study.results
        self.verdicts = sorted(
            verdicts, key=lambda v: (URGENCY[v.status], -(v.compared or 0) / (v.limit or 1))
        )
        self.worst: dict[str, Verdict] = {}
        for verdict in self.verdicts:
            self.worst.setdefault(verdict.result.id, verdict)
        self.tasks = sorted((r for r in self.results if r.kind == "task"), key=lambda r: -r.value)
        self.main = sorted(filter(self._is_main, self.results), key=self._rank) or self.of_kind("sequence")
        # A definition's gate is no top event where its occurrences lie under other gates.
        inner = (r.subject for r in self.results if r.kind == "gate" and not details(r)["top"])
        parts = {kind for gate in inner for kind in self.study.occurrences.originals(gate)}
        self.main = [r for r in self.main if r.id in self.worst or r.subject not in parts] or self.main
        changed = changed_results([result for study in studies for result in study.results])
        self.derived = sorted(changed, key=lambda r: (bool(r.variant), *self._rank(r)))
        self.links = Links(folder, self.study.elements, self.derived)

    def of_kind(self, kind: str) -> list[Result]:
        return sorted((r for r in self.results if r.kind == kind and not r.qualifier), key=self._rank)

    def limit(self, result: Result) -> float | None:
        return self.worst[result.id].limit if result.id in self.worst else None

    def best_change(self, result: Result) -> Mapping[str, Any] | None:
        """It is worked out for the nominal case, so it would mislead beside another."""
        return details(result).get("best_change") if self.study.options.case == "nominal" else None

    def ranking(self, result: Result, most: int) -> Ranking | None:
        found, address = details(result), self.links.address
        if len(found.get("initiators", ())) == 1:
            found = found["initiators"][0]
        if result.kind == "task":
            meaning = "Each factor's share in moving the HEP, on a log scale."
            parts = [(words(f"{f['name']}: {f['rating']}"), f["share"], "") for f in found.get("factors", ())]
        elif result.kind == "procedure" and result.value:
            meaning = "How far the error would fall if that step never erred."
            steps = [node for node in found["nodes"] if node["improvement"]]
            counts = Counter(node["name"] for node in found["nodes"])
            names = [n["name"] if n["name"] and counts[n["name"]] == 1 else n["id"] for n in steps]
            parts = [
                (name, n["improvement"] / result.value, n["element_id"])
                for name, n in zip(names, steps, strict=True)
            ]
        elif "shares" in found:
            meaning = "Each activity's estimated share of the risk."
            parts = [(a["name"], a["share"], a["element_id"]) for a in found["shares"]["activities"]]
        elif found.get("importance"):
            meaning = "How far it would fall if that event could not occur (Fussell-Vesely)."
            parts = [(e["name"], e["fussell_vesely"], e["id"]) for e in found["importance"]]
        else:
            return None
        # Rounding keeps the order of equal parts from turning on their last digits.
        largest = sorted((part for part in parts if part[1]), key=lambda part: -round(abs(part[1]), 9))[:most]
        bars = [Bar(name, share, address(key)) for name, share, key in largest]
        return Ranking(meaning, sorted(bars, key=lambda bar: -round(bar.share, 9))) if bars else None

    def _is_main(self, result: Result) -> bool:
        if result.qualifier or result.kind not in _MAIN_KINDS:
            return False
        if result.kind == "sequence":
            return result.id in self.worst
        return result.kind != "gate" or result.id in self.worst or bool(details(result)["top"])

    def _rank(self, result: Result) -> tuple[int, int, bool, float]:
        urgency = URGENCY[self.worst[result.id].status] if result.id in self.worst else URGENCY["pass"]
        kind = _MAIN_KINDS.index(result.kind) if result.kind in _MAIN_KINDS else len(_MAIN_KINDS)
        return urgency, kind, bool(result.qualifier), -result.value
