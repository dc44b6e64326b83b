"""Which changed inputs stand behind the difference between two versions of a result."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from mbse_hra.checks.changes import InputChange
from mbse_hra.checks.matching import Matching
from mbse_hra.model.classes import Element
from mbse_hra.model.navigation import label, qualified_name
from mbse_hra.model.results import Input, Result

_Key = tuple[str, object]
_Pair = tuple[Input | None, Input | None]

# Procedures and task models describe each step in words, with the figures that its ratings lead to.
_STEP = re.compile(r"(?:task|check); HEP ([^;]*)")
_SHORTENED = re.compile(r"\.\.\. #\w+$")
_NODE = re.compile(r"(?:activity|action|assignment)\[")
_RATED = re.compile(r"(?:^|; )(?:CPC sum -?\d+|no \w+ errors)")


class Explanation(NamedTuple):
    direct: tuple[InputChange, ...]
    """What someone changed: ratings, numbers, structure, table values."""
    incidental: tuple[InputChange, ...]
    """What differs as a consequence, such as a new rating's table row. It explains only as a last resort."""


class Causes:
    def __init__(
        self, twins: Mapping[Result, Result], matching: Matching, trees: Mapping[str, list[InputChange]]
    ) -> None:
        """``twins`` gives the old version of each new result that has one."""
        self._twins, self._matching, self._trees = twins, matching, trees
        self._known: dict[Result, Explanation] = {}
        self._successors = {old: new for new, old in twins.items() if old.element == new.element}

    def of(self, result: Result) -> Explanation:
        """For a new result that has a twin."""
        # Chains of results can be deeper than the interpreter's stack.
        pending = [result]
        while pending:
            top = pending[-1]
            if waiting := [
                used for used in self._uses(top) if used in self._twins and used not in self._known
            ]:
                pending += waiting
            elif pending.pop() not in self._known:
                self._known[top] = self._explain(self._twins[top], top)
        return self._known[result]

    def _uses(self, new: Result) -> list[Result]:
        """With the occurrences that had a result of their own, and now share one that it uses."""
        own = set(new.uses)
        followed = (self._successors.get(used) for used in self._twins[new].uses)
        others = [used for used in followed if used and used not in own]
        digests = {used.digest for used in own} if others else set()
        return [*new.uses, *(used for used in others if used.digest in digests)]

    def _explain(self, old: Result, new: Result) -> Explanation:
        direct: list[InputChange] = []
        incidental: list[InputChange] = []
        if old.method != new.method:
            direct.append(_change(new.subject, "method", old.method, new.method))
        below = [used for used in self._uses(new) if used in self._twins]
        is_shared = old.subject.is_derived or new.subject.is_derived or old.element != new.element
        for before, after in self._differing(old.inputs, new.inputs, is_shared):
            change, follows = _input_change(before, after, new.subject), _is_incidental(before, after)
            # The tags of a method that was given up need no listing.
            follows = follows or (after is None and old.method != new.method)
            if self._only_its_use_changed(before, after):
                follows = follows or old.method != new.method or new.method == "bdd"
                change = change._replace(element=new.element, element_id=new.subject.id)
            (incidental if follows else direct).append(change)
        starts = [used.subject for used in new.uses if used.kind == "initiating_event"]
        if new.kind != "initiating_event":
            direct += [change for start in (new.subject, *starts) for change in self._trees.get(start.id, ())]
        kept = {self._twins[used] for used in below}
        incidental += [_change(r.subject, r.measure, r.value, None) for r in old.uses if r not in kept]
        used_before = set(old.uses)
        for used in self._uses(new):
            if self._twins.get(used) not in used_before:
                incidental.append(_change(used.subject, used.measure, None, used.value))
            else:
                direct += self._known[used].direct
                incidental += () if direct else self._known[used].incidental
        return Explanation(tuple(dict.fromkeys(direct)), () if direct else tuple(dict.fromkeys(incidental)))

    def _only_its_use_changed(self, old: Input | None, new: Input | None) -> bool:
        """Whether both versions state the tag alike, though the result rests on it in only one."""
        item = new or old
        if (old and new) or item is None or item.element is None:
            return False
        other = self._matching.counterpart(item.element, is_old=new is None)
        return other is not None and any(
            vars(annotation).get(item.name) == item.value for annotation in other.annotations
        )

    def _differing(self, old: Iterable[Input], new: Iterable[Input], is_shared: bool) -> list[_Pair]:
        """Inputs are paired ever more loosely: those that are the same first, and they drop out."""
        matching = self._matching

        def old_holder(item: Input) -> str:
            return matching.id(item.element) if item.element else ""

        def new_holder(item: Input) -> str:
            return item.element.id if item.element else ""

        def reworded(item: Input) -> _Key:
            return str(matching.reworded(item.name)), matching.reworded(item.value)

        def plain(item: Input) -> _Key:
            return item.name, item.value

        before, after = list(dict.fromkeys(old)), list(dict.fromkeys(new))
        _pair_off(before, after, lambda i: (old_holder(i), plain(i)), lambda i: (new_holder(i), plain(i)))
        _pair_off(before, after, lambda i: (old_holder(i), reworded(i)), lambda i: (new_holder(i), plain(i)))
        pairs = _pair_off(
            before, after, lambda i: (old_holder(i), reworded(i)[0]), lambda i: (new_holder(i), i.name)
        )
        if is_shared:
            # The inputs of a shared result are held by the definition's members, and not by the occurrence's.
            _pair_off(before, after, lambda i: (_held(i), i.value), lambda i: (_held(i), i.value))
            pairs += _pair_off(before, after, lambda i: (_held(i), None), lambda i: (_held(i), None))
        # A rating may now come from another element: from the task itself, say, and not from its context.
        names = Counter(item.name for item in (*before, *after))

        def sole_name(item: Input) -> _Key:
            return item.name, None if names[item.name] == 2 else id(item)

        moved = _pair_off(before, after, sole_name, sole_name)
        pairs += [(a, b) for a, b in moved if a.value != b.value]
        return [*pairs, *((item, None) for item in before), *((None, item) for item in after)]


