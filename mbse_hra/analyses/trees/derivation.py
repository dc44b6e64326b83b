"""A tree's findings as the steps that ``explain`` prints."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from mbse_hra.analyses.trees.findings import Findings
from mbse_hra.analyses.trees.logic import Gate, Node
from mbse_hra.analyses.trees.quantification import Quantification
from mbse_hra.model.results import Step

_ROWS = 25
_MEANINGS = {
    "and": "all its inputs occur",
    "or": "any of its inputs occurs",
    "not": "its input does not occur",
    "xor": "exactly one of its inputs occurs",
    "inhibit": "its input occurs and its condition holds",
    "transfer": "its input occurs",
}


def logic_step(quantification: Quantification, gate: Gate) -> Step:
    meaning = _MEANINGS.get(gate.logic, f"at least {gate.at_least} of its inputs occur")
    quality = "an upper bound" if gate in quantification.truncated else "exact"
    lines = [
        f"'{gate.name}' occurs if {meaning}.",
        f"Its probability, {quantification.probabilities[gate]:.6g}, is {quality}: it comes from a binary "
        "decision diagram, in which a repeated event counts once.",
        *_cut_short(len(gate.below), "inputs"),
    ]
    known = quantification.every_probability
    values = known if isinstance(known, Mapping) else {}
    rows = [(node.name, _kind(node), values.get(node)) for node in gate.below[:_ROWS]]
    return Step("Logic", lines, ("input", "kind", "probability"), rows)


def finding_steps(quantification: Quantification, findings: Findings) -> Iterator[Step]:
    """Bounds, dependence, cut sets, importance and human error."""
    if findings.target in quantification.truncated:
        lower, upper = quantification.intervals[findings.target]
        line = (
            "The exact diagram is past the budget, so its least probable parts were dropped. Counting them "
            f"for and against gives guaranteed bounds of {lower:.6g} and {upper:.6g}. The upper one is used."
        )
        yield Step("Bounds", [line])
    yield from _dependence_steps(quantification, findings)
    if (cut_sets := findings.cut_sets) is not None:
        count = "too many to write" if cut_sets["count"] is None else f"{cut_sets['count']:,}"
        rows = [(c["probability"], c["human_errors"], _members(c["names"])) for c in cut_sets["listed"]]
        lines = [f"Count: {count}. The most probable come first."]
        yield Step("Minimal cut sets", lines, ("probability", "human errors", "events") if rows else (), rows)
    if importance := findings.importance:
        keys = ("name", "probability", "birnbaum", "fussell_vesely", "raw", "rrw")
        lines = _cut_short(len(importance), "events")
        if findings.probability and any(r["rrw"] is None and r["birnbaum"] for r in importance[:_ROWS]):
            lines.append("RRW is infinite, and left blank, for an event that is in every cut set.")
        columns = ("event", "probability", "Birnbaum", "Fussell-Vesely", "RAW", "RRW")
        yield Step("Importance", lines, columns, [[row[key] for key in keys] for row in importance[:_ROWS]])
    if any(event.human for event in findings.events):
        yield _human_step(findings)
    if notes := findings.incomplete(drawn=False):
        yield Step("Past the budget", [f"{note[0].upper()}{note[1:]}." for note in notes])


def _dependence_steps(quantification: Quantification, findings: Findings) -> Iterator[Step]:
    links = [
        (e.name, link.on.name, e.probability, link.coupling + (1 - link.coupling) * e.probability)
        for e in findings.events
        for link in e.links
    ]
    if links:
        columns = ("task", "depends on", "HEP if that succeeds", "HEP if that fails")
        yield Step("Dependence", _cut_short(len(links), "links"), columns, links[:_ROWS])
    events = set(findings.events)
    floors = [floor for floor in quantification.floors if events.intersection(floor.members)]
    if floors:
        line = f"A common cause lifts each of these combinations to {quantification.options.joint_floor:g}."
        rows = [(_members([e.name for e in f.members]), f.cause.probability) for f in floors[:_ROWS]]
        yield Step("Joint floor", [line, *_cut_short(len(floors), "combinations")], ("errors", "cause"), rows)


def _human_step(findings: Findings) -> Step:
    names = {event.id: event.name for event in findings.events}
    lines, rows = [], []
    if findings.human_share is not None:
        lines.append(f"Share of the probability that involves a human error: {findings.human_share:.2%}.")
    if singles := findings.single_human_errors:
        lines.append(f"Errors that bring it about alone: {_members([names[key] for key in singles])}.")
    if (unstated := findings.unstated_dependence) and unstated["count"]:
        lines.append(
            f"Pairs of errors that share a cut set with no stated dependence: {unstated['count']:,}."
        )
        rows = [(*pair["names"], _members(pair["cut_set"]["names"])) for pair in unstated["pairs"][:_ROWS]]
    return Step("Human error", lines, ("error", "with", "in the cut set") if rows else (), rows)


def _kind(node: Node) -> str:
    if isinstance(node, Gate):
        return "house event" if node.logic.startswith("house") else f"{node.logic} gate"
    return "human error" if node.human else "basic event"


def _members(names: list[str]) -> str:
    more = f" and {len(names) - _ROWS:,} more" if len(names) > _ROWS else ""
    return ", ".join(names[:_ROWS]) + more if names else "(no event is needed)"


def _cut_short(count: int, what: str) -> list[str]:
    return [f"These are the first {_ROWS} of {count:,} {what}."] if count > _ROWS else []
