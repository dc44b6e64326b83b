"""What a small model must give, and the comparison with what it does give."""

import re
from dataclasses import dataclass, field

import pytest

from mbse_hra import Options, analyze, load
from tests.support.refusals import errors_of


def values_of(analysis):
    """The main results, by their path below the package."""
    return {re.sub("^(P|model)::", "", r.element): r.value for r in analysis.results if not r.qualifier}


@dataclass(frozen=True)
class Case:
    model: str
    values: dict = field(default_factory=dict)
    verdicts: tuple = ()
    warning: str = ""
    refused: tuple = ()
    """Words that the errors must hold between them."""
    options: dict = field(default_factory=dict)
    sheet: str = ""
    tolerance: float = 1e-9

    def run(self, path, folder):
        sheet = folder / "ratings.csv"
        sheet.write_text(self.sheet, encoding="utf-8")
        return analyze(load(path, worksheet=sheet if self.sheet else None), options=Options(**self.options))

    def assert_holds(self, path, folder):
        if self.refused:
            messages = " ".join(error.message for error in errors_of(self.run, path, folder))
            assert [word for word in self.refused if word not in messages] == [], messages
            return
        analysis = self.run(path, folder)
        found = values_of(analysis)
        assert {name: found.get(name) for name in self.values} == pytest.approx(
            self.values, rel=self.tolerance, abs=0
        ), found
        assert sorted(verdict.status for verdict in analysis.verdicts) == sorted(self.verdicts)
        assert not self.warning or self.warning in {found.rule for found in analysis.diagnostics}
