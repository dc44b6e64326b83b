"""Runs the rules, and decides by severities, waivers and the baseline which findings fail."""

from __future__ import annotations

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from mbse_hra.analyses.limits import judge
from mbse_hra.analyses.study import Study
from mbse_hra.checks.baseline import NEVER_ACCEPTED, Baseline, counterparts
from mbse_hra.checks.config import Config
from mbse_hra.checks.findings import Check, Finding, fails
from mbse_hra.checks.rules.declaration import Evidence
from mbse_hra.checks.rules.registry import RULES
from mbse_hra.checks.waivers import Waivers
from mbse_hra.foundation.diagnostics import Diagnostic
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import qualified_name

_About = tuple[Element, ...]
_RANK = {"error": 0, "warning": 1, "note": 2}


def findings_in(
    study: Study,
    other_runs: Callable[[], Iterable[Sequence[Study]]],
    config: Config,
    baseline: Baseline | None,
) -> list[Finding]:
    """Each with its severity and waiver. The study must be free of errors."""
    not_run = _not_run(config, baseline)
    evidence = Evidence(study, other_runs, baseline, config.worse_factor, frozenset(Rule) - not_run)
    found = list(_from_rules(evidence))
    covered = {finding.id for finding, _ in found}
    found += [pair for pair in _from_diagnostics(study) if pair[0].id not in covered]
    waivers = Waivers(study.occurrences)
    findings = [_waived(f, about, waivers) for f, about in found if f.diagnostic.rule not in not_run]
    findings += [Finding(fault, element.id) for element, fault in waivers.faults(not_run)]
    findings += _baseline_faults(study, baseline)
    return list(_numbered(_with_severities(findings, config)))


def decide(study: Study, findings: Iterable[Finding], config: Config, baseline: Baseline | None) -> Check:
    decided = []
    for finding in findings:
        diagnostic = finding.diagnostic
        known = baseline and finding.id in baseline.findings and diagnostic.rule not in NEVER_ACCEPTED
        status = "baseline" if known and finding.status == "open" else finding.status
        failing = status == "open" and fails(diagnostic.severity, config.fail_on)
        decided.append(finding._replace(status=status, fails=failing))
    verdicts = tuple(study.shared(judge).verdicts)
    if not verdicts:
        decided += _no_limit(config)
    decided.sort(key=lambda finding: (finding.status != "open", _RANK[finding.diagnostic.severity]))
    rules = (*(declared.id for declared in RULES), Rule.INVALID_WAIVER)
    not_run = _not_run(config, baseline)
    return Check(
        findings=tuple(decided),
        verdicts=verdicts,
        rules=tuple(str(rule) for rule in rules if rule not in not_run),
        variant=study.variant,
    )


def _no_limit(config: Config) -> list[Finding]:
    """It is about the run and not the model, so no waiver or baseline accepts it."""
    level = "error" if config.require_limit else config.severity.get(Rule.NO_LIMIT_CHECKED, "off")
    if level == "off":
        return []
    remedy = "check the paths and --with, or give a task or a requirement a limit"
    said = Diagnostic(level, Rule.NO_LIMIT_CHECKED, None, "no limit was checked", remedy)
    return [Finding(said, "model", fails=fails(level, config.fail_on))]


def _not_run(config: Config, baseline: Baseline | None) -> set[Rule]:
    off = {rule for rule, level in config.severity.items() if level == "off"}
    return off if baseline else off | {Rule.RESULT_WORSE}


def _from_rules(evidence: Evidence) -> Iterator[tuple[Finding, _About]]:
    for declared in RULES:
        for hit in declared.find(evidence) if declared.id in evidence.active else ():
            first = hit.about[0] if hit.about else None
            at, name = hit.at or (first.location if first else None), qualified_name(first) if first else ""
            said = Diagnostic(
                declared.severity, declared.id, at, hit.cause, hit.remedy or declared.remedy, name
            )
            related = tuple((place, text) for place, text in hit.related if place and place != at)
            yield Finding(said, hit.key, related=related), hit.about


def _from_diagnostics(study: Study) -> Iterator[tuple[Finding, _About]]:
    """The warnings of the readers and the analyses."""
    # An analysis names an unconfirmed value only at its first use; the rule names every use.
    said = [diagnostic for diagnostic in study.diagnostics if diagnostic.rule is not Rule.UNCONFIRMED_VALUE]
    named: dict[str, list[Element]] = defaultdict(list)
    if any(diagnostic.element for diagnostic in said):
        for element in study.elements:
            named[qualified_name(element)].append(element)
    for diagnostic in said:
        about = named.get(diagnostic.element, [])
        if len(about) > 1:
            about = [element for element in about if element.location == diagnostic.location][:1]
        words = f"{diagnostic.element}\0{diagnostic.cause}".encode("utf-8", "surrogatepass")
        yield (
            Finding(diagnostic, about[0].id if about else hashlib.sha256(words).hexdigest()[:16]),
            tuple(about),
        )


def _waived(finding: Finding, about: _About, waivers: Waivers) -> Finding:
    if (waiver := waivers.covering(finding.diagnostic.rule, about)) is None:
        return finding
    return finding._replace(status="waived", reason=(waiver.reason or "").strip())


def _baseline_faults(study: Study, baseline: Baseline | None) -> list[Finding]:
    """Results that have left the baseline's ids behind would otherwise go uncompared in silence."""
    if baseline is None:
        return []
    gone = sorted(baseline.results.keys() - {key for key, _, _ in counterparts(study, baseline.results)})
    if not gone:
        return []
    cause = f"the model no longer has {len(gone):,} of the baseline's results, such as '{gone[0]}'"
    remedy = "if they were renamed or removed on purpose, run --write-baseline again"
    return [
        Finding(
            Diagnostic("warning", Rule.UNRESOLVED_REFERENCE, baseline.location, cause, remedy), "baseline"
        )
    ]


def _with_severities(findings: Iterable[Finding], config: Config) -> Iterator[Finding]:
    for finding in findings:
        level = config.severity.get(finding.diagnostic.rule, finding.diagnostic.severity)
        if level != "off":
            yield finding._replace(diagnostic=finding.diagnostic._replace(severity=level))


def _numbered(findings: Iterable[Finding]) -> Iterator[Finding]:
    """A second finding of a rule on one element is then new to a baseline that knows the first."""
    seen: Counter[str] = Counter()
    for finding in findings:
        seen[finding.id] += 1
        yield finding if seen[finding.id] == 1 else finding._replace(key=f"{finding.key}/{seen[finding.id]}")
