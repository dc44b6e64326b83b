"""Reports what a model says about its events that no tree would take into account."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache

from mbse_hra.analyses.trees.differing_calls import warn_of_differing_calls
from mbse_hra.analyses.trees.events import has_own_value, is_rated_event
from mbse_hra.analyses.trees.forest import Forest
from mbse_hra.analyses.trees.structure import Structure
from mbse_hra.foundation.graphs import reachable
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label, owners

# What may stand inside a gate without being meant as an input.
_NO_INPUTS = (hra.TreeStatement, hra.Context, hra.Human, hra.DesignVariant, hra.Period, hra.TaskModel)


def check_omissions(forest: Forest) -> None:
    structure = forest.structure
    _check_references(forest)
    for element in forest.faults.nodes:
        role = structure.roles.get(element)
        if isinstance(role, hra.Gate):
            _check_members(forest, element)
        elif isinstance(role, hra.BasicEvent | hra.HouseEvent) and not structure.is_analysed(element):
            _check_leaf(structure, element, role)
    for tree in forest.event_trees:
        _check_initiator(forest, tree.initiator)
        for fork in tree.reached:
            if isinstance(structure.roles[fork], hra.FunctionalEvent):
                _check_members(forest, fork)
        stated = structure.roles[tree.initiator]
        if isinstance(stated, hra.InitiatingEvent) and stated.frequency is None:
            for tag in ("error_factor", "distribution", "standard_deviation"):
                if getattr(stated, tag) is not None:
                    cause = f"'{label(tree.initiator)}' has no frequency, so its {tag} has no effect"
                    remedy = "give a frequency, or remove it"
                    structure.warning(Rule.FOREIGN_INPUT, tree.initiator, cause, remedy, stated.place(tag))
    if not forest.study.diagnostics.errors:
        _warn_of_unused(forest)
        _check_definitions(forest)
        warn_of_differing_calls(forest)


def _check_leaf(structure: Structure, event: Element, role: hra.BasicEvent | hra.HouseEvent) -> None:
    if (task := own(event, hra.HumanTask)) and task.depends_on:
        cause = f"'{label(event)}' is no assessed task, so a tree would ignore its depends_on"
        remedy = "assess it, as with Direct, or move the dependence to the task that it stands for"
        structure.error(Rule.FOREIGN_INPUT, event, cause, remedy, task.place("depends_on"))
    if isinstance(role, hra.BasicEvent) and not has_own_value(event, role) and not is_rated_event(event):
        return
    for target, carrier in structure.arrows.get(event, ()):
        if structure.is_event(target):
            cause = (
                f"'{label(event)}' has its own value, so its dependency on '{label(target)}' has no effect"
            )
            remedy = "join them by a gate or a CommonCauseGroup, or remove the dependency"
            structure.warning(Rule.FOREIGN_INPUT, event, cause, remedy, carrier.location)


def _check_references(forest: Forest) -> None:
    """`part r :> x` inherits x's value and members as `part r : X` would, but may well mean x itself."""
    structure, subsetted = forest.structure, cache(forest.study.occurrences.subsetted)
    first: dict[tuple[Element, tuple[str, ...]], Element] = {}
    events = [e for e in forest.faults.nodes if not isinstance(structure.roles.get(e), hra.Gate)]
    if not any(subsetted(holder) for event in events for holder in (event, *owners(event))):
        return
    for event in events:
        path: tuple[str, ...] = ()
        for holder in (event, *owners(event)):
            *_, whole = reachable([holder], lambda part: filter(None, [subsetted(part)]))
            if whole is not holder and path and not event.is_derived:
                break  # It redefines the event, so a second one is meant.
            if (other := first.setdefault((whole, path), event)) is not event:
                copy = holder if holder is not whole else [other, *owners(other)][len(path)]
                cause = f"'{label(copy)}' could be '{label(whole)}', or a second one like it"
                remedy = "to share it, make it a reference; for two, type both by one definition"
                structure.error(Rule.AMBIGUOUS, copy, cause, remedy)
                break
            path = (holder.name or holder.id, *path)


def _check_members(forest: Forest, holder: Element) -> None:
    """All that a gate holds is meant as an input, however deep it lies."""
    structure, study = forest.structure, forest.study
    occurrences = study.occurrences
    for member in () if occurrences.is_reference(holder) else occurrences.members(holder):
        if not isinstance(member, hra.Part | hra.Action) or any(
            map(structure.is_event, structure.meant(member))
        ):
            continue
        if not study.is_whole(member, inherited=False) or forest.faults.earlier_errors:
            continue
        below = reachable(
            [holder],
            lambda e: (
                forest.faults.below(e)
                if e in forest.faults.nodes
                else [a.target for a in structure.inputs(e)]
            ),
        )
        inside = (
            found
            for e in reachable(occurrences.members(member), _below_no_event(structure))
            for found in structure.meant(e)
        )
        events = list(filter(structure.is_event, inside))
        if lost := [event for event in events if event not in below and not occurrences.is_type(event)]:
            cause = f"'{label(lost[0])}' lies in '{label(member)}', which is no gate"
            cause += f", so it is no input of '{label(holder)}'"
            remedy = f"make '{label(member)}' a gate or a Procedure, or give a gate a dependency on it"
            structure.error(Rule.MISSING_INPUT, member, cause, remedy)
        elif not events and not any(isinstance(a, _NO_INPUTS) for a in member.annotations):
            cause = (
                f"'{label(member)}' is inside '{label(holder)}', but is no gate or event and has no result"
            )
            structure.error(
                Rule.MISSING_INPUT,
                member,
                cause,
                "annotate it as a BasicEvent or a gate, assess it, or move it out",
            )


