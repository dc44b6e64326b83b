"""The method tables of one study, and the warnings for values that no source confirms."""

from __future__ import annotations

from collections.abc import Iterable

from mbse_hra.analyses.study import Study
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.methods.catalogue import RECALLED, Catalogue
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.results import Input


class Tables:
    def __init__(self, study: Study) -> None:
        self._diagnostics = study.diagnostics
        self.warned: dict[str, None] = {}
        self.warned_before: dict[Element, int] = {}
        """How many values had been warned of when each element was first looked at."""
        self.catalogue = Catalogue()
        if study.options.catalogues:
            from mbse_hra.methods.catalogue_files import load_catalogue

            self.catalogue = load_catalogue(study.options.catalogues, study.diagnostics)

    def warn_unconfirmed(self, element: Element, inputs: Iterable[Input]) -> None:
        """Once for each recalled value, at the first element that needs it. A row's values share one."""
        self.warned_before.setdefault(element, len(self.warned))
        rows: dict[str, list[str]] = {}
        for item in inputs:
            if item.status == RECALLED and item.name not in self.warned:
                self.warned[item.name] = None
                value = f"{item.value:g}" if isinstance(item.value, float) else f"'{item.value}'"
                rows.setdefault(item.name.rpartition("]")[0], []).append(f"{item.name} = {value}")
        for values in rows.values():
            self._diagnostics.warning(
                Rule.UNCONFIRMED_VALUE,
                element.location,
                f"'{label(element)}' rests on {' and '.join(values)}, which no source has confirmed",
                "check the handbook, and confirm or replace the value with --catalogue",
                qualified_name(element),
            )
