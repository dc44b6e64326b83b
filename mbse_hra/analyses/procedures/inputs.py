"""What a procedure's results rest on, in terms that do not change with ids, order or the model's format."""

from __future__ import annotations

from hashlib import sha256

from mbse_hra.analyses.procedures.description import Description, Observed
from mbse_hra.analyses.procedures.scenarios import in_scenario
from mbse_hra.analyses.procedures.steps import ACTIONS, DECISIONS, Edge, Step
from mbse_hra.analyses.procedures.vocabulary import Vocabulary
from mbse_hra.engines.expressions.printing import to_sysml
from mbse_hra.engines.expressions.tree import TRUE, Expression, Name, Operation, keys, substitute
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Chance, Defect, Repetition
from mbse_hra.model.navigation import label
from mbse_hra.model.reflection import Via
from mbse_hra.model.results import Input, tag_input

_WIDEST = 90


def shared_inputs(description: Description) -> list[Input]:
    """Those of every result. The tasks' own ratings are in the results that it uses."""
    root, scenarios = description.flowchart.root, description.scenarios
    declaration = description.vocabulary.study.occurrences.declaration
    found = [item for period in scenarios.periods for item in period.inputs]
    found += {
        (item.element and declaration(item.element), item.value): item
        for item in description.declarations.inputs
    }.values()
    for repeat in description.repeats if description.rounds else ():
        if repeat.repeats == "new_work":
            via: Via = "model" if repeat.holder else "default"
            step, said = repeat.decision, f"new work by {_next([repeat.decision.branches[repeat.branch]])}"
            found.append(Input(f"{step.path}.repeats", said, via, step.element.location, step.element))
    for key, probability in description.vocabulary.defects.items():
        attribute = description.vocabulary.attribute(key)
        if probability is not None and (defect := own(attribute, Defect)):
            found.append(tag_input(attribute, defect, "probability")._replace(name=f"{key}.probability"))
    if description.procedure.perfect:
        origin = description.procedure.origin("perfect")
        names = "; ".join(sorted(step.path for step in scenarios.perfect))
        found.append(Input("perfect", _brief(names), origin.via, origin.location, root.element))
    found.append(Input("start", _brief(_first(description, root)), location=root.element.location))
    for step in description.options:
        element = declaration(step.element)
        found += [
            Input(step.path, _brief(line), location=element.location, element=element)
            for line in _outline(description, step)
        ]
        if step.rounds and (stated := own(step.element, Repetition)) and stated.rounds:
            found.append(tag_input(element, stated, "rounds")._replace(name=f"{label(element)}.rounds"))
        if not step.implied and (chance := own(step.element, Chance)):
            given = [
                tag_input(element, chance, t)
                for t in ("probability", "otherwise")
                if getattr(chance, t) is not None
            ]
            found += [item._replace(name=f"{step.path}.{item.name}") for item in given]
    return found


def own_inputs(description: Description, observed: Observed) -> list[Input]:
    """Those of the error or of one outcome."""
    if (outcome := observed.outcome) is not None:
        when = [tag_input(observed.element, outcome, "ever")] if outcome.ever else []
        at = outcome.place("condition")
        return [
            Input("condition", _brief(shown(observed.condition, description.vocabulary)), location=at),
            *when,
        ]
    at = description.procedure.place("error")
    via: Via = "model" if description.procedure.error else "default"
    return [Input("error", _brief(shown(observed.condition, description.vocabulary)), via, at)]


def shown(expression: Expression, vocabulary: Vocabulary) -> str:
    """A checked expression, with its questions about steps in words."""
    words = vocabulary.statuses.words
    spelt = {
        key: Name(f"({words[key]})" if key in words else vocabulary.spellings.get(key, key))
        for key in keys(expression)
    }
    return to_sysml(_sorted(substitute(expression, spelt)), str)


def _brief(text: str) -> str:
    """Text that fits a table, and still changes whenever the whole does."""
    if len(text) <= _WIDEST:
        return text
    return f"{text[: _WIDEST - 18]}... #{sha256(text.encode('utf-8', 'surrogatepass')).hexdigest()[:12]}"


def _sorted(expression: Expression) -> Expression:
    """The default error lists the defects in model order."""
    if isinstance(expression, Operation) and expression.operator == "or":
        return Operation("or", tuple(sorted(expression.operands, key=to_sysml)))
    return expression


def _outline(description: Description, step: Step) -> list[str]:
    """The step's kind, HEPs and successors, then a line for each branch and change."""
    parts = [step.kind]
    if step.kind in ("task", "check"):
        bounds, estimates = description.scenarios.bounds, description.scenarios.estimates[step.element]
        heps = ["/".join(dict.fromkeys(repr(in_scenario(e, bound)) for bound in bounds)) for e in estimates]
        named = [
            f"{label(p.element)} {hep}"
            for p, hep in zip(description.scenarios.periods, heps, strict=True)
            if p.element
        ]
        parts.append(f"HEP {heps[0] if len(set(heps)) == 1 else ', '.join(sorted(named))}")
    if step.kind == "submodel":
        parts.append(f"starts with {_first(description, step)}")
        variables = {variable.key for variable in description.declarations.variables}
        if afresh := sorted(variables.intersection(description.vocabulary.locals_of(step))):
            parts.append(
                f"resets {', '.join(sorted(map(description.vocabulary.spellings.__getitem__, afresh)))}"
            )
    exits = [_next([edge]) for edge in step.branches]
    ways = []
    for option in description.options[step]:
        changes = ", ".join(
            f"{description.vocabulary.spellings.get(key, key)} := {shown(new, description.vocabulary)}"
            for key, new in sorted(option.updates.items())
        )
        words = [f"if {shown(option.guard, description.vocabulary)}"] if option.guard != TRUE else []
        if option.rate and option.rate.dependence != "zero":
            words.append(f"{option.rate.dependence} dependence")
        if option.rate and option.rate.given is not None and option.guard != TRUE:
            words.append(f"where it fails with {option.rate.given!r}")
        words += [f"with {option.share:.15g}"] if option.share != 1 else []
        words += [changes] if changes else []
        if option.erred and changes:
            ways.append(" ".join(["on error", *words]))
        elif not (option.erred or option.fault) and (words or exits):
            ways.append(" ".join([*words, *([f"to {exits[option.exit]}"] if exits else [])]))
    if step.kind == "check":
        right = {option.exit for option in description.options[step] if not (option.erred or option.fault)}
        ways += [f"only on error to {to}" for at, to in enumerate(exits) if at not in right]
    always = [edge for edge in step.outgoing if not edge.is_branch]
    return ["; ".join([*parts, *([f"then {_next(always)}"] if always else [])]), *sorted(ways)]


def _first(description: Description, submodel: Step) -> str:
    return _next(description.flowchart.orderings[submodel].start)


def _next(edges: list[Edge]) -> str:
    """The steps that the edges lead to. Control nodes have other names in each format, or none."""
    found, seen, pending = set(), set(), [edge.target for edge in edges]
    while pending:
        step = pending.pop()
        if step.kind in (*ACTIONS, *DECISIONS):
            found.add(step.name)
        elif step not in seen:
            seen.add(step)
            pending += [edge.target for edge in step.outgoing]
    return " and ".join(sorted(found)) or "the end"
