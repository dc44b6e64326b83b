"""The results of hazard responses: failure, success, and the failure of each stage."""

from __future__ import annotations

from functools import partial

from mbse_hra.analyses.hazards.derivation import derive
from mbse_hra.analyses.hazards.responses import Responses
from mbse_hra.analyses.hazards.solution import FAILURE, SUCCESS, Solution
from mbse_hra.analyses.hazards.structure import STAGES
from mbse_hra.analyses.study import Study
from mbse_hra.model.results import Input, Result, Spread

_MEASURES = {FAILURE: "failure_probability", SUCCESS: "success_probability"}


def analyze(study: Study) -> None:
    designs = study.shared(Responses).designs
    for done, design in enumerate(designs):
        study.progress("Solving hazard responses", done / len(designs))
        solution = Solution(study, design)
        main = study.add(_result(solution, FAILURE, None))
        for figure in (SUCCESS, *STAGES):
            study.add(_result(solution, figure, main))


def _result(solution: Solution, figure: str, main: Result | None) -> Result:
    lower, upper = sorted(solution.cases[case][figure] for case in ("best", "worst"))
    spread = Spread(cases=(lower, upper))
    # Success is at its highest where every event is at its lowest.
    value = {"best": lower, "worst": upper}.get(solution.case, solution.cases["nominal"][figure])
    if sampled := solution.sampled.get(figure):
        lower, upper = sampled["p05"], sampled["p95"]
    case = [] if solution.case == "nominal" else [Input("case", solution.case, "setting")]
    return Result(
        subject=solution.design.facts.element,
        kind="hazard_response",
        measure=_MEASURES.get(figure, f"{figure}_failure"),
        method="hfhm",
        value=value,
        spread=spread,
        lower=lower,
        upper=upper,
        bounds="uncertainty" if sampled else "scenarios",
        qualifier=figure,
        inputs=() if main else [*solution.design.inputs, *case],
        uses=(main,) if main else (),
        details=solution.details(figure),
        derive=partial(derive, solution, figure),
    )
