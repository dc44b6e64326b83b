"""Trade and sensitivity studies."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_study
from mbse_hra.analyses.selection import results_named
from mbse_hra.analyses.sweep_values import sweep_values
from mbse_hra.analyses.sweeps import Job, SweepPoint, plan, run_points
from mbse_hra.api.keeping_going import refuse_affected
from mbse_hra.api.loading import Paths, Project, as_project
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, refusal
from mbse_hra.foundation.progress import Progress, silent
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.tag_values import Scalar, show
from mbse_hra.occurrences.settings import Setting, unknown_variant, variants


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """Each point has ``settings`` and ``results``. One at a time, the first point is the unchanged base."""

    project: Project
    varied: tuple[str, ...]
    one_at_a_time: bool
    points: tuple[SweepPoint, ...]
    diagnostics: tuple[Diagnostic, ...]

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.points)} points>"

    def to_json(self) -> dict[str, object]:
        """What ``sweep --format json`` prints."""
        return {
            "schema": 1,
            "varied": list(self.varied),
            "one_at_a_time": self.one_at_a_time,
            "points": [
                {"settings": p.settings, "results": [r._asdict() for r in p.results]} for p in self.points
            ],
            "diagnostics": [diagnostic.to_json() for diagnostic in self.diagnostics],
        }


def sweep(
    model: Project | Paths,
    vary: Mapping[str, str | Iterable[Scalar]],
    *,
    one_at_a_time: bool = False,
    elements: Iterable[str] = (),
    variant: str = "",
    settings: Mapping[str, Scalar] | None = None,
    options: Options | None = None,
    executor: Executor | None = None,
    progress: Progress = silent,
) -> Sweep:
    """Analyses the model, or one variant, at every combination of the values in ``vary``.

    A key is a name as for ``--set``, and its values are a list or the text that ``--vary`` takes. With
    ``elements``, only their results are kept. The ``executor``'s workers need mbse-hra, and any catalogue
    at the same path; they never read the model's files. Raises ``InputError`` if a point fails.
    """
    project = as_project(model)
    refuse_affected(project)
    diagnostics = Diagnostics(project.diagnostics)
    values = {n: sweep_values(n, v) if isinstance(v, str) else list(map(show, v)) for n, v in vary.items()}
    if not values or not all(values.values()):
        raise refusal(Rule.USAGE, None, "there is nothing to vary", "give a name and at least one value")
    points = plan(values, one_at_a_time)
    base = [Setting(name, show(value)) for name, value in (settings or {}).items()]
    if variant:
        known = variants(project.model, diagnostics)
        if variant not in known:
            raise unknown_variant(variant, known)
        base += known[variant]
    options = options or Options()
    options = replace(options, catalogues=tuple(path.absolute() for path in options.catalogues))

    # A wrong name, or a range that leaves its bounds, should not wait to be found by the last point.
    for end in (0, -1):
        ends = [Setting(name, choices[end]) for name, choices in values.items()]
        run_study(project.model, [*base, *ends], Options(), diagnostics, only=())
    wanted = None
    if names := [elements] if isinstance(elements, str) else list(elements):
        first = [*base, *(Setting(*item) for item in points[0].items())]
        study = run_study(project.model, first, options, diagnostics)
        diagnostics.raise_if_errors()
        wanted = frozenset(r.id for name in names for r in results_named(name, study))
    diagnostics.raise_if_errors()
    found = run_points(project.model, Job(base, options, wanted), points, executor, diagnostics, progress)
    return Sweep(project, tuple(values), one_at_a_time, tuple(found), tuple(diagnostics))
