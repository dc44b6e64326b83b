"""Writes a study as a side file: SysML v2 text that names the elements of a model in any format."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.exchange.study.names import Kinds, ModelNames
from mbse_hra.exchange.study.statements import DEFAULT_PACKAGE
from mbse_hra.model import classes as hra
from mbse_hra.sysml.edits import Application
from mbse_hra.sysml.graph import Annotation, Element, Graph, Kind, Tag
from mbse_hra.sysml.v2.study_writer import StudyWriter
from mbse_hra.sysml.v2.writer import Text, layout
from mbse_hra.sysml.v2.writer_scopes import outwards

HEADER = "// mbse-hra study 1"

# A new annotation replaces those of its family that the study does not mention.
_FAMILIES = (hra.Assessment, hra.TreeStatement, hra.Human | hra.Automated)


def side_text(applications: Iterable[Application], additions: Sequence[Element], names: ModelNames) -> bytes:
    """The same study always gives the same bytes. ``names`` are those of the model without the study.

    Raises ``InputError`` for an element of the study that has no form in a side file.
    """
    packages = list(additions)
    home = next((package for package in packages if package.name == DEFAULT_PACKAGE), None)
    if home is None:
        numbered = (f"{DEFAULT_PACKAGE}{number if number > 1 else ''}" for number in count(1))
        taken = {package.name for package in packages}
        name = next(name for name in numbered if name not in taken and not names.has([name]))
        packages.insert(0, home := Element(name, Kind.PACKAGE, name))
    declared = {tuple(outer.name for outer in outwards(own))[::-1] for own in Graph(packages).walk()}

    def reference(element: Element, kinds: Kinds = None) -> tuple[str, ...]:
        """Where the study has the same name, that is the study's element."""
        *owners, last = segments = names.reference(names.by_id(element.id) or element, kinds)
        return (*owners, f"{last} (id {element.id})") if segments in declared else segments

    writer = StudyWriter(packages, HRA_PROFILE, lambda element, _: reference(element), in_model=False)
    about = [
        (reference(target, HRA_PROFILE.stereotypes[annotation.name].kinds or None), annotation)
        for target, annotation in _statements(applications)
    ]
    about.sort(key=lambda statement: (statement[0], statement[1].name))
    statements = [writer.about(home, segments, annotation) for segments, annotation in about]
    texts = [writer.package(package, statements if package is home else ()) for package in packages]
    texts = [text for text in texts if text.body] or [texts[0]._replace(body=[Text("private import HRA::*")])]
    return "".join(f"{line}\n" for line in (HEADER, *layout(texts))).encode(errors="replace")


def _statements(applications: Iterable[Application]) -> Iterator[tuple[Element, Annotation]]:
    by_target = defaultdict(list)
    for application in applications:
        by_target[application.target].append(application)
    for target, changes in by_target.items():
        stated = {name: tags for _, name, tags in changes if tags is not None}
        withdrawn = tuple(sorted(name for _, name, tags in changes if tags is None))
        new = stated.keys() - {annotation.name for annotation in target.annotations}
        families = tuple(f for f in _FAMILIES if any(issubclass(getattr(hra, name), f) for name in new))
        for kept in target.annotations:
            if kept.name not in withdrawn and issubclass(getattr(hra, kept.name), families):
                stated.setdefault(kept.name, {})
        for name, tags in stated.items():
            order = sorted(HRA_PROFILE.stereotypes[name].tags, key=lambda tag: "rationale" in tag)
            yield target, Annotation(name, {tag: Tag(tags[tag]) for tag in order if tag in tags})
        if withdrawn:
            yield target, Annotation("Withdrawn", {"stereotypes": Tag(withdrawn)})
