"""An independent figure for an untouched activity, from the readings in the manual.

It shares the readers with the product, and nothing of the occurrences or the analyses. Every loop runs once,
so the flows can be put in order; then each set of tokens that a run can hold is kept with its probability.
"""

from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import pairwise, product
from typing import NamedTuple

from mbse_hra.model.classes import Action, Activity, Flow, Node, Partition


class Arc(NamedTuple):
    source: object
    target: object
    flow: object = None
    is_object: bool = False


def trait(element, word):
    found = [each.partition("=") for each in getattr(element, "traits", ())]
    return next((value for name, _, value in found if name == word), None)


def kind(node):
    return "action" if isinstance(node, Action) else node.kind if isinstance(node, Node) else node[0]


def members(element):
    for child in element.children:
        yield from members(child) if isinstance(child, Partition) else [child] * (child.multiplicity != "*")
    for general in element.generals if isinstance(element, Activity) else ():
        hidden = {(type(child), child.name) for child in element.children if child.name}
        yield from (member for member in members(general) if (type(member), member.name) not in hidden)


def body(element):
    """The element whose steps it runs, if any."""
    if any(isinstance(member, Action) for member in members(element)):
        return element
    return next(filter(None, map(body, filter(None, [element.definition, *element.generals]))), None)


def closure(starts, arcs):
    found = set(starts)
    while more := {arc.target for arc in arcs if arc.source in found} - found:
        found |= more
    return found


def error(activity, hep, perfect=()):
    """``perfect`` has the ids of the steps that cannot go wrong."""
    return 1 - Game(hep, perfect).success(activity)


class Game:
    def __init__(self, hep, perfect):
        self.hep, self.perfect, self.known = hep, perfect, {}

    def success(self, element):
        inner = body(element)
        if inner is None or (inner is not element and self.calls(inner, element)):
            return 1 if element.id in self.perfect else 1 - self.hep
        if inner not in self.known:
            self.known[inner] = self.play(*drawn(inner))
        return self.known[inner]

    def calls(self, activity, step):
        seen, pending = set(), [activity]
        while pending:
            fresh = {m for m in members(pending.pop()) if isinstance(m, Action)} - seen
            seen |= fresh
            pending += filter(None, map(body, fresh))
        return step in seen

    def play(self, nodes, arcs):
        arcs = once_round(with_starts(nodes, arcs))
        order = TopologicalSorter()
        for arc in arcs:
            order.add(arc.target, arc.source)
        order, fired = list(order.static_order()), set()
        runs = {frozenset(arc for arc in arcs if arc.source == START): 1.0}
        for node in order:
            runs = self.fire(node, arcs, runs, fired)
        # A join that still waits goes on with what has come, unless the run has ended elsewhere.
        for at, join in enumerate(order):
            if kind(join) == "join":
                runs = self.fire(join, arcs, runs, fired, is_patient=False)
                for node in order[at + 1 :]:
                    runs = self.fire(node, arcs, runs, fired)
        return sum(runs.values())

    def fire(self, node, arcs, runs, fired, is_patient=True):
        """``runs`` has each set of tokens, with the probability of reaching it with no error."""
        if kind(node) == "final":
            return runs
        incoming, after = {arc for arc in arcs if arc.target == node}, defaultdict(float)
        controls = {arc for arc in incoming if not arc.is_object}
        outcomes, weight = list(ways(node, [arc for arc in arcs if arc.source == node])), 1
        if kind(node) == "action":
            times = trait(node, "loop") or node.multiplicity
            weight = self.success(node) ** (int(times) if times.isdecimal() else 1)
        has_fired = node in fired
        for tokens, chance in runs.items():
            if kind(node) != "join":
                can_run = tokens & (
                    controls if controls and kind(node) in ("action", "decision") else incoming
                )
            elif is_patient:
                can_run = incoming <= tokens
            else:
                has_ended = any(kind(arc.target) == "final" for arc in tokens)
                can_run = (tokens & controls and not has_ended) or (tokens & incoming and not has_fired)
            if not can_run:
                after[tokens if kind(node) == "join" else tokens - incoming] += chance
                continue
            fired.add(node)
            for taken, share in outcomes:
                after[(tokens - incoming) | taken] += chance * share * weight
        return after


START = ("start",)


def drawn(activity):
    """Its nodes and arcs. A flow to or from something inside a step counts as that step's."""
    nodes = [m for m in members(activity) if isinstance(m, Action | Node)]
    around = members(activity.owner) if isinstance(activity, Action) and activity.owner else ()
    flows = [m for m in (*members(activity), *around) if isinstance(m, Flow) and m.sources and m.targets]

    def level(end):
        return end if end is None or end in nodes else level(end.owner)

    arcs = [Arc(level(f.sources[0]), level(f.targets[0]), f, bool(f.carries_object)) for f in flows]
    arcs = [
        a for a in arcs if a.source and a.target and (a.source is not a.target or a.source in a.flow.sources)
    ]
    return nodes, arcs or [Arc(*pair) for pair in pairwise(n for n in nodes if isinstance(n, Action))]


