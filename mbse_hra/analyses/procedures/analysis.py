"""Solves each procedure, and adds its error, its expected rework and its outcomes as results."""

from __future__ import annotations

from mbse_hra.analyses.outcomes import outcomes_of
from mbse_hra.analyses.procedure_steps import is_usage, procedures
from mbse_hra.analyses.procedures.description import Description, describe
from mbse_hra.analyses.procedures.exact import solve
from mbse_hra.analyses.procedures.results import procedure_results
from mbse_hra.analyses.procedures.sampling import simulate
from mbse_hra.analyses.procedures.scenarios import central
from mbse_hra.analyses.procedures.statuses import can_fail
from mbse_hra.analyses.procedures.steps import Findings
from mbse_hra.analyses.procedures.unused_input import report_idle_inputs, report_strays
from mbse_hra.analyses.procedures.variation import Variation
from mbse_hra.analyses.study import Study
from mbse_hra.engines.markov.budget import BudgetExceeded
from mbse_hra.engines.markov.solving import ACCURACY, Inaccurate
from mbse_hra.foundation.diagnostics import InputError
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.dependence import credit_warning
from mbse_hra.model.navigation import label
from mbse_hra.model.results import Result

_FEW_HITS = 10


def descriptions(study: Study) -> list[Description]:
    """The procedures that can be solved. Get them with ``study.shared``."""
    found, annotated = [], procedures(study)
    outcomes = outcomes_of(study, {element for element, _ in annotated})
    for element, procedure in annotated:
        try:
            found.append(describe(study, element, procedure, outcomes[element], Findings(study)))
        except InputError as error:
            study.diagnostics.extend(error.diagnostics)
    return [description for description in found if description]


def analyze(study: Study) -> None:
    report_strays(study, study.shared(descriptions))
    for description in study.shared(descriptions):
        report_idle_inputs(study, description)
        _add(study, description, results_of(study, description))


def analyze_again(study: Study, old: Description) -> Description:
    """One procedure, with its steps' new HEPs. After an error, which is reported, it returns the old."""
    outcomes = [(observed.element, observed.outcome) for observed in old.observed if observed.outcome]
    if new := describe(study, old.flowchart.root.element, old.procedure, outcomes, Findings(study)):
        report_idle_inputs(study, new)
        _add(study, new, results_of(study, new))
    return new or old


def results_of(study: Study, description: Description) -> list[Result]:
    """The error first. Empty if it cannot be solved, which is reported."""
    root, findings = description.flowchart.root, Findings(study)
    try:
        return _solved(study, description, findings)
    except BudgetExceeded as exceeded:
        sampled = study.options.solver == "simulation"
        remedies = ["give fewer --samples" if sampled else "estimate it with --solver simulation"]
        remedies += [f"raise --{exceeded.option}"] if exceeded.option else []
        cause = f"{'simulating' if sampled else 'solving'} '{root.name}' needs {exceeded.spent}"
        findings.error(Rule.BUDGET_EXCEEDED, root.element, cause, ", or ".join(remedies))
    except Inaccurate:
        cause = f"a loop in '{root.name}' is left so rarely that it cannot be solved to {ACCURACY:g}"
        findings.error(Rule.ENDLESS_LOOP, root.element, cause, "check the probabilities of its ways out")
    return []


def _solved(study: Study, description: Description, findings: Findings) -> list[Result]:
    """Empty if it shows a flaw, which is reported. Raises ``BudgetExceeded`` and ``Inaccurate``."""
    if study.options.solver == "simulation":
        figures, space = simulate(study, description, findings), None
    else:
        figures, space = solve(study, description, findings) or (None, None)
    if figures is None:
        return []
    variation = Variation(study, description, space)
    for observed, share in zip(description.observed, figures.observed.min(axis=0), strict=True):
        if figures.runs and (hits := round(share * figures.runs)) < _FEW_HITS:
            what = f"'{label(observed.element)}'"
            ending = what if observed.outcome else f"an error in {what}"
            cause = f"{hits} of {figures.runs:,} runs ended with {ending}, so its value is rough"
            findings.warning(
                Rule.BUDGET_EXCEEDED, observed.element, cause, "go by the interval, or raise --samples"
            )
    if description.dependences:
        both = zip(description.observed, central(figures.observed), variation.without_credit(), strict=False)
        for observed, value, uncredited in both:
            if value < uncredited / 2:
                cause, remedy = credit_warning(value, uncredited)
                findings.warning(
                    Rule.SUCCESS_CREDIT, observed.element, f"'{label(observed.element)}': {cause}", remedy
                )
    return list(procedure_results(study, description, figures, variation))


def _add(study: Study, description: Description, results: list[Result]) -> None:
    root, vocabulary = description.flowchart.root.element, description.vocabulary
    definitions = study.occurrences.kinds(root)[1:] if is_usage(study, root) else ()
    work = [step.element for step in description.flowchart.steps if can_fail(step)]
    work += map(vocabulary.attribute, vocabulary.defects)
    for result in results:
        study.add(result, definitions if result.subject is root else ())
        study.work[result.subject] = work if result.subject is root else [root]