def _held(item: Input) -> str:
    return f"{label(item.element) if item.element else ''}.{item.name}"


def _pair_off(
    before: list[Input],
    after: list[Input],
    old_key: Callable[[Input], _Key],
    new_key: Callable[[Input], _Key],
) -> list[tuple[Input, Input]]:
    """Takes the inputs that have equal keys out of both lists."""
    waiting: dict[_Key, list[int]] = defaultdict(list)
    for place in reversed(range(len(before))):
        waiting[old_key(before[place])].append(place)
    taken = {waiting[key].pop(): item for item in after if waiting.get(key := new_key(item))}
    pairs = [(before[place], item) for place, item in taken.items()]
    paired = set(map(id, taken.values()))
    before[:] = [item for place, item in enumerate(before) if place not in taken]
    after[:] = [item for item in after if id(item) not in paired]
    return pairs


def _is_incidental(old: Input | None, new: Input | None) -> bool:
    if old is None or new is None:
        return any(item.via in ("table", "default") for item in (old, new) if item)
    then, now = str(old.value), str(new.value)
    if (first := _STEP.match(then)) and (second := _STEP.match(now)):
        rests = (_SHORTENED.sub("", rest) for rest in (then[first.end() :], now[second.end() :]))
        shorter, longer = sorted(rests, key=len)
        cut = _SHORTENED.search(then) or _SHORTENED.search(now)
        return first[1] != second[1] and (longer.startswith(shorter) if cut else longer == shorter)
    if _NODE.match(new.name):
        return _RATED.sub("", then) == _RATED.sub("", now)
    # A tree's digest, and the HEP of a step of a THERP sequence.
    return (new.via, new.name) == ("default", "structure") or (
        new.via == "inherited" and new.name.endswith(".hep")
    )


def _input_change(old: Input | None, new: Input | None, subject: Element) -> InputChange:
    item = new or old
    assert item is not None
    values = (old.value if old else None, new.value if new else None)
    if item.via == "table":
        return InputChange("", "", item.name, *values, item.location)
    holder = item.element or (old.element if old else None) or subject
    name = item.name.removeprefix(f"{label(holder)}.")
    return InputChange(qualified_name(holder), holder.id, name, *values, item.location or holder.location)


def _change(subject: Element, name: str, old: str | float | None, new: str | float | None) -> InputChange:
    return InputChange(qualified_name(subject), subject.id, name, old, new, subject.location)