def with_starts(nodes, arcs):
    """The drawn start, and then each step that nothing leads to."""
    sources = [node for node in nodes if not any(arc.target is node for arc in arcs)]
    starts = [node for node in sources if kind(node) in ("initial", "object_node")]
    if not any(kind(arc.source) == "initial" for arc in arcs):
        starts = sources
    usual = closure(starts, arcs)
    for node in sorted(nodes, key=lambda node: kind(node) not in ("merge", "action")):
        onward = closure([node], arcs)
        is_first = all(other in onward for other in nodes if node in closure([other], arcs))
        if is_first and any(kind(n) == "action" for n in onward - closure(starts, arcs)):
            starts.append(node)
    # What comes from such a step is waited for, but does not start a step on the drawn path.
    arcs = [
        arc._replace(is_object=True) if arc.source not in usual and arc.target in usual else arc
        for arc in arcs
    ]
    reached = closure(starts, arcs)
    return [*(Arc(START, node) for node in starts), *(arc for arc in arcs if arc.source in reached)]


def branches(node, outgoing):
    if kind(node) in ("decision", "way out"):
        return outgoing
    guarded = [arc for arc in outgoing if arc.flow and (arc.flow.guard or trait(arc.flow, "probability"))]
    if kind(node) == "fork" or not any(not arc.is_object for arc in guarded):
        return [] if kind(node) == "fork" else guarded
    return [arc for arc in outgoing if arc in guarded or not arc.is_object]


def ways(node, outgoing):
    """Each set of arcs that can get tokens when the node runs, with its probability."""
    choices = branches(node, outgoing)
    optional = [a for a in outgoing if kind(node) == "fork" and a.flow and a.flow.guard]
    always = frozenset(outgoing) - {*choices, *optional}
    stated = {arc: float(written) for arc in choices if (written := trait(arc.flow, "probability"))}
    shares = {
        arc: stated.get(arc, 0) or (1 - sum(stated.values())) / (len(choices) - len(stated))
        for arc in choices
    }
    for taken in product(*([(), (arc,)] for arc in optional)):
        for choice, share in shares.items() or [(None, 1)]:
            yield always.union(filter(None, [choice]), *taken), share / 2 ** len(optional)


def back_arcs(arcs):
    """Those that lead to a step on the path that came to them, the drawn flows before the objects."""
    found, seen = [], set()

    def visit(node, path):
        seen.add(node)
        for arc in sorted((arc for arc in arcs if arc.source == node), key=lambda arc: arc.is_object):
            if arc.target in path:
                found.append(arc)
            elif arc.target not in seen:
                visit(arc.target, path | {arc.target})

    visit(START, {START})
    return found


def once_round(arcs):
    """Makes each loop, the smallest first, run its whole body and then leave by its test's way out."""
    while back := back_arcs(arcs):
        forward = [arc for arc in arcs if arc not in back]
        reverse = [Arc(arc.target, arc.source) for arc in forward]
        bodies = {arc: closure([arc.target], forward) & closure([arc.source], reverse) for arc in back}
        tests = {arc: loop_test(arc.target, inside, arcs, forward) for arc, inside in bodies.items()}
        for arc in back:
            whole = set().union(*(bodies[other] for other in back if other.target == arc.target))
            if loop_test(arc.target, whole, arcs, forward) is None:
                tests[arc] = None
        first = min(back, key=lambda arc: len(bodies[arc]))
        test = tests[first]
        closing = [arc for arc in back if arc.target == first.target and tests[arc] == test]
        inside = set().union(*(bodies[arc] for arc in closing))
        out = ("way out", first)
        exits = (
            [a for a in branches(test, [a for a in arcs if a.source == test]) if a.target not in inside]
            if test
            else []
        )
        arcs = [
            arc._replace(target=out) if arc in closing else arc._replace(source=out) if arc in exits else arc
            for arc in arcs
        ]
    return arcs


def loop_test(head, inside, arcs, forward):
    """The decision that can end it before any work is done, or else the last that can."""
    found = [
        node
        for node in inside
        if any(a.target not in inside for a in branches(node, [a for a in arcs if a.source == node]))
    ]
    found.sort(key=lambda node: len(closure([node], forward) & inside), reverse=True)
    if not found:
        return None
    before = closure([head], [a for a in forward if a.source != found[0] and a.target in inside])
    return found[-1] if any(kind(node) == "action" for node in before) else found[0]
