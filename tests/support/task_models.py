"""Small task models, described plainly, written as SysML v2 and generated from a seed.

Expressions are written so that Python reads them too, which lets ``task_interpreter`` run them.
"""

import random
from dataclasses import dataclass, field
from itertools import count

import pytest

from mbse_hra.analyses.options import Options
from mbse_hra.analyses.study import Study
from mbse_hra.api.analyzing import analyze
from mbse_hra.api.loading import load
from mbse_hra.foundation.diagnostics import Diagnostics, InputError
from mbse_hra.occurrences.expansion import Occurrences

OPERATORS = ("ord", "and_seq", "and_par", "or_seq", "or_par", "optor_seq", "optor_par", "xor_seq")
FUNCTIONS = ("observation", "interpretation", "planning", "execution")


@dataclass(eq=False)
class Act:
    """An activity if it has parts, a human action if it has a signal, else an assignment."""

    name: str
    operator: str = "ord"
    parts: list = field(default_factory=list)
    pre: str = ""
    rep: str = ""
    comp: str = ""
    signal: str = ""
    variable: str = ""
    value: str = ""
    cpc_sum: int | None = None
    off: tuple = ()
    person: str = "Operator"

    def walk(self):
        yield self
        for part in self.parts:
            yield from part.walk()


@dataclass
class Arrow:
    source: str
    target: str
    signal: str = ""
    guard: str = ""
    effect: tuple = ()
    probability: float | None = None


@dataclass
class Sketch:
    """``variables`` gives each one's values, the initial one first. So does ``states``."""

    roots: list
    states: tuple = ("Idle",)
    arrows: list = field(default_factory=list)
    variables: dict = field(default_factory=dict)
    outcomes: dict = field(default_factory=lambda: {"finished": "true"})
    ever: tuple = ()
    rules: str = "authors"
    end: str = ""
    cpc_sum: int | None = 4
    off: tuple = ()


def _cognition(holder):
    stated = "" if holder.cpc_sum is None else f"cpc_sum = {holder.cpc_sum}; "
    if holder.off:
        stated += f"switched_off = ({', '.join(f'CognitiveFunction::{name}' for name in holder.off)}); "
    return f"@Cognition {{ {stated}}}" if stated else ""


def _act(act, keyword):
    body = [_cognition(act)]
    if act.parts:
        conditions = {"precondition": act.pre, "repeat_condition": act.rep, "completion_condition": act.comp}
        tags = "".join(f'{tag} = "{text}"; ' for tag, text in conditions.items() if text)
        body.append(f"@TaskActivity {{ operator = TaskOperator::{act.operator}; {tags}}}")
        for at, part in enumerate(act.parts):
            body.append(_act(part, "then action" if at and act.operator == "ord" else "action"))
    if act.signal:
        body.append(f"@HumanAction {{ signal = {act.signal}.metadata; }}")
    if act.variable:
        body.append(f"assign {act.variable} := {act.value};")
    return "\n".join((f"{keyword} {act.name} {{", *filter(None, body), "}"))


def _variable(name, values):
    if isinstance(values[0], bool):
        return f"attribute {name} : Boolean := {str(values[0]).lower()};"
    if isinstance(values[0], int):
        span = f"@IntegerRange {{ minimum = {min(values)}; maximum = {max(values)}; }}"
        return f"attribute {name} : Integer := {values[0]} {{ {span} }}"
    return f"attribute {name} : {values[0].partition('::')[0]} := {values[0]};"


def _arrow(arrow):
    clauses = (
        arrow.signal and f"accept {arrow.signal}",
        arrow.guard and f"if {arrow.guard}",
        arrow.effect and "do assign {} := {}".format(*arrow.effect),
    )
    end = ";" if arrow.probability is None else f" {{ @Chance {{ probability = {arrow.probability}; }} }}"
    return f"transition first {arrow.source} {' '.join(filter(None, clauses))} then {arrow.target}{end}"