def _below_no_event(structure: Structure) -> Callable[[Element], Sequence[Element]]:
    return lambda element: () if structure.is_event(element) else structure.study.occurrences.members(element)


def _check_initiator(forest: Forest, initiator: Element) -> None:
    """Each occurrence of an initiating event adds its frequency, so their number must be known."""
    structure, study = forest.structure, forest.study
    for holder in (initiator, *owners(initiator)):
        is_inheriting = initiator.is_derived and isinstance(holder, hra.Part | hra.Block)
        kinds = study.occurrences.kinds(holder) if is_inheriting else ()
        if gap := next((gap for kind in kinds for gap in kind.gaps), None):
            cause = f"a result counts the initiating events of '{label(holder)}', but {gap}"
            structure.error(Rule.UNSUPPORTED, holder, cause, "make it a plain part")
        if any(
            holder not in (end, *owners(end)) and initiator in (t.initiator for t in trees)
            for end, trees in forest.ends.items()
        ):
            study.is_counted(holder)
            if (
                initiator.is_derived
                and not holder.is_derived
                and isinstance(holder, hra.Block)
                and initiator.owner is holder
            ):
                cause = f"'{label(holder)}' has no usage, and its inherited '{label(initiator)}' counts once"
                structure.warning(
                    Rule.AMBIGUOUS, holder, cause, "give it the usages that it has, or remove it"
                )


def _check_definitions(forest: Forest) -> None:
    """A link to a definition names an event of its own, which its usages are not."""
    structure, occurrences, faults = forest.structure, forest.study.occurrences, forest.faults
    groups = [e for e in structure.roles if isinstance(structure.roles[e], hra.CommonCauseGroup)]
    named = {e for e in faults.nodes if not e.is_derived and occurrences.is_type(e)}
    _warn_of_two_kinds(forest)
    if not (groups or named):
        return
    inputs = {below for element in faults.nodes for below in faults.below(element)}
    inputs.update(arrow.target for fork in structure.branches for arrow in structure.inputs(fork))
    kinds = {kind for element in inputs for kind in occurrences.kinds(element)[1:]}
    for group in groups:
        members = [] if occurrences.template(group) else [arrow.target for arrow in structure.inputs(group)]
        if lost := [member for member in members if member not in inputs and member in kinds]:
            cause = f"'{label(group)}' has the definition '{label(lost[0])}', but trees hold its usages"
            structure.error(Rule.AMBIGUOUS, group, cause, "make those usages its members")
        elif members and inputs.isdisjoint(members) and not group.is_derived:
            cause = f"no member of the group '{label(group)}' is in a tree"
            structure.warning(
                Rule.UNREACHABLE_STEP, group, cause, "give it dependencies on the trees' events"
            )
    for top in forest.tops if not named.isdisjoint(kinds) else ():
        held = reachable([forest.gates[top]], faults.below)
        for usage in held:
            for kind in (kind for kind in occurrences.kinds(usage)[1:] if kind in named and kind in held):
                if not occurrences.is_reference(usage):
                    cause = f"a tree holds '{label(kind)}' and its usage '{label(usage)}' as two events"
                    remedy = "if they are one, link to the usage"
                    structure.warning(Rule.AMBIGUOUS, kind, cause, remedy)


def _warn_of_two_kinds(forest: Forest) -> None:
    """SysML v1 has no name for what a subtype inherits, so a link to the parent's member may well mean it."""
    occurrences = forest.study.occurrences
    if not any(e.owner and occurrences.is_type(e.owner) for e in forest.faults.nodes):
        return
    for top in forest.tops:
        held = reachable([forest.gates[top]], forest.faults.below)
        subtypes = (e.owner for e in held if isinstance(e.owner, hra.Block | hra.Activity))
        for subtype in dict.fromkeys(subtypes):
            for member in (m for m in subtype.children if m.is_derived and m not in held):
                if (general := occurrences.declaration(member)) in held and general.owner:
                    cause = f"a tree holds members of '{label(subtype)}', but the '{label(general)}'"
                    cause += f" of '{label(general.owner)}', which is another occurrence"
                    remedy = f"if that of '{label(subtype)}' is meant, redefine it there and link to that"
                    forest.structure.warning(Rule.AMBIGUOUS, general, cause, remedy)


def _warn_of_unused(forest: Forest) -> None:
    structure, occurrences = forest.structure, forest.study.occurrences
    used = {kind for element in forest.faults.nodes for kind in occurrences.kinds(element)}
    for element, role in structure.roles.items():
        is_event = isinstance(role, hra.BasicEvent | hra.HouseEvent) and not element.is_derived
        if is_event and element not in used and not occurrences.heirs(element):
            cause = f"the event '{label(element)}' is in no tree"
            remedy = "nest it directly in a gate, give a gate a dependency on it, or remove it"
            structure.warning(Rule.UNREACHABLE_STEP, element, cause, remedy)
