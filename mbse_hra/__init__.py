"""Human reliability analysis inside SysML models.

The names in ``__all__`` are the public API. Every other name, in any module, is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from mbse_hra.version import __version__

if TYPE_CHECKING:
    from mbse_hra.analyses.options import Options
    from mbse_hra.api.analyzing import Analysis, analyze
    from mbse_hra.api.checking import check
    from mbse_hra.api.comparing import diff
    from mbse_hra.api.converting import Conversion, convert
    from mbse_hra.api.editing import Edit, annotate, strip, write_back
    from mbse_hra.api.loading import Project, load
    from mbse_hra.api.rdf import to_rdf
    from mbse_hra.api.reporting import write_diagrams, write_report
    from mbse_hra.api.screening import Screening, screen
    from mbse_hra.api.sweeping import Sweep, sweep
    from mbse_hra.api.worksheets import write_worksheet
    from mbse_hra.checks.changes import Diff
    from mbse_hra.checks.findings import Check
    from mbse_hra.foundation.diagnostics import Diagnostic, InputError, Location
    from mbse_hra.methods.plugins import Method, MethodEstimate, MethodInputError
    from mbse_hra.model.results import Result
    from mbse_hra.model.verdicts import Verdict

__all__ = [
    "Analysis",
    "Check",
    "Conversion",
    "Diagnostic",
    "Diff",
    "Edit",
    "InputError",
    "Location",
    "Method",
    "MethodEstimate",
    "MethodInputError",
    "Options",
    "Project",
    "Result",
    "Screening",
    "Sweep",
    "Verdict",
    "__version__",
    "analyze",
    "annotate",
    "check",
    "convert",
    "diff",
    "load",
    "screen",
    "strip",
    "sweep",
    "to_rdf",
    "write_back",
    "write_diagrams",
    "write_report",
    "write_worksheet",
]

# Imported on first use, so that a command pays only for what it needs.
_HOMES = {
    "analyses.options": ("Options",),
    "api.analyzing": ("Analysis", "analyze"),
    "api.checking": ("check",),
    "api.comparing": ("diff",),
    "api.converting": ("Conversion", "convert"),
    "api.editing": ("Edit", "annotate", "strip", "write_back"),
    "api.loading": ("Project", "load"),
    "api.rdf": ("to_rdf",),
    "api.reporting": ("write_diagrams", "write_report"),
    "api.screening": ("Screening", "screen"),
    "api.sweeping": ("Sweep", "sweep"),
    "api.worksheets": ("write_worksheet",),
    "checks.changes": ("Diff",),
    "checks.findings": ("Check",),
    "foundation.diagnostics": ("Diagnostic", "InputError", "Location"),
    "methods.plugins": ("Method", "MethodEstimate", "MethodInputError"),
    "model.results": ("Result",),
    "model.verdicts": ("Verdict",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"{__name__}.{module}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
