"""A plain, slow interpreter of task models that shares no code or data with the package: the tests' oracle.

It follows the guards of Bolton, Zheng and Kang (2021), with the settlements of docs/task-models.md.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import pairwise, product

import numpy as np
from scipy.sparse import csc_array, identity
from scipy.sparse.linalg import spsolve

READY, EXECUTING, DONE = "Ready", "Executing", "Done"

# The paper's Table 4: C, a, b and c.
_REGRESSION = {
    "observation": (-2.0775, 0.0055, -0.2458, 0.2840),
    "interpretation": (-1.3495, 0.0041, -0.2046, 0.2244),
    "planning": (-2.0, 0.0052, -0.2828, 0.4019),
    "execution": (-2.412, 0.0065, -0.286, 0.4079),
}


def hep(function, total):
    """The paper's equation 5."""
    nominal, a, b, c = _REGRESSION[function]
    return 10**nominal if total is None else min(1, 10 ** (nominal + a * total**2 + b * total + c))


@cache
def _code(text):
    return compile(" ".join(f"'{word}'" if "::" in word else word for word in text.split()), "sketch", "eval")


class Interpreter:
    """A state is a dict of every act's execution state, every variable's value and the machine's state."""

    def __init__(self, sketch):
        self.sketch = sketch
        self.acts = [act for root in sketch.roots for act in root.walk()]
        self.parent = {part: act for act in self.acts for part in act.parts}
        self.person = {act: root.person for root in sketch.roots for act in root.walk()}
        self.errors_seen = set()
        self.draws = list(self._draws())

    def _probability(self, act, function):
        line = [act]
        while line[-1] in self.parent:
            line.append(self.parent[line[-1]])
        line.append(self.sketch)
        if any(function in holder.off for holder in line):
            return 0
        return hep(function, next((holder.cpc_sum for holder in line if holder.cpc_sum is not None), None))

    def _draws(self):
        """Each with its probability and its failed (act, function) pairs."""
        dice = []
        for person, function in product(dict.fromkeys(self.person.values()), _REGRESSION):
            heps = {act: self._probability(act, function) for act in self.acts if self.person[act] == person}
            spans = pairwise(sorted({0, 1, *heps.values()}))
            dice.append([(b - a, {(act, function) for act, p in heps.items() if b <= p}) for a, b in spans])
        for faces in product(*dice):
            yield math.prod(p for p, _ in faces), set().union(*(failed for _, failed in faces))

    def value(self, text, state):
        names = {name: name == state["machine"] for name in self.sketch.states}
        return eval(_code(text), {"true": True, "false": False, "Done": DONE}, names | state)

    def ended(self, state):
        return self.value(self.sketch.end or f"{self.sketch.roots[0].name} == Done", state)

    def _start(self, act, state):
        parent = self.parent.get(act)
        if parent is None:
            return all(state[r.name] != EXECUTING for r in self.sketch.roots if r.person == act.person)
        siblings = [state[part.name] for part in parent.parts if part is not act]
        at = parent.parts.index(act)
        if state[parent.name] != EXECUTING:
            return False
        if parent.operator == "ord":
            return at == 0 or state[parent.parts[at - 1].name] == DONE
        if parent.operator == "xor_seq":
            return all(sibling == READY for sibling in siblings)
        return parent.operator.endswith("par") or EXECUTING not in siblings

    def _activity(self, act, state):
        """Each move: its kind, whether it is enabled given the failed functions, and its changes."""
        start, now, gated = self._start(act, state), state[act.name], self.sketch.rules == "gated"
        parts = [state[part.name] for part in act.parts]
        if act.operator in ("ord", "and_seq", "and_par"):
            end = set(parts) == {DONE}
        else:
            end = EXECUTING not in parts and (DONE in parts or act.operator.startswith("optor"))
        pre = self.value(act.pre or "true", state)
        rep, comp = self.value(act.rep or "false", state), self.value(act.comp or "false", state)
        reset = {below.name: READY for below in act.walk()}
        executing, done, again = {act.name: EXECUTING}, {act.name: DONE}, reset | {act.name: EXECUTING}

        def normal(holds, interpreted, changes):
            return (
                "normal",
                lambda f: holds and not f("planning") and not (interpreted and f("interpretation")),
                changes,
            )

        def error(kind, planned, interpreted, changes):
            return (
                kind,
                lambda f: (planned and f("planning")) or (interpreted and f("interpretation")),
                changes,
            )

        if now == READY:
            quiet = all(state[below.name] != EXECUTING for below in act.walk())
            due = start and pre and not comp
            yield normal(due and quiet, act.pre or act.comp, executing)
            yield normal(start and comp and act in self.parent, True, done)
            yield error("omission", start and not comp, start and not comp and act.comp, done)
            yield error("delay", due, due and (act.pre or act.comp), {})
            yield error("intrusion", not due, (not pre or comp) and (start or not gated), executing)
        elif now == EXECUTING:
            yield normal(end and (comp if act.comp else not rep), act.comp or act.rep, done)
            yield normal(end and rep and not comp, True, again)
            late = end and (comp or rep or not (act.comp or act.rep))
            yield error("delay", late, late and (act.pre or act.comp or act.rep), {})
            misread = (act.rep and not rep) or comp
            yield error("restart", not end or misread, misread and (end or not gated), again)
            unmet = act.comp and not comp
            yield error("omission", not end or unmet, act.comp and comp != end if gated else unmet, done)
        else:
            yield normal(act not in self.parent, False, reset)
            yield error("intrusion", True, False, again)

    def _leaf(self, act, state):
        function = "execution" if act.signal else "observation"
        performed = {act.name: EXECUTING if act.signal else DONE}
        peers = [
            other
            for other in self.acts
            if not other.parts
            and bool(other.signal) == bool(act.signal)
            and self.person[other] == self.person[act]
        ]

        def doing(other, value=None):
            changes = performed | {"signal": other.signal}
            if other.variable:
                changes[other.variable] = self.value(other.value, state) if value is None else value
            return changes

        def sets_value(other):
            return other.variable and not (other.signal and other.value == f"not {other.variable}")

        def error(kind, changes):
            return kind, lambda failed: failed(function), changes

        if state[act.name] == EXECUTING:
            yield "normal", lambda _: True, {act.name: DONE}
        elif state[act.name] == DONE or not self._start(act, state):
            yield error("intrusion", doing(act))
        else:
            yield "normal", lambda failed: not failed(function), doing(act)
            yield error("omission", {act.name: DONE})
            yield error("delay", {})
            yield from (error("wrong_action", doing(other)) for other in peers if other is not act)
            if sets_value(act):
                right, allowed = self.value(act.value, state), self.sketch.variables[act.variable]
                yield from (error("wrong_value", doing(act, value)) for value in allowed if value != right)
                for other in {(o.signal, o.variable): o for o in peers if sets_value(o)}.values():
                    alike = repr(self.sketch.variables[other.variable]) == repr(allowed)
                    if alike and (other.signal, other.variable) != (act.signal, act.variable):
                        yield error("wrong_target", doing(other, right))

    def _fire(self, state, signal):
        """The machine's results for a signal, or with an empty one for its chance after a step."""
        rest, arrows = (
            1,
            [
                arrow
                for arrow in self.sketch.arrows
                if (arrow.source, arrow.signal) == (state["machine"], signal)
                and self.value(arrow.guard or "true", state)
            ],
        )
        for arrow in sorted(arrows, key=lambda arrow: arrow.probability is None):
            effect = {arrow.effect[0]: self.value(arrow.effect[1], state)} if arrow.effect else {}
            probability = rest if arrow.probability is None else arrow.probability
            rest -= probability
            yield probability, state | effect | {"machine": arrow.target}
        if rest > 1e-12:
            yield rest, state

    def successors(self, state):
        """Pairs of a probability and a state. ``due`` marks the system's turn."""
        if state["due"]:
            return list(self._fire(state | {"due": False}, ""))
        moves = []
        for act in self.acts:
            moves += ((act, *move) for move in (self._activity if act.parts else self._leaf)(act, state))
            if state[act.name] == DONE and act in self.parent and state[self.parent[act].name] == READY:
                moves.append((act, "normal", lambda _: True, {below.name: READY for below in act.walk()}))
        chances = defaultdict(float)
        for probability, failed in self.draws:
            enabled = [at for at, (act, _, test, _) in enumerate(moves) if test(lambda f: (act, f) in failed)]  # noqa: B023
            for at in enabled or [None]:
                chances[at] += probability / max(len(enabled), 1)
        found, timed = [], any(not arrow.signal for arrow in self.sketch.arrows)
        for at, chance in chances.items():
            act, kind, _, changes = (None, "normal", None, {}) if at is None else moves[at]
            if kind != "normal":
                self.errors_seen.add(
                    ("activity" if act.parts else "action" if act.signal else "assignment", kind)
                )
            after = state | changes | {"due": timed}
            signal = after.pop("signal", "")
            found += (
                (chance * p, result) for p, result in (self._fire(after, signal) if signal else [(1, after)])
            )
        return found

    def initial(self):
        values = {name: options[0] for name, options in self.sketch.variables.items()}
        return (
            {act.name: READY for act in self.acts} | values | {"machine": self.sketch.states[0], "due": False}
        )

    def solve(self):
        """Each outcome's probability, from the whole chain."""
        states = [self.initial()]
        numbers, edges = {tuple(states[0].values()): 0}, []
        for source, state in enumerate(states):
            for probability, target in [] if self.ended(state) else self.successors(state):
                if numbers.setdefault(tuple(target.values()), len(states)) == len(states):
                    states.append(target)
                edges.append((probability, source, numbers[tuple(target.values())]))
        probabilities, sources, targets = map(np.array, zip(*edges, strict=True))
        step = csc_array((probabilities, (sources, targets)), shape=(len(states),) * 2)
        found = {}
        for name, condition in self.sketch.outcomes.items():
            hit = np.array(
                [self.value(condition, s) and (name in self.sketch.ever or self.ended(s)) for s in states]
            )
            leads = hit.copy()
            while (more := ~leads & (step @ leads > 0)).any():
                leads |= more
            inner = np.flatnonzero(leads & ~hit)
            value = hit.astype(float)
            if len(inner):
                value[inner] = spsolve(
                    csc_array(identity(len(inner))) - step[inner][:, inner], (step @ value)[inner]
                )
            found[name] = value[0]
        return found
