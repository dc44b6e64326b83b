"""Writes a graph as a new SysML v1 model, for Papyrus or for Cameo.

The graph must hold only what UML allows where it stands; ``exchange.fitting`` makes it so. A Papyrus model
refers to the profile's file in its own folder.
"""

from __future__ import annotations

from collections.abc import Iterator

from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.sysml.graph import Element, Graph
from mbse_hra.sysml.profile import Profile
from mbse_hra.sysml.xmi.embedded_profile import profile_application, profile_copy
from mbse_hra.sysml.xmi.revision import own_id
from mbse_hra.sysml.xmi.spelling import Markup, Pointer, application, table_rows
from mbse_hra.sysml.xmi.sysml_profile import STEREOTYPES, cameo_rows, in_one_namespace, in_papyrus
from mbse_hra.sysml.xmi.writer_elements import UmlModel
from mbse_hra.sysml.xmi.writer_markup import CAMEO, CAMEO_HEADER, DEFINITION, ECORE, PAPYRUS, XMI, document

_XSI = "http://www.w3.org/2001/XMLSchema-instance"
_PAPYRUS_SYSML = "http://www.eclipse.org/papyrus/sysml/1.6/SysML"
_PAPYRUS_SYSML_FILE = "pathmap://SysML16_PROFILES/SysML.profile.uml#SysML"
_OMG_SYSML = "http://www.omg.org/spec/SysML/20181001/SysML"
_PACKAGES = tuple(dict.fromkeys(package for package, _, _ in STEREOTYPES.values()))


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
    listed = Markup("stereotypesHREFS", {}, [*cameo_rows(item.tag for item in sysml), *rows])
    table = Markup("xmi:Extension", {"extender": "MagicDraw UML 2021x"}, [listed])
    head = {"xmlns:uml": CAMEO.uml, "xmlns:xmi": XMI, "xmlns:sysml": _OMG_SYSML}
    head[f"xmlns:{profile.name}"] = profile.uri
    content = [CAMEO_HEADER, root, table, *sysml, *_applications(model, profile)]
    return document(Markup("xmi:XMI", head, content), CAMEO.style, diagnostics)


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
    known = in_one_namespace(_OMG_SYSML, "sysml", capitals=True)
    for package in () if model.tool is CAMEO else _PACKAGES:
        known |= in_papyrus(f"{_PAPYRUS_SYSML}#//{package.lower()}")
    for element in model.elements:
        if stereotype := known.get(element.kind):
            own = model.new_id(element, stereotype.name)
            yield stereotype.application(stereotype.prefix, own, model.ids[element], element)


def _applications(model: UmlModel, profile: Profile) -> Iterator[Markup]:
    def locate(element: Element) -> Pointer:
        return Pointer(model.ids[element])

    for element in model.elements:
        for annotation in element.annotations:
            own, stereotype = model.new_id(element, annotation.name), profile.stereotypes[annotation.name]
            tags = {name: tag.values for name, tag in annotation.tags.items()}
            yield application(profile.name, stereotype, own, model.ids[element], tags, locate)
