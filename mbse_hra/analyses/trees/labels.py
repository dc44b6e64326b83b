"""The names and ids by which gates and events appear in results."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence

from mbse_hra.analyses.study import Study
from mbse_hra.foundation.graphs import reachable, reverse
from mbse_hra.model.annotations import own, tags
from mbse_hra.model.classes import Element, InitiatingEvent, TreeStatement
from mbse_hra.model.navigation import label, qualified_name


class Labels:
    """An occurrence goes by its declaration, unless the trees that it is part of hold another of the same."""

    def __init__(
        self, study: Study, elements: Sequence[Element], below: Mapping[Element, Sequence[Element]]
    ) -> None:
        declarations = {element: study.occurrences.declaration(element) for element in elements}
        declared = _distinct_names(dict.fromkeys(declarations.values()))
        self.names = {element: declared[declaration] for element, declaration in declarations.items()}
        self.ids = {element: element.id for element in elements}
        above, seen = reverse(below) if any(e.is_derived for e in elements) else {}, set[Element]()
        # An event tree may join any fault trees that no definition holds.
        joined = (
            [e for e in elements if not study.occurrences.template(e)] if study.has(InitiatingEvent) else []
        )
        for start in (joined, *([element] for element in elements if element.is_derived)) if above else ():
            if seen.isdisjoint(start):
                seen.update(tree := reachable(start, lambda e: (*below.get(e, ()), *above[e])))
                counts = Counter(declarations[element] for element in tree)
                self.names |= _distinct_names([e for e in tree if counts[declarations[e]] > 1])
                for element in tree:
                    if counts[declarations[element]] == 1 and _is_as_declared(
                        study, element, declarations[element]
                    ):
                        self.ids[element] = declarations[element].id


def _is_as_declared(study: Study, element: Element, declaration: Element) -> bool:
    if result := study.main_result(element):
        return result.subject is declaration
    first, second = own(element, TreeStatement), own(declaration, TreeStatement)
    return first is not None and second is not None and not element.children and tags(first) == tags(second)


def _distinct_names(elements: Iterable[Element]) -> dict[Element, str]:
    """Labels, with as many owners as it takes to tell equal ones apart."""
    names = {element: label(element) for element in elements}
    alike: dict[str, list[Element]] = defaultdict(list)
    counts = Counter(names.values())
    for element, name in names.items():
        if counts[name] > 1:
            alike[name].append(element)
    for sharers in alike.values():
        paths = [qualified_name(element).split("::") for element in sharers]
        endings = Counter(tuple(path[start:]) for path in paths for start in range(len(path)))
        for element, path in zip(sharers, paths, strict=True):
            starts = (s for s in reversed(range(len(path))) if endings[tuple(path[s:])] == 1)
            names[element] = "::".join(path[next(starts, 0) :])
    return names
