"""Parses MEF files, follows their includes, and indexes their definitions."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple, TypeAlias

from lxml import etree

from mbse_hra.exchange.openpsa.attributes import FORMAT, FORMAT_VERSION
from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location, closest, refusal
from mbse_hra.foundation.files import read_bytes
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.foundation.safe_xml import parse_xml
from mbse_hra.foundation.tuples import built

Xml: TypeAlias = etree._Element

_INCLUDE = "{http://www.w3.org/2001/XInclude}include"
_WHOLE_FILE = "xpointer(/opsa-mef/*)"
_NOTES = ("label", "attributes")
_CONTAINERS = ("define-fault-tree", "define-component")
_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_SCOPED = (*_EVENTS, "define-parameter", "define-CCF-group")
_GLOBAL = (
    "define-initiating-event",
    "define-event-tree",
    "define-rule",
    "define-alignment",
    "define-substitution",
)
_MOST_SUGGESTIONS = 20


class Source(NamedTuple):
    """An XML element, with the file and the fault tree and components that it stands in."""

    xml: Xml
    file: str
    scope: tuple[str, ...] = ()

    @property
    def tag(self) -> str:
        return str(self.xml.tag)

    @property
    def location(self) -> Location:
        return built(Location, (self.file, self.xml.sourceline or 0, 0, ""))

    @property
    def name(self) -> str:
        return self.get("name")

    @property
    def label(self) -> str:
        return " ".join((self.xml.findtext("label") or "").split())

    @property
    def attributes(self) -> dict[str, str]:
        found = self.xml.find("attributes")
        return {} if found is None else {a.get("name", ""): a.get("value", "") for a in found}

    def get(self, attribute: str) -> str:
        if value := self.xml.get(attribute, "").strip():
            return value
        raise self.error(Rule.SYNTAX, f"<{self.tag}> has no {attribute}", f'add {attribute}="..."')

    def parts(self, least: int = 0, most: int | None = None) -> list[Source]:
        """Its children other than labels and attributes, which must be this many."""
        _, file, scope = self
        found = [built(Source, (child, file, scope)) for child in self.xml if child.tag not in _NOTES]
        if len(found) < least or (most is not None and len(found) > most):
            wanted = f"at least {least}" if most is None else f"{least} to {most}" if least < most else least
            cause = f"<{self.tag}> holds {len(found)} element{'s' * (len(found) != 1)}"
            raise self.error(Rule.SYNTAX, cause, f"give it {wanted}")
        return found

    def boolean(self) -> bool:
        if (text := self.get("value").lower()) not in ("true", "false", "1", "0"):
            raise self.error(
                Rule.INVALID_VALUE, f"<{self.tag}> has the value '{text}'", "write true or false"
            )
        return text in ("true", "1")

    def error(self, rule: Rule, cause: str, remedy: str) -> InputError:
        return refusal(rule, self.location, cause, remedy)

    def unsupported(self, where: str, remedy: str = "remove it, or state it another way") -> InputError:
        return self.error(Rule.UNSUPPORTED, f"<{self.tag}> is not supported {where}", remedy)


class Definitions:
    """By kind: ``event``, ``parameter``, ``CCF-group``, ``rule``, and so on."""

    def __init__(self, files: Mapping[Path, bytes], diagnostics: Diagnostics) -> None:
        self.model_name = ""
        self.containers: dict[tuple[str, ...], Source] = {}
        self._diagnostics = diagnostics
        self._by_path: dict[str, dict[str, Source]] = {}
        self._public: dict[tuple[str, str], Source] = {}
        self._folders = {Path(os.path.realpath(path.parent)) for path in files}
        self._seen = {os.path.realpath(path) for path in files}
        self._files = list(files.items())
        for path, data in self._files:
            try:
                self._read(path, Source(parse_xml(data, str(path)), str(path)))
            except InputError as error:
                diagnostics.extend(error.diagnostics)

    def all(self, kind: str) -> list[Source]:
        return list(self._by_path.get(kind, {}).values())

    def find(self, kind: str, reference: Source, attribute: str = "name") -> Source:
        """In the reference's own container, else by public name, else by full path."""
        name, paths = reference.get(attribute), self._by_path.get(kind, {})
        found = (
            paths.get(".".join((*reference.scope, name))) or self._public.get((kind, name)) or paths.get(name)
        )
        if found is None:
            near = len(self._diagnostics) < _MOST_SUGGESTIONS and closest(
                name, (s.name for s in paths.values())
            )
            remedy = "define it, or put its file on the command line"
            if near:
                remedy = "it is private: give its full path" if near == name else f"did you mean '{near}'?"
            raise reference.error(Rule.UNRESOLVED_REFERENCE, f"no {kind} is named '{name}'", remedy)
        return found

    def _read(self, path: Path, root: Source) -> None:
        if root.tag not in ("opsa-mef", "open-psa"):
            raise root.unsupported("as the root of an Open-PSA file", "use <opsa-mef>, in no namespace")
        if (version := root.attributes.get(FORMAT, str(FORMAT_VERSION))) != str(FORMAT_VERSION):
            cause = f"this export has format {version}, and this release reads {FORMAT_VERSION}"
            raise root.error(Rule.NEWER_FORMAT, cause, "upgrade mbse-hra")
        self.model_name = self.model_name or root.xml.get("name") or path.stem
        pending = [(part, False) for part in reversed(root.parts())]
        while pending:
            source, private = pending.pop()
            try:
                pending.extend(reversed(list(self._visit(path, source, private))))
            except InputError as error:
                self._diagnostics.extend(error.diagnostics)

    def _visit(self, path: Path, source: Source, private: bool) -> Iterator[tuple[Source, bool]]:
        tag = source.tag
        private = source.xml.get("role", "private" if private else "public") == "private"
        if tag in _SCOPED or (tag in _GLOBAL and not source.scope):
            self._define("event" if tag in _EVENTS else tag.removeprefix("define-"), source, private)
            if tag == "define-CCF-group":
                for members in source.parts():
                    for member in members.parts() if members.tag == "members" else ():
                        self._define("event", member, private)
        elif tag in _CONTAINERS:
            scope = (*source.scope, source.name)
            self.containers.setdefault(scope, source)
            yield from ((part, private) for part in source._replace(scope=scope).parts())
        elif tag == "model-data":
            yield from ((part, private) for part in source.parts())
        elif tag == _INCLUDE and not source.scope:
            self._include(path, source)
        else:
            raise source.unsupported(f"in '{source.scope[-1]}'" if source.scope else "in an Open-PSA model")

    def _define(self, kind: str, source: Source, private: bool) -> None:
        name = source.name
        other = self._by_path.setdefault(kind, {}).setdefault(".".join((*source.scope, name)), source)
        if other is source and not private:
            other = self._public.setdefault((kind, name), source)
        if other is not source:
            cause = f"the {kind} '{name}' is also defined at {other.location}"
            raise source.error(Rule.DUPLICATE, cause, "rename or remove one")

    def _include(self, path: Path, source: Source) -> None:
        if source.xml.get("xpointer") != _WHOLE_FILE or source.xml.get("parse", "xml") != "xml":
            cause = "<xi:include> is supported only for all the definitions of a file"
            raise source.error(Rule.UNSUPPORTED, cause, f'set xpointer="{_WHOLE_FILE}"')
        href = source.get("href").replace("\\", "/")
        target = path.parent / href
        # A network path must not even be resolved, and a link must not lead out.
        local = ":" not in href and not href.startswith("/")
        if local and os.path.realpath(target) in self._seen:
            return
        if not (local and self._folders.intersection(Path(os.path.realpath(target)).parents)):
            cause = f"the include '{href}' leads outside the model's folders"
            raise source.error(Rule.UNSAFE_INPUT, cause, "remove it, and put that file on the command line")
        if not os.path.isfile(target):  # noqa: PTH113 - Path.is_file raises on some bad names
            raise source.error(
                Rule.MISSING_FILE, f"the included file '{href}' is not there", "check its name"
            )
        self._seen.add(os.path.realpath(target))
        self._files.append((target, read_bytes(target)))
