"""Writes a graph as a new SysML v1 model, for Papyrus or for Cameo.

The graph must hold only what UML allows where it stands; ``exchange.fitting`` makes it so. A Papyrus model
refers to the profile's file in its own folder.
"""

from __future__ import annotations

from collections.abc import Iterator

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.sysml.graph import Element, Graph, Kind
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.xmi.embedded_profile import profile_application, profile_copy
from mbse_hra.sysml.xmi.parts import resource_uri
from mbse_hra.sysml.xmi.revision import own_id
from mbse_hra.sysml.xmi.spelling import Markup, Pointer, application, table_rows
from mbse_hra.sysml.xmi.writer_elements import UmlModel
from mbse_hra.sysml.xmi.writer_markup import CAMEO, CAMEO_HEADER, DEFINITION, ECORE, PAPYRUS, XMI, document

_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_PAPYRUS_SYSML = "http://www.eclipse.org/papyrus/sysml/1.6/SysML"
_PAPYRUS_SYSML_FILE = "pathmap://SysML16_PROFILES/SysML.profile.uml#SysML"
_OMG_SYSML = "http://www.omg.org/spec/SysML/20181001/SysML"
# The SysML package, stereotype and extended metaclass.
_STEREOTYPES = {
    Kind.BLOCK: ("Blocks", "Block", "Class"),
    Kind.REQUIREMENT: ("Requirements", "Requirement", "Class"),
    Kind.SATISFY: ("Requirements", "Satisfy", "Abstraction"),
    Kind.ALLOCATE: ("Allocations", "Allocate", "Abstraction"),
}
_PACKAGES = tuple(dict.fromkeys(package for package, _, _ in _STEREOTYPES.values()))
# The SysML profile that comes with Cameo has the same ids in every version from 18.4 to 2024x.
_CAMEO_SYSML = resource_uri("PROJECT-44892a3bf693c0a47eb2f3bf10930f", shared=True)
_CAMEO_IDS = {
    "sysml:Block": "_11_5EAPbeta_be00301_1147424179914_458922_958",
    "sysml:Requirement": "_11_5EAPbeta_be00301_1147873190330_159934_2220",
    "sysml:Requirement:Id": "_11_5EAPbeta_be00301_1147873236436_846958_2313",
    "sysml:Requirement:Text": "_11_5EAPbeta_be00301_1147873226632_528960_2311",
    "sysml:Satisfy": "_11_5EAPbeta_be00301_1147873165274_736484_2128",
    "sysml:Allocate": "_11_5EAPbeta_be00301_1147866646230_488749_1541",
}


def write_papyrus(graph: Graph, profile: Profile, diagnostics: Diagnostics) -> bytes:
    """A .uml file with SysML 1.6 and the profile applied."""
    model, file = UmlModel(graph, PAPYRUS), profile.papyrus_file.name
    definition = f"{file}#{profile.epackage_id}"
    applied = {profile.name: (definition, f"{file}#{profile.xmi_id()}")}
    applied["SysML"] = (f"{_PAPYRUS_SYSML}#/", _PAPYRUS_SYSML_FILE)
    head = {"xmi:version": "20131001", "xmlns:xmi": XMI, "xmlns:xsi": _XSI, "xmlns:ecore": ECORE}
    head |= {"xmlns:uml": PAPYRUS.uml, f"xmlns:{profile.name}": profile.uri}
    locations = [profile.uri, definition]
    for package in _PACKAGES:
        epackage = f"{_PAPYRUS_SYSML}#//{package.lower()}"
        applied[package] = (epackage, f"{_PAPYRUS_SYSML_FILE}.package_packagedElement_{package}")
        head[f"xmlns:{package}"] = f"{_PAPYRUS_SYSML}/{package}"
        locations += (f"{_PAPYRUS_SYSML}/{package}", epackage)
    root = model.markup([_papyrus_application(model, name, *hrefs) for name, hrefs in applied.items()])
    content = [root, *_sysml_applications(model), *_applications(model, profile)]
    head["xsi:schemaLocation"] = " ".join(locations)
    return document(Markup("xmi:XMI", head, content), PAPYRUS.style, diagnostics)


