"""Tells which branch of a decision means yes, from guards and names as people write them."""

from __future__ import annotations

import re

from mbse_hra.analyses.procedures.steps import Edge

_YES = frozenset({"yes", "true"})
_NO = frozenset({"no", "false"})
# These could as well be variables, so they count only where a Criterion or a Chance asks the question.
_ALSO_YES = frozenset({"y", "ok", "okay", "pass", "passed"})
_ALSO_NO = frozenset({"n", "notok", "nok", "fail", "failed"})
_DEFAULT_NAME = re.compile(r"(controlflow|objectflow|activityedge)\d*")


def _word(text: str) -> str:
    return re.sub(r"""[\s\[\]"'._-]+""", "", text).rstrip("!").casefold()


def chosen_name(name: str) -> str:
    """A flow's name, unless it is the one that a modelling tool gives every new flow."""
    return "" if _DEFAULT_NAME.fullmatch(_word(name)) else name


def is_answer(text: str) -> bool:
    return _word(text) in _YES or _word(text) in _NO


def may_be_answer(text: str) -> bool:
    return is_answer(text) or is_else(text) or _word(text) in _ALSO_YES | _ALSO_NO


def is_else(text: str) -> bool:
    return _word(text) in ("else", "otherwise")


def yes_branch(first: Edge, second: Edge, named: str | None) -> Edge | None:
    """The branch for yes, or None if their labels leave that open."""
    pairs = ((first, second), (second, first))
    if named:
        found = [edge for edge, _ in pairs if _word(named) in _words(edge)]
        found = found or [edge for edge, _ in pairs if _word(named) == _word(edge.target.name)]
    else:
        found = [
            edge
            for edge, other in pairs
            if _words(edge) & (_YES | _ALSO_YES)
            or _words(other) & (_NO | _ALSO_NO)
            # A guard of plain `true` reads as no guard.
            or (is_else(other.label) and not (edge.flow and edge.flow.guard) and not is_else(edge.label))
        ]
        # As in `if wet { ... } else { ... }`.
        found = found or [edge for edge, other in pairs if is_else(other.label) and not is_else(edge.label)]
    return found[0] if len(found) == 1 else None


def _words(edge: Edge) -> set[str]:
    return {_word(edge.flow.guard), _word(edge.flow.name)} if edge.flow else set()
