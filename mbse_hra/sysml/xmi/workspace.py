"""The files of a model, and the references between them. Only the model's own folders are ever read."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from mbse_hra.foundation.diagnostics import Diagnostics, InputError, Location
from mbse_hra.foundation.files import absolute_path, read_bytes
from mbse_hra.foundation.rule_ids import Rule
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.xmi.model_file import PROJECT_ID, ModelFile
from mbse_hra.sysml.xmi.scanner import Document, Node

_CAMEO_SUFFIXES = (".mdzip", ".mdxml", ".xml")
_STANDARD_URI = re.compile(
    r"pathmap:|platform:/plugin/|https?://([\w-]+\.)*(omg\.org|eclipse\.org|papyrusuml\.org|magicdraw\.com"
    r"|nomagic\.com|sparxsystems\.com|w3\.org)/"
)
# What Cameo installs, by file name and by project id, and what its export to Eclipse UML2 makes of that.
_STANDARD_NAME = re.compile(
    r"(?i)(UML[ _]Standard[ _]Profile|SysML([ _]Profile)?|MD[ _]Customization[ _]for[ _]\w+|ISO-80000[\w -]*"
    r"|SI[ _]?(ValueType[ _]Library|Definitions|Specializations)|QUDV"
    r"|UAF[ _](Profile|Customization|Constraints)"
    r"|UPDM[ _]\w+|SimulationProfile|fUML[ _-]Library|Report[ _]Profile)\."
    r"|PROJECT-(877558e9224f114d50dea1f39a1c119|44892a3bf693c0a47eb2f3bf10930f|9b4d2b1641e6203934d95e7bde5fe08)"
)
_SCHEME = re.compile(r"[A-Za-z][\w+.-]+:")
_REFERENT = re.compile(rb"<referenceExtension\s")


class Absent(NamedTuple):
    """What a reference says of an element that could not be found."""

    id: str
    file: str = ""
    """Empty if the file was read, and lacks the element."""
    standard: bool = False
    """Whether it belongs to a library or profile that comes with a modelling tool."""
    name: str = ""
    metaclass: str = ""


class Workspace:
    """Reads the given files and those that they refer to. What is wrong goes to ``diagnostics``."""

    def __init__(self, given: Mapping[Path, bytes], profile: Profile, diagnostics: Diagnostics) -> None:
        self.files: list[ModelFile] = []
        self.file_of: dict[Document, ModelFile] = {}
        self._diagnostics = diagnostics
        self.profile_names = (profile.papyrus_file.name, profile.cameo_file.name)
        self._own_names = (profile.papyrus_file.stem.casefold(), profile.cameo_file.stem.casefold())
        self._folders = sorted({absolute_path(path).parent for path in given})
        self._real_folders = [Path(os.path.realpath(folder)) for folder in self._folders]
        self._by_path: dict[Path, ModelFile | None] = {}
        self._by_uri: dict[tuple[ModelFile, str], ModelFile | None] = {}
        self._by_href: dict[tuple[Document, str], Node | Absent] = {}
        self._warned: set[str] = set()
        self._uses: dict[ModelFile, dict[ModelFile, None]] = defaultdict(dict)
        self._reached: dict[ModelFile, list[ModelFile]] = {}
        self._complete = False
        for path in sorted(given, key=absolute_path):
            self._add(path, given[path], given=True)
        for file in self.files:
            for uri, place in self._mentions(file):
                if uri and (file, uri) not in self._by_uri and self._file_at(file, uri) is None:
                    self._warn(file, uri, place)
        # A file that joined later would be read without its stereotype applications.
        self._complete = True

    @property
    def documents(self) -> list[Document]:
        return list(self.file_of)

    def used_by(self, file: ModelFile) -> list[ModelFile]:
        """The other files that it refers to, directly or not."""
        if file not in self._reached:
            line, seen = [file], {file}
            for current in line:
                new = [other for other in self._uses[current] if other not in seen]
                seen.update(new)
                line += new
            self._reached[file] = line[1:]
        return self._reached[file]

    def references(self, node: Node, feature: str) -> list[Node | Absent]:
        """What a feature refers to, in any spelling. A child that is no reference stands for itself."""
        found: list[Node | Absent] = []
        document = node.document
        if text := node.attributes.get(feature):
            if text in document.ids:
                found.append(document.ids[text])
            else:
                # EMF may write a reference to another file as `uml:Class other.uml#id`.
                words = [word for word in text.split() if "#" in word or "#" not in text or ":" not in word]
                if not all(map(document.ids.__contains__, words)):
                    words = list(_rejoined(words, document))
                found += (self.follow(document, word if "#" in word else f"#{word}") for word in words)
        for child in node.children:
            if child.tag == feature:
                found.append(self.target(child))
        return found

    def reference(self, node: Node, feature: str) -> Node | Absent | None:
        if (text := node.attributes.get(feature)) in node.document.ids:
            return node.document.ids[text]
        found = self.references(node, feature)
        return found[0] if found else None

    def target(self, link: Node) -> Node | Absent:
        document, attributes = link.document, link.attributes
        if (idref := attributes.get(document.idref_key)) is not None:
            return document.ids.get(idref) or self.follow(document, f"#{idref}")
        if "href" in attributes:
            return self.follow(document, attributes["href"], link)
        return link

    def follow(self, document: Document, href: str, link: Node | None = None) -> Node | Absent:
        key = (document, href)
        if key not in self._by_href:
            self._by_href[key] = self._follow(document, href, link)
        return self._by_href[key]

    def _follow(self, document: Document, href: str, link: Node | None) -> Node | Absent:
        uri, _, fragment = href.partition("#")
        # EMF may add `?qualified/name?` to an id.
        fragment = fragment.partition("?")[0]
        origin = self.file_of.get(document)
        if origin is None:
            return document.ids.get(fragment) or Absent(fragment)
        file = self._file_at(origin, uri) if uri else origin
        if file is not None and (node := file.find(fragment) or file.find(unquote(fragment))):
            return node
        name, metaclass = _described(link)
        if file is not None:
            return Absent(fragment, name=name, metaclass=metaclass)
        self._warn(origin, uri, (link or document.root).location)
        standard = self._is_standard(origin, uri)
        if standard and not name:
            name = re.split(r"[/.-]", (fragment or uri).removesuffix("_PackageableElement"))[-1]
        return Absent(fragment, _file_name(origin, uri), standard, name, metaclass)

    def _add(self, path: Path, data: bytes | None, given: bool) -> None:
        self._by_path[absolute_path(path)] = self._by_path[Path(os.path.realpath(path))] = None
        try:
            file = ModelFile(path, read_bytes(path) if data is None else data, given)
        except InputError as error:
            self._diagnostics.extend(error.diagnostics)
            return
        self._by_path[absolute_path(path)] = self._by_path[Path(os.path.realpath(path))] = file
        self.files.append(file)
        self.file_of.update(dict.fromkeys(file.documents, file))

    def _mentions(self, file: ModelFile) -> Iterator[tuple[str, Location]]:
        for document in file.documents:
            first = {link.attributes["href"].partition("#")[0]: link for link in reversed(document.links)}
            for uri, link in sorted(first.items(), key=lambda item: item[1].start):
                if link.tag.rpartition(":")[2] == "include" and "XInclude" in link.namespace():
                    cause = "the file uses XInclude, which is never followed"
                    self._diagnostics.error(Rule.UNSAFE_INPUT, link.location, cause, "put the text in place")
                else:
                    yield uri, link.location
            for location in schema_locations(document).values():
                yield location.partition("#")[0], document.root.location
        for href in file.table.values():
            yield href.partition("#")[0], file.documents[0].root.location

    def _file_at(self, origin: ModelFile, uri: str) -> ModelFile | None:
        key = (origin, uri)
        if key not in self._by_uri:
            self._by_uri[key] = found = self._search(origin, uri)
            if found is not None:
                self._uses[origin][found] = None
        return self._by_uri[key]

    def _search(self, origin: ModelFile, uri: str) -> ModelFile | None:
        if _STANDARD_URI.match(uri):
            return None
        project = PROJECT_ID.search(uri) if "?resource=" in uri else None
        if project:
            for file in (origin, *self.files):
                if file.project_id == project[0]:
                    return file
        for path in self._candidates(origin, uri):
            absolute = absolute_path(path)
            if absolute not in self._by_path and not self._complete and self._may_read(absolute):
                real = Path(os.path.realpath(absolute))
                if real in self._by_path:
                    return self._by_path[real]
                self._add(path, None, given=False)
            if absolute in self._by_path:
                return self._by_path[absolute]
        return None

    def _candidates(self, origin: ModelFile, uri: str) -> Iterator[Path]:
        text = unquote(uri).replace("\\", "/")
        folder = origin.path.parent
        if "\0" in text:
            return
        if text.startswith("platform:/resource/"):
            project, _, inner = text.removeprefix("platform:/resource/").partition("/")
            yield from (top / inner for top in absolute_path(origin.path).parents if top.name == project)
            yield from (top / project / inner for top in self._folders)
            yield from (top.parent / project / inner for top in self._folders)
        elif text.startswith("file:"):
            yield Path(re.sub(r"^file:(//(?=/))?(/(?=[A-Za-z]:))?", "", text))
        elif not _SCHEME.match(text) and "?" not in text:
            yield Path(os.path.normpath(folder / text))
        if origin.dialect == "cameo" and not text.startswith(("http:", "https:")):
            # Cameo finds a used project by name along a search path, saved in any of its forms.
            name = _file_name(origin, uri)
            stem, suffix = os.path.splitext(name)  # noqa: PTH122 - the name may be empty
            if suffix.lower() in _CAMEO_SUFFIXES and "\0" not in name:
                for top in (folder, *self._folders):
                    yield from (top / f"{stem}{other}" for other in (suffix, *_CAMEO_SUFFIXES))

    def _may_read(self, path: Path) -> bool:
        # The test by name comes first: on Windows, merely resolving a path can reach another machine.
        return (
            self._is_inside(path)
            and any(Path(os.path.realpath(path)).is_relative_to(folder) for folder in self._real_folders)
            and os.path.isfile(path)  # noqa: PTH113 - Path.is_file raises on some bad names
        )

    def _is_inside(self, path: Path) -> bool:
        return any(path.is_relative_to(folder) for folder in self._folders)

    def _is_standard(self, origin: ModelFile, uri: str) -> bool:
        name = _file_name(origin, uri)
        return bool(
            _STANDARD_URI.match(uri)
            or _STANDARD_NAME.match(name)
            or _STANDARD_NAME.match(uri.removeprefix("local:/"))
            or name.rpartition(".")[0].casefold() in self._own_names
        )

    def _warn(self, origin: ModelFile, uri: str, place: Location) -> None:
        name = _file_name(origin, uri)
        if name in self._warned or self._is_standard(origin, uri):
            return
        paths = [absolute_path(path) for path in self._candidates(origin, uri)]
        if any(path in self._by_path for path in paths):
            return  # it is there but unreadable, which has been reported
        self._warned.add(name)
        if uri.startswith(("http:", "https:")):
            cause = f"the model refers to {uri}, which is never fetched"
            remedy = "if a result depends on it, refer to a copy beside the model"
        else:
            outside = paths and not any(map(self._is_inside, paths))
            where = "outside its folders" if outside else "not among its files"
            cause = f"the model refers to '{name}', which is {where}"
            remedy = "if it holds ratings, behaviours or stereotypes that matter, add it to the command line"
        self._diagnostics.warning(Rule.MISSING_FILE, place, cause, remedy)


def schema_locations(document: Document) -> dict[str, str]:
    """Where the definition of each namespace is."""
    for key, value in document.root.attributes.items():
        if key.endswith(":schemaLocation"):
            words = value.split()
            return dict(zip(words[::2], words[1::2], strict=False))
    return {}


def _rejoined(words: list[str], document: Document) -> Iterator[str]:
    """The ids of a list, where some tool has put spaces into ids. The longest that exists is taken."""
    start = 0
    while start < len(words):
        stops = range(min(start + document.most_words_in_id, len(words)), start + 1, -1)
        stop = next((stop for stop in stops if " ".join(words[start:stop]) in document.ids), start + 1)
        yield " ".join(words[start:stop])
        start = stop


def _file_name(origin: ModelFile, uri: str) -> str:
    if "?resource=" in uri and (project := PROJECT_ID.search(uri)):
        uri = origin.used_projects.get(project[0], project[0])
    return unquote(uri).replace("\\", "/").rstrip("/").rpartition("/")[2]


def _described(link: Node | None) -> tuple[str, str]:
    """The name and metaclass that a link gives for its target."""
    if link is None:
        return "", ""
    document = link.document
    for extension in link.children:
        if _REFERENT.search(document.data, extension.start, extension.close):
            for node in extension.opened().nodes:
                if path := node.attributes.get("referentPath"):
                    return path.rpartition("::")[2], node.attributes.get("referentType", "")
    return "", link.attributes.get(document.type_key, "").rpartition(":")[2]
