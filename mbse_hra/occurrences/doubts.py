"""Warns where an element seems to name an occurrence, but is expanded as a further one."""

from __future__ import annotations

from collections.abc import Callable

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model.annotations import tags
from mbse_hra.model.classes import Transfer
from mbse_hra.model.inheritance import effective
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.occurrences.declarations import Declarations
from mbse_hra.occurrences.references import References
from mbse_hra.occurrences.tree import Occurrence, Tree


def warn_of_changed_references(declarations: Declarations, diagnostics: Diagnostics) -> None:
    for reference, named in declarations.changed.items():
        is_one = effective(reference, Transfer) or not declarations.is_definition(named)
        if is_one and named in declarations.rated:
            cause = f"'{label(reference)}' refers to {qualified_name(named)} but has members"
            cause += ", so it counts as a second one"
            remedy = f"if they are one, move the members into '{label(named)}'"
            diagnostics.warning(Rule.AMBIGUOUS, reference.location, cause, remedy, qualified_name(reference))


def warn_of_lost_overrides(
    tree: Tree, references: References, finish: Callable[[], None], diagnostics: Diagnostics
) -> None:
    """What specialises ``pump.check`` inherits from ``check`` as declared, whatever ``pump`` changes."""
    declarations = tree.declarations
    for heir in (e for e in declarations.elements if e.routes and e not in declarations.referents):
        for *way, general in declarations.paths(heir, "generals", heir.generals):
            if not (way and general in declarations.rated):
                continue
            declared = tree.declared(general)
            found = references.resolve([*way, general], tree.declared(heir), exposing=False).found
            finish()
            if any(_stated(one) != _stated(declared) for one in found):
                cause = f"'{label(heir)}' inherits from {qualified_name(general)} as it is declared"
                cause += f", and not as '{label(way[-1])}' has it"
                remedy = "state the values that it is to have, or make it a plain reference"
                diagnostics.warning(Rule.DROPPED_INPUT, heir.location, cause, remedy, qualified_name(heir))


def _stated(occurrence: Occurrence) -> tuple[object, ...]:
    return occurrence.shape, [tags(annotation) for annotation in occurrence.element.annotations]