def sysml(sketch):
    acts = [act for root in sketch.roots for act in root.walk()]
    signals = sorted({holder.signal for holder in (*acts, *sketch.arrows)} - {""})
    enumerations = {v[0].partition("::")[0]: v for v in sketch.variables.values() if isinstance(v[0], str)}
    end = f'end_condition = "{sketch.end}";' if sketch.end else ""
    lines = [
        *(
            f"enum def {name} {{ {' '.join(value.partition('::')[2] + ';' for value in values)} }}"
            for name, values in enumerations.items()
        ),
        *(f"attribute def {signal};" for signal in signals),
        *(_variable(*item) for item in sketch.variables.items()),
        f"state def Machine {{ entry; then {sketch.states[0]};",
        *(f"state {state};" for state in sketch.states),
        *map(_arrow, sketch.arrows),
        "}",
    ]
    for person in dict.fromkeys(root.person for root in sketch.roots):
        lines += (
            f"part def {person} {{",
            *(_act(r, "action def") for r in sketch.roots if r.person == person),
            "}",
        )
    lines.append(
        f"part def Use {{ @TaskModel {{ rules = ErrorRules::{sketch.rules}; {end} }} {_cognition(sketch)}"
    )
    for name, condition in sketch.outcomes.items():
        ever = "ever = true;" if name in sketch.ever else ""
        lines.append(f'attribute {name} : Boolean {{ @Outcome {{ condition = "{condition}"; {ever} }} }}')
    return package("\n".join((*lines, "}")))


def package(body):
    return f"package P {{\nprivate import ScalarValues::*;\nprivate import HRA::*;\n{body}\n}}\n"


def saved(folder, model):
    """The path of a sketch or of SysML v2 text."""
    path = folder / "model.sysml"
    path.write_text(model if isinstance(model, str) else sysml(model), encoding="utf-8")
    return path


def analysed(folder, model, **options):
    return analyze(saved(folder, model), options=Options(**options))


def results(folder, model, **options):
    return {result.name: result for result in analysed(folder, model, **options).results}


def values(folder, model):
    return {name: result.value for name, result in results(folder, model, solver="exact").items()}


def study_of(folder, model):
    return Study(Occurrences(load(saved(folder, model)).model, Diagnostics()))


def errors(folder, model):
    with pytest.raises(InputError) as refusal:
        analysed(folder, model)
    return [found for found in refusal.value.diagnostics if found.severity == "error"]


def random_sketch(seed):
    """Seeds 0 to 15 give each operator at the root under each rule set, and each kind of leaf."""
    rng, numbers = random.Random(seed), count()
    levels = ("Level::low", "Level::high")
    leaves, variables = [
        ([{"signal": "A"}, {"signal": "B", "variable": "x", "value": "not x"}], {"x": (False, True)}),
        (
            [
                {"signal": "A", "variable": "x", "value": "Level::high"},
                {"signal": "B", "variable": "y", "value": "x"},
            ],
            {"x": levels, "y": levels},
        ),
        (
            [{"variable": "x", "value": "true"}, {"variable": "y", "value": "not x"}, {"signal": "A"}],
            {"x": (False, True), "y": (False, True)},
        ),
        ([{"signal": "A", "variable": "x", "value": "2"}, {"signal": "B"}], {"x": (1, 2, 3)}),
    ][(seed + seed // 8) % 4]
    facts = [f"{name} == {rng.choice(options)}" for name, options in variables.items()]
    facts = [fact.replace("True", "true").replace("False", "false") for fact in facts]

    def condition():
        return rng.choice(["", "", "Idle", "not Idle", rng.choice(facts), f"Busy or {rng.choice(facts)}"])

    def activity(operator, parts):
        return Act(f"a{next(numbers)}", operator, parts, condition(), condition(), condition())

    parts = [Act(f"h{next(numbers)}", **leaf) for leaf in leaves]
    rng.shuffle(parts)
    nested = slice(0, rng.choice([1, len(parts) - 1]))
    parts[nested] = [activity(rng.choice(OPERATORS), parts[nested])]
    rng.shuffle(parts)
    rng.choice(parts).cpc_sum = rng.choice([None, -4, 2])
    arrows = [
        Arrow("Idle", "Busy", "A", rng.choice(["", *facts]), probability=rng.choice([None, 0.7])),
        rng.choice(
            [Arrow("Busy", "Idle", "B"), Arrow("Busy", "Idle", "A"), Arrow("Busy", "Idle", probability=0.2)]
        ),
    ]
    return Sketch(
        [activity(OPERATORS[seed % 8], parts)],
        ("Idle", "Busy"),
        arrows,
        variables,
        {"busy": "Busy", "fact": facts[-1], "both": f"Busy and {facts[0]}"},
        ever=("both",),
        rules="gated" if seed // 8 % 2 else "authors",
        cpc_sum=rng.choice([-2, 0, 4]),
    )
