"""Seeded random procedures, and their measures by brute force.

The reference keeps every step's status in its states, as the paper does, and shares no code with the package.
"""

import random
from dataclasses import dataclass, field

import numpy as np

COUPLING = {"low": 1 / 20, "moderate": 1 / 7, "high": 1 / 2}


@dataclass(eq=False)
class Node:
    name: str
    kind: str
    p: float = 0.0
    other: int = 0
    """For a decision, the sibling that `no` leads to; `yes` leads to the next."""
    asks: tuple = ()
    """What a check wants to be correct: steps, or None for the defect."""
    clears: bool = False
    depends: tuple = ()
    inner: list = field(default_factory=list)


class RandomProcedure:
    def __init__(self, seed):
        self._random = draw = random.Random(seed)
        self.fallible = []
        self.defect = draw.choice([0.1, 0.4])
        self.top = self._nodes("s", 5, draw.randrange(5))

    def _nodes(self, stem, count, nested=None):
        draw, found = self._random, []
        for at in range(count):
            tasks = [node for node in self.fallible if node.kind == "task"]
            kind = (
                draw.choice(["task", "check", "check", "chance", "machine"])
                if tasks and (stem, at) != ("t", 1)
                else "task"
            )
            node = Node(
                f"{stem}{at}", "submodel" if at == nested else kind, draw.choice([0.3, 0.05, 1e-3, 1e-5])
            )
            node.other = draw.choice([other for other in range(count + 1) if other != at + 1])
            if node.kind == "submodel":
                node.inner = self._nodes("t", 3)
            elif node.kind == "chance":
                node.p = draw.choice([0.5, 0.9])
            else:
                node.asks = tuple(draw.sample([None, *tasks], min(2, len(tasks) + 1))[: draw.randint(1, 2)])
                node.clears = draw.random() < 0.5
                if found and found[-1].kind == "task" and node.kind != "machine" and draw.random() < 0.4:
                    node.depends = (found[-1], draw.choice(list(COUPLING)))
                self.fallible.append(node)
            found.append(node)
        return found

    def text(self):
        return (
            f"attribute flaw : Boolean {{ @Defect {{ probability = {self.defect}; }} }}\n"
            'attribute flawed : Boolean { @Outcome { condition = "flaw"; } }\n' + self._text(self.top)
        )

    def _text(self, nodes):
        names = [*(node.name for node in nodes), "done"]
        lines = [f"first start; then {names[0]};"]
        for at, node in enumerate(nodes):
            body = self._text(node.inner) if node.inner else self._annotations(node)
            if node.kind in ("check", "chance"):
                lines.append(
                    f"decide {node.name} {{ {body} }} if true then {names[at + 1]}; else {names[node.other]};"
                )
            else:
                lines.append(f"action {node.name} {{ {body} }} then {names[at + 1]};")
        return "\n".join(lines)

    def _annotations(self, node):
        given = node.kind in ("chance", "machine")
        text = f"@Chance {{ probability = {node.p}; }}" if given else f"@Direct {{ hep = {node.p}; }}"
        if node.kind in ("check", "chance"):
            text += " @Repetition { repeats = Repeats::rework; }"
        if node.kind == "check":
            condition = " and ".join(f"{asked.name}.correct" if asked else "not flaw" for asked in node.asks)
            text += f' @Criterion {{ condition = "{condition}"; }}'
        if node.kind == "task" and node.clears:
            text += " @DefectEffect { clears = flaw.metadata; }"
        if node.depends:
            earlier, level = node.depends
            text += (
                f" @HumanTask {{ depends_on = {earlier.name}.metadata; dependence = Dependence::{level}; }}"
            )
        return text

    def path(self, node):
        return next((f"{top.name}::{node.name}" for top in self.top if node in top.inner), node.name)

    def _moves(self, place, flaw, wrong, perfect):
        """A place is an index at the top, and one in the sub-model there. `wrong` holds the statuses."""
        outer, inner = place
        top = self.top[outer]
        if top.inner and inner == len(top.inner):
            yield 1.0, (outer + 1, 0), flaw, wrong
            return
        node, at = (top.inner[inner], inner) if top.inner else (top, outer)
        yes, no = (((outer, to) if top.inner else (to, 0)) for to in (at + 1, node.other))
        if node.kind == "chance":
            yield node.p, yes, flaw, wrong
            yield 1 - node.p, no, flaw, wrong
            return
        p = node.p
        if node.depends and node.depends[0].name in wrong:
            coupling = COUPLING[node.depends[1]]
            p = (1 - coupling) * p + coupling * wrong[node.depends[0].name]
        p = 0.0 if node is perfect else p
        answer = all(wrong.get(asked.name) is False if asked else not flaw for asked in node.asks)
        for erred, weight in ((False, 1 - p), (True, p)):
            to = no if node.kind == "check" and answer == erred else yes
            mended = node.kind == "task" and node.clears and not erred
            if weight:
                yield weight, to, flaw and not mended, wrong | {node.name: erred}

    def visits(self, perfect=None, stop=lambda place, wrong: False):
        """The expected visits to each (place, defect, statuses), or None if a run may never end."""
        states = [((0, 0), True, {}), ((0, 0), False, {})]
        numbers = {(place, flaw, frozenset()): at for at, (place, flaw, _) in enumerate(states)}
        entries = []
        for at, (place, flaw, wrong) in enumerate(states):
            if place[0] < len(self.top) and not stop(place, wrong):
                for weight, *state in self._moves(place, flaw, wrong, perfect):
                    to = numbers.setdefault((*state[:2], frozenset(state[2].items())), len(states))
                    states += [tuple(state)] * (to == len(states))
                    entries.append((at, to, weight))
        found = _eliminated(len(states), entries, [self.defect, 1 - self.defect])
        return None if found is None else list(zip(states, found, strict=True))

    def at_end(self, visits, holds):
        return sum(
            count
            for (place, flaw, wrong), count in visits
            if place[0] == len(self.top) and holds(flaw, wrong)
        )

    def error(self, visits):
        work = [node.name for node in self.fallible if node.kind != "check"]
        return self.at_end(visits, lambda flaw, wrong: flaw or any(map(wrong.get, work)))

    def ever(self, holds):
        return sum(count for (place, _, wrong), count in self.visits(stop=holds) if holds(place, wrong))


def _eliminated(count, entries, start):
    """Grassmann, Taksar and Heyman's elimination, which never subtracts. The last column means leaving."""
    moves = np.zeros((count + 1, count + 1))
    for source, target, weight in entries:
        moves[source, target] += weight
    moves[~moves.any(axis=1), count] = 1
    moves[count] = 0
    moves[count, : len(start)] = start
    leaving = np.zeros(count)
    for at in range(count):
        leaving[at] = moves[at, at + 1 :].sum()
        if not leaving[at]:
            return None
        rows = at + 1 + np.flatnonzero(moves[at + 1 :, at])
        moves[rows, at + 1 :] += np.outer(moves[rows, at], moves[at, at + 1 :] / leaving[at])
    visits = np.append(np.zeros(count), 1)
    for at in reversed(range(count)):
        visits[at] = visits[at + 1 :] @ moves[at + 1 :, at] / leaving[at]
    return visits[:count]
