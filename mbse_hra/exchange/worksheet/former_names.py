"""Which element had which name when a worksheet was written. Its rows go by id, and its cells by name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

from mbse_hra.exchange.worksheet.grid import Grid
from mbse_hra.exchange.worksheet.header import find_header
from mbse_hra.foundation.diagnostics import Location, refusal
from mbse_hra.foundation.rule_ids import Rule


class FormerNames:
    def __init__(self, grids: Sequence[Grid] = ()) -> None:
        self._grids = grids

    @cached_property
    def _ids(self) -> dict[str, list[str]]:
        found = defaultdict(list)
        for grid in self._grids:
            if (header := find_header(grid)) and {"element", "id"} <= header.columns.keys():
                for line in grid.lines:
                    name, key = (str(line.cells.get(header.columns[c], "")) for c in ("element", "id"))
                    found[name].append(key)
        return found

    def check(self, text: str, name: str, key: str, by_id: Callable[[str], object], at: Location) -> None:
        """Raises ``InputError`` if ``text``, now the element of that name and id, may have meant another."""
        ids = self._ids.get(name, ())
        if text == key or "(id " in text or key in ids:
            return
        if former := next(filter(by_id, ids), None):
            cause = f"'{name}' was the name of another element when this sheet was written"
            remedy = f"in place of '{text}', write the id of the one that is meant: {former} then, {key} now"
            raise refusal(Rule.AMBIGUOUS, at, cause, remedy)