def write_cameo(graph: Graph, profile: Profile, diagnostics: Diagnostics) -> bytes:
    """An .mdxml file with the profile embedded."""
    model = UmlModel(graph, CAMEO)
    used: dict[str, dict[str, None]] = {}
    for element in model.elements:
        for annotation in element.annotations:
            used.setdefault(annotation.name, {}).update(dict.fromkeys(annotation.tags))
    # `strip` removes a marked copy with its last use, which must not take what the model began with.
    embedded = profile_copy(profile, CAMEO.uml, own_id(profile, "embedded", "") if used else "")
    link = CAMEO.external("appliedProfile", "Profile", f"{_OMG_SYSML}.xmi#SysML")
    own = own_id(profile, "profile", "") if used else model.new_id(model.root, profile.name)
    applied = CAMEO.element(
        "profileApplication", "ProfileApplication", model.new_id(model.root, "SysML"), {}, [link]
    )
    root = model.markup([embedded, profile_application(profile, own), applied])
    sysml = list(_sysml_applications(model))
    rows = [row for name, tags in used.items() for row in table_rows(profile.name, profile, name, tags, "")]
    listed = Markup("stereotypesHREFS", {}, [*_sysml_rows({item.tag for item in sysml}), *rows])
    table = Markup("xmi:Extension", {"extender": "MagicDraw UML 2021x"}, [listed])
    head = {"xmlns:uml": CAMEO.uml, "xmlns:xmi": XMI, "xmlns:sysml": _OMG_SYSML}
    head[f"xmlns:{profile.name}"] = profile.uri
    content = [CAMEO_HEADER, root, table, *sysml, *_applications(model, profile)]
    return document(Markup("xmi:XMI", head, content), CAMEO.style, diagnostics)


def _sysml_rows(applied: set[str]) -> Iterator[Markup]:
    for name, own in _CAMEO_IDS.items():
        href = f"{_CAMEO_SYSML}#{own}"
        if name in applied:
            yield Markup("stereotype", {"name": name, "stereotypeHREF": href})
        elif name.rpartition(":")[0] in applied:
            yield Markup("tag", {"name": name, "tagID": own, "tagURI": href})


def _papyrus_application(model: UmlModel, name: str, epackage: str, profile: str) -> Markup:
    own = model.new_id(model.root, f"{name}-definition")
    annotation = Markup(
        "eAnnotations",
        {"xmi:type": "ecore:EAnnotation", "xmi:id": own, "source": DEFINITION},
        [Markup("references", {"xmi:type": "ecore:EPackage", "href": epackage})],
    )
    content = [annotation, PAPYRUS.external("appliedProfile", "Profile", profile)]
    own = model.new_id(model.root, name)
    return PAPYRUS.element("profileApplication", "ProfileApplication", own, children=content)


def _sysml_applications(model: UmlModel) -> Iterator[Markup]:
    in_cameo = model.tool is CAMEO
    for element in model.elements:
        if element.kind in _STEREOTYPES:
            package, name, metaclass = _STEREOTYPES[element.kind]
            base = model.ids[element]
            attributes = {"xmi:id": model.new_id(element, name), f"base_{metaclass}": base}
            if element.kind is Kind.REQUIREMENT:
                tags = {"id": element.value, "text": element.documentation}
                attributes |= {(k.title() if in_cameo else k): text for k, text in tags.items() if text}
            if not in_cameo and element.kind is not Kind.BLOCK:
                # Papyrus also stores the base that the stereotype inherits.
                inherited = "NamedElement" if element.kind is Kind.REQUIREMENT else "DirectedRelationship"
                attributes[f"base_{inherited}"] = base
            yield Markup(f"{'sysml' if in_cameo else package}:{name}", attributes)


def _applications(model: UmlModel, profile: Profile) -> Iterator[Markup]:
    def locate(element: Element) -> Pointer:
        return Pointer(model.ids[element])

    for element in model.elements:
        for annotation in element.annotations:
            own, stereotype = model.new_id(element, annotation.name), profile.stereotypes[annotation.name]
            tags = {name: tag.values for name, tag in annotation.tags.items()}
            yield application(profile.name, stereotype, own, model.ids[element], tags, locate)
