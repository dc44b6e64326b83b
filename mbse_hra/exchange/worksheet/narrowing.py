"""Which rows and columns a worksheet has, when it is narrowed by activity, actor or method."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from mbse_hra.exchange.study.difference import Difference
from mbse_hra.exchange.worksheet.columns import ASSESSMENTS, COLUMNS, METHODS, TASK_TAGS, rated_tags
from mbse_hra.exchange.worksheet.names import Names, can_be_rated
from mbse_hra.exchange.worksheet.neighbours import actors
from mbse_hra.exchange.worksheet.rows import SheetRow
from mbse_hra.foundation.diagnostics import refusal, suggest
from mbse_hra.foundation.graphs import reachable
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import info
from mbse_hra.model.classes import Element, PluginMethod
from mbse_hra.model.inheritance import lineage, parents
from mbse_hra.model.navigation import NameIndex, label, owners
from mbse_hra.model.tag_values import fold
from mbse_hra.sysml.edits import Application
from mbse_hra.sysml.graph import Graph


class Narrowing(NamedTuple):
    """A row must fit one of each list that is not empty."""

    activities: Sequence[str] = ()
    actors: Sequence[str] = ()
    methods: Sequence[str] = ()


def chosen_methods(given: Sequence[str]) -> list[str]:
    """As the method column spells them. Raises ``InputError`` for an unknown one."""
    from mbse_hra.methods.plugins import plugin_names

    known = {fold(name): name for name in (*plugin_names(), *METHODS)} if given else {}
    for name in given:
        if fold(name) not in known:
            raise refusal(
                Rule.UNKNOWN_VALUE, None, f"'{name}' is not a method", suggest(name, known.values())
            )
    return list(dict.fromkeys(known[fold(name)] for name in given))


def chosen_columns(methods: Sequence[str]) -> list[str]:
    used = {feature.name for name in methods for feature in rated_tags(METHODS.get(name, PluginMethod))}
    used |= TASK_TAGS
    return [name for name, column in COLUMNS.items() if not (methods and column.feature) or name in used]


def within(given: Sequence[str], names: Names) -> set[Element] | None:
    """The activities of these names, with all that they hold, call and perform. None for no names."""
    if not given:
        return None
    holders = {owner: None for element in names.rateable for owner in owners(element)}
    index = NameIndex(e for e in names.elements if e in holders or can_be_rated(e))
    tops = []
    for name in given:
        found = _find(index, name, "activity")
        # A call often has the name of what it calls.
        tops += [element for element in found if element in holders] or found
    return set(reachable(tops, lambda element: (*element.children, *parents(element))))


def performed_by(given: Sequence[str], tasks: Sequence[Element], names: Names) -> list[Element]:
    """The tasks of these actors, or of their parts' types, and the definitions that such tasks call."""
    if not given:
        return list(tasks)
    cast = {task: lineage(*actors(task)) for task in names.rateable}
    known = dict.fromkeys(actor for found in cast.values() for actor in found)
    index = NameIndex(known)
    wanted = set()
    for name in given:
        shown = [actor for actor in known if label(actor).casefold() == name.strip().casefold()]
        wanted.update(shown or _find(index, name, "actor"))
    chosen = set(lineage(*(task for task in tasks if wanted.intersection(cast.get(task, ())))))
    return [task for task in tasks if task in chosen]


def left_out(study: Difference, rows: Sequence[SheetRow], *, is_csv: bool) -> list[str]:
    """What a study says that these rows cannot, nor the other sheets of a workbook."""
    by_id = defaultdict(list)
    for row in rows:
        by_id[row.task.id].append(row)
    lost = [f"the package '{package.name}'" for package in study.additions if is_csv]
    declared = (
        Application(element, annotation.name, dict.fromkeys(annotation.tags, ()))
        for element in Graph([] if is_csv else study.additions).walk()
        for annotation in element.annotations
    )
    for change in (*study.applications, *declared):
        own, name = by_id[change.target.id], change.stereotype
        stated = set(change.tags or ())
        if name in ASSESSMENTS:
            is_shown = any(
                change.tags is None or (r.assessment and info(r.assessment).name == name) for r in own
            )
            is_shown &= not (is_csv and stated & {"epc_rationales", "parameters"})
        elif name == "HumanTask":
            # A row with no method changes nothing.
            is_shown = any("method" in row.cells for row in own) or not (is_csv or stated & TASK_TAGS)
            is_shown &= not (is_csv and stated - TASK_TAGS)
        else:
            is_shown = not is_csv
        if not is_shown:
            what = "EPC rationales" if own and is_csv and "epc_rationales" in stated else name
            lost.append(f"the {what} of '{change.target.name or change.target.id}'")
    return lost


def _find(index: NameIndex, name: str, what: str) -> list[Element]:
    """All that fit, since a row too many does no harm. Raises ``InputError`` if there is none."""
    return index.matches(name) or [index.find(name, None, what)]
