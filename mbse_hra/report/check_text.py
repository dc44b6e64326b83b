"""The outcome of ``check`` as text for people, and as GitHub workflow commands."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from mbse_hra.checks.findings import Check, Finding
from mbse_hra.foundation.plain_text import log_line, printable
from mbse_hra.report.check_places import Places, is_in_text

_SHOWN_PER_RULE = 10
_COMMANDS = {"error": "error", "warning": "warning", "note": "notice"}


def text(check: Check) -> str:
    """Every finding that fails, and the first few others of each rule. The baseline's are only counted."""
    lines: list[str] = []
    seen: Counter[str] = Counter()
    for finding in check.findings:
        if finding.status != "baseline":
            seen[finding.diagnostic.rule] += not finding.fails
            if finding.fails or seen[finding.diagnostic.rule] <= _SHOWN_PER_RULE:
                lines += _lines(finding)
    for rule, count in seen.items():
        if count > _SHOWN_PER_RULE:
            lines.append(
                f"mbse-hra: note[{rule}]: {count - _SHOWN_PER_RULE} more; --format json lists them all"
            )
    return "".join(f"{log_line(line)}\n" for line in (*lines, summary(check)))


def github(check: Check) -> str:
    places = Places()
    commands = [_command(finding, places) for finding in check.findings if finding.status != "baseline"]
    if is_hollow(check):
        commands.append("::warning title=mbse-hra::no limit was checked; --require-limit makes that fail")
    return "".join(f"{line}\n" for line in (*commands, log_line(summary(check))))


def summary(check: Check) -> str:
    if not check.valid:
        return "not checked: the input is invalid"
    tally = Counter[str](f.diagnostic.severity if f.status == "open" else f.status for f in check.findings)
    parts = [f"{tally[word]} {word}{'' if tally[word] == 1 else 's'}" for word in ("error", "warning")]
    others = (("note", "noted"), ("waived", "waived"), ("baseline", "in the baseline"))
    parts += [f"{tally[key]} {words}" for key, words in others if tally[key]]
    met = sum(verdict.status == "pass" for verdict in check.verdicts)
    limits = f"limits met: {met} of {len(check.verdicts)}" if check.verdicts else "no limit was checked"
    variant = f" (variant {check.variant})" if check.variant else ""
    if is_hollow(check):
        return f"{limits}{variant}: {', '.join(parts)}"
    return f"{'passed' if check.passed else 'failed'}{variant}: {', '.join(parts)}; {limits}"


def is_hollow(check: Check) -> bool:
    """Whether nothing failed and no limit was checked either, which must not look like a pass."""
    return check.passed and not check.verdicts


def statement(finding: Finding) -> str:
    """Its message; for a waived one, the waiver's reason in place of the remedy."""
    if finding.status == "waived":
        return f"{finding.diagnostic.cause}; waived because: {finding.reason}"
    return finding.diagnostic.message


def _lines(finding: Finding) -> Iterator[str]:
    said = finding.diagnostic
    if finding.status == "waived":
        yield f"{said.location or 'mbse-hra'}: note[{said.rule}]: {statement(finding)}"
    else:
        yield str(said)
        yield from (f"  {place}: {words}" for place, words in finding.related)


def _command(finding: Finding, places: Places) -> str:
    said, place = finding.diagnostic, finding.diagnostic.location
    properties: dict[str, object] = {}
    parts = [statement(finding), *(f"{places.text(at)}: {words}" for at, words in finding.related)]
    if place:
        properties["file"] = places.file(place)
        if is_in_text(place):
            properties |= {"line": max(place.line, 1), "col": max(place.column, 1)}
        else:
            parts.append(f"at {places.text(place)}")
    properties["title"] = f"mbse-hra {said.rule}"
    name = "notice" if finding.status == "waived" else "error" if finding.fails else _COMMANDS[said.severity]
    listed = ",".join(f"{key}={_property(str(value))}" for key, value in properties.items())
    return f"::{name} {listed}::{'%0A'.join(map(_data, parts))}"


def _data(words: str) -> str:
    return printable(words).replace("%", "%25")


def _property(words: str) -> str:
    return _data(words).replace(":", "%3A").replace(",", "%2C")
