"""Checks a project against its limits and the rules."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from mbse_hra.analyses.limits import judge
from mbse_hra.analyses.options import Options
from mbse_hra.analyses.run import run_study
from mbse_hra.analyses.study import Study
from mbse_hra.api.analyzing import analyze
from mbse_hra.api.keeping_going import refuse_affected, refuse_in_doubt, withhold_passes
from mbse_hra.api.loading import PathLike, Paths, Project, load
from mbse_hra.checks.baseline import baseline_bytes, baseline_of, read_baseline
from mbse_hra.checks.config import Config, factor_fault, read_config
from mbse_hra.checks.findings import Check, FailOn, Finding
from mbse_hra.checks.gate import decide, findings_in
from mbse_hra.foundation.diagnostics import Diagnostic, Diagnostics, Location, refusal
from mbse_hra.foundation.files import read_bytes
from mbse_hra.foundation.progress import Progress, silent
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.tag_values import Scalar, show
from mbse_hra.occurrences.settings import Setting, unknown_variant, variants

# What an interrupted save or a checkout without LFS leaves. Other commands warn of it and go on.
_LOST_CONTENT = ("the file is empty", "this is a Git LFS pointer")


def check(
    model: Project | Paths | None = None,
    *,
    config: PathLike | None = None,
    worksheet: Paths | None = None,
    variant: str = "",
    baseline: PathLike | None = None,
    write_baseline: PathLike | None = None,
    worse_factor: float | None = None,
    fail_on: FailOn | None = None,
    require_limit: bool | None = None,
    keep_going: bool = False,
    settings: Mapping[str, Scalar] | None = None,
    options: Options | None = None,
    progress: Progress = silent,
) -> Check:
    """Holds the model, or one design variant, against its limits and the rules.

    ``config`` is a TOML file, which supplies what is not given here; none is searched for. With
    ``write_baseline``, that file is written and the model is held against it, not against ``baseline``.
    With ``require_limit``, a run that has no limit to check fails.
    Raises ``InputError`` if the input is invalid. A check that fails raises nothing: see ``passed``.
    """
    chosen = _overridden(read_config(Path(config)) if config else Config(), worse_factor, fail_on)
    if require_limit is not None:
        chosen = chosen._replace(require_limit=require_limit)
    source = Path(baseline) if baseline else chosen.baseline
    known = read_baseline(source) if source and not write_baseline else None
    project = _project(model, worksheet, chosen, keep_going)
    refuse_affected(project)
    options = options or Options()
    options = replace(options, catalogues=(*chosen.catalogues, *options.catalogues))
    study = _study(project, settings or {}, options, variant, progress)

    def other_runs() -> Iterator[Sequence[Study]]:
        if variant or variants(project.model, Diagnostics()):
            yield analyze(project, settings=settings, options=options, progress=progress).studies
        # A what-if does not make the results of the model itself stale.
        if settings or options.case != "nominal":
            yield analyze(project, options=replace(options, case="nominal"), progress=progress).studies

    findings = findings_in(study, other_runs, chosen, known)
    # They come after the waivers and severities, so that nothing can turn them off.
    findings += [Finding(doubt, f"metadata/{n}") for n, doubt in enumerate(withhold_passes(project, [study]))]
    if write_baseline:
        refuse_in_doubt(project, "no baseline is written")
        known = baseline_of(findings, study.results)
        _save(Path(write_baseline), baseline_bytes(known))
    return decide(study, findings, chosen, known)


def _overridden(config: Config, worse_factor: float | None, fail_on: FailOn | None) -> Config:
    if worse_factor is not None and (remedy := factor_fault(worse_factor)):
        raise refusal(Rule.USAGE, None, f"--worse-factor is {worse_factor}", remedy)
    if fail_on not in (None, "error", "warning"):
        raise refusal(Rule.USAGE, None, f"--fail-on is {fail_on}", "give error or warning")
    return config._replace(
        worse_factor=worse_factor or config.worse_factor, fail_on=fail_on or config.fail_on
    )


def _project(
    model: Project | Paths | None, worksheet: Paths | None, config: Config, keep_going: bool
) -> Project:
    if isinstance(model, Project):
        if worksheet or (config.worksheet and not model.study_files):
            cause = "a study cannot be laid over a project that is already loaded"
            raise refusal(Rule.USAGE, None, cause, "give it to load(), or give check() the paths")
        return model
    if model is None and not config.paths:
        remedy = "name its files or folders, or set paths in mbse-hra.toml"
        raise refusal(Rule.USAGE, None, "no model is given", remedy)
    return load(
        config.paths if model is None else model,
        worksheet=worksheet or config.worksheet,
        keep_going=keep_going,
    )


def _study(
    project: Project, settings: Mapping[str, Scalar], options: Options, variant: str, progress: Progress
) -> Study:
    """Only what is checked is solved, but every variant's settings must be valid."""
    diagnostics = Diagnostics(
        said._replace(severity="error", cause=said.cause.removesuffix(", and is left out"))
        if _is_lost_model(said)
        else said
        for said in project.diagnostics
    )
    given = [Setting(name, show(value)) for name, value in settings.items()]
    known = variants(project.model, diagnostics)
    if variant and variant not in known and not diagnostics.errors:
        raise unknown_variant(variant, known)
    for name, changes in known.items():
        if name != variant:
            run_study(project.model, [*given, *changes], Options(), diagnostics, only=())
    study = run_study(
        project.model, [*given, *known.get(variant, ())], options, diagnostics, progress, variant
    )
    diagnostics.raise_if_errors()
    study.shared(judge)
    diagnostics.raise_if_errors()
    return study


def _is_lost_model(said: Diagnostic) -> bool:
    """Whether a model file has lost its content, and with it any limits that it held."""
    if said.rule is not Rule.NOT_A_MODEL or not said.location or not said.cause.startswith(_LOST_CONTENT):
        return False
    with suppress(OSError):
        # In `check . --format junit > hra.xml`, the shell has just emptied that file.
        return not os.path.samestat(Path(said.location.file).stat(), os.fstat(1))
    return True


def _save(path: Path, data: bytes) -> None:
    from mbse_hra.foundation.atomic import write_file

    if (
        path.is_file()
        and (old := read_bytes(path).replace(b"\0", b"")).strip()
        and b"mbse-hra baseline" not in old
    ):
        cause = "this file is no baseline, and would be overwritten"
        raise refusal(Rule.USAGE, Location(str(path)), cause, "give --write-baseline another path")
    write_file(path, data)
