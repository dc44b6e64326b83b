"""SysML's own stereotypes, in the version and the spelling that a model already has."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from mbse_hra.sysml.graph import Element, Kind
from mbse_hra.sysml.xmi.model_file import ModelFile
from mbse_hra.sysml.xmi.parts import resource_uri
from mbse_hra.sysml.xmi.scanner import Node
from mbse_hra.sysml.xmi.spelling import Markup
from mbse_hra.sysml.xmi.workspace import Workspace

STEREOTYPES = {
    Kind.BLOCK: ("Blocks", "Block", "Class"),
    Kind.REQUIREMENT: ("Requirements", "Requirement", "Class"),
    Kind.SATISFY: ("Requirements", "Satisfy", "Abstraction"),
    Kind.ALLOCATE: ("Allocations", "Allocate", "Abstraction"),
}
"""The SysML package, stereotype and extended metaclass."""

# The SysML profile that comes with Cameo has the same ids in every version from 18.4 to 2024x.
_CAMEO_SYSML = resource_uri("PROJECT-44892a3bf693c0a47eb2f3bf10930f", shared=True)
_CAMEO_IDS = {
    "Block": "_11_5EAPbeta_be00301_1147424179914_458922_958",
    "Requirement": "_11_5EAPbeta_be00301_1147873190330_159934_2220",
    "Requirement:Id": "_11_5EAPbeta_be00301_1147873236436_846958_2313",
    "Requirement:Text": "_11_5EAPbeta_be00301_1147873226632_528960_2311",
    "Satisfy": "_11_5EAPbeta_be00301_1147873165274_736484_2128",
    "Allocate": "_11_5EAPbeta_be00301_1147866646230_488749_1541",
}
_ONE_NAMESPACE = re.compile(
    r"https?://(www\.omg\.org/spec/SysML/\d+/SysML(-profile)?|www\.sparxsystems\.com/profiles/SysML/[\d.]+"
    r"|www\.magicdraw\.com/schemas/SysML(_Profile)?\.xmi)"
)
_PAPYRUS = re.compile(r"(http://www\.eclipse\.org/papyrus/(?:0\.7\.0|sysml/([\d.]+))/SysML)#//(\w+)")
_OLDEST_PAPYRUS = re.compile(r"(http://www\.papyrusuml\.org/SysML)/1#//(\w+)")


class SysmlStereotype(NamedTuple):
    name: str
    namespace: str
    prefix: str
    bases: tuple[str, ...]
    """The metaclasses that it has a ``base_`` property for, its own first."""
    definition: str = ""
    """The href of its Ecore package, in Eclipse UML2."""
    capitals: bool = False
    """Whether a requirement's tags are ``Id`` and ``Text``."""

    def tags(self, element: Element) -> dict[str, str]:
        """Also those that are empty."""
        tags = {"id": element.value, "text": element.documentation}
        named = {name.title() if self.capitals else name: text for name, text in tags.items()}
        return named if element.kind is Kind.REQUIREMENT else {}

    def application(self, prefix: str, own_id: str, base_id: str, element: Element) -> Markup:
        first, *inherited = (f"base_{metaclass}" for metaclass in self.bases)
        tags = {name: text for name, text in self.tags(element).items() if text}
        attributes = {"xmi:id": own_id, first: base_id, **tags, **dict.fromkeys(inherited, base_id)}
        return Markup(f"{prefix}:{self.name}", attributes)


def in_one_namespace(namespace: str, prefix: str, capitals: bool) -> dict[Kind, SysmlStereotype]:
    return {
        kind: SysmlStereotype(name, namespace, prefix, (metaclass,), "", capitals)
        for kind, (_, name, metaclass) in STEREOTYPES.items()
    }


def in_papyrus(definition: str) -> dict[Kind, SysmlStereotype]:
    """Those of one package of the SysML that Papyrus installs, by the href of its definition."""
    found = {}
    for kind, (package, name, metaclass) in STEREOTYPES.items():
        bases: tuple[str, ...] = (metaclass,)
        if (known := _PAPYRUS.fullmatch(definition)) and known[3] == package.lower():
            # Papyrus also stores the base that the stereotype inherits.
            if known[2] and metaclass == "Abstraction":
                bases += ("DirectedRelationship",)
            elif kind is Kind.REQUIREMENT and known[2] not in (None, "1.4"):
                bases += ("NamedElement",)
            found[kind] = SysmlStereotype(name, f"{known[1]}/{package}", package, bases, definition)
        elif (known := _OLDEST_PAPYRUS.fullmatch(definition)) and known[2] == package.lower():
            bases = ("Realization",) if kind is Kind.SATISFY else bases
            found[kind] = SysmlStereotype(name, f"{known[1]}/{package}/1", package, bases, definition)
    return found


def applicable(workspace: Workspace, package: Node) -> dict[Kind, SysmlStereotype]:
    """The stereotypes that an element in this package can have."""
    file = workspace.file_of[package.document]
    if file.dialect != "papyrus":
        for document in (package.document, *file.documents):
            for key, value in document.root.attributes.items():
                if key.startswith("xmlns:") and _ONE_NAMESPACE.fullmatch(value):
                    return in_one_namespace(value, key[6:], bool(re.search("MagicDraw|Cameo", file.tool)))
        return {}
    found: dict[Kind, SysmlStereotype] = {}
    applied = (
        node for around in (package, *package.ancestors()) for node in around.all("profileApplication")
    )
    for link in (link for node in applied for note in node.all("eAnnotations") for link in note.children):
        href = link.attributes.get("href", "")
        found |= in_papyrus(href)
        if href and isinstance(defined := workspace.target(link), Node) and "sysml" in defined.name.lower():
            found |= _in_definition(defined, href.partition("#")[0])
    return found


def cameo_rows(applications: Iterable[str], file: ModelFile | None = None) -> Iterator[Markup]:
    """The rows of ``stereotypesHREFS`` for each ``prefix:Stereotype``, with its tags."""
    listed = (href.partition("#") for href in (file.table.values() if file else ()))
    home = next((uri for uri, _, own in listed if own in _CAMEO_IDS.values()), _CAMEO_SYSML)
    prefixes = dict(tag.split(":")[::-1] for tag in applications)
    for name, own in _CAMEO_IDS.items():
        stereotype, _, tag = name.partition(":")
        if stereotype in prefixes:
            named, href = {"name": f"{prefixes[stereotype]}:{name}"}, f"{home}#{own}"
            if tag:
                yield Markup("tag", {**named, "tagID": own, "tagURI": href})
            else:
                yield Markup("stereotype", {**named, "stereotypeHREF": href})


def _in_definition(package: Node, uri: str) -> dict[Kind, SysmlStereotype]:
    """Cameo's export brings its own SysML, as a profile beside the model."""
    nodes = list(package.descendants())
    capitals = any(node.tag == "eStructuralFeatures" and node.name == "Text" for node in nodes)
    classes = {node.name: node.parent for node in nodes if node.tag == "eClassifiers"}
    found = {}
    for kind, (usual, name, metaclass) in STEREOTYPES.items():
        if (home := classes.get(name)) and (namespace := home.attributes.get("nsURI")):
            prefix = home.attributes.get("nsPrefix", "")
            prefix = prefix if re.fullmatch(r"[A-Za-z][\w.]*", prefix) else usual
            found[kind] = SysmlStereotype(name, namespace, prefix, (metaclass,), f"{uri}#{home.id}", capitals)
    return found
