"""Generates the SysML v1 profiles: one for Papyrus and one for Cameo.

Each stereotype owns all its tags and its ``base_`` property, so a stored application never depends on which
abstract class declares a tag. A reference is typed by a metaclass: typed by a stereotype, it would hold the
element's id in Cameo but the application's in Papyrus.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from mbse_hra.codegen.metamodel import Metamodel
from mbse_hra.sysml.profile import Profile, Stereotype, TagDefinition
from mbse_hra.sysml.xmi.spelling import Markup
from mbse_hra.sysml.xmi.writer_markup import (
    CAMEO,
    CAMEO_HEADER,
    DEFINITION,
    ECORE,
    PAPYRUS,
    XMI,
    Tool,
    document,
)

_NOTICE = "Generated from hra.ecore. Do not edit; specialise its stereotypes in a profile of your own."
_REFERENCED = "NamedElement"
_ECORE_LIBRARY = "pathmap://UML_LIBRARIES/EcorePrimitiveTypes.library.uml"
# In Papyrus, UML's own Real and Boolean become Java primitives, where 0 and false cannot be told from unset.
_BOXED = {"boolean": "EBooleanObject", "integer": "EIntegerObject", "real": "EDoubleObject"}


def papyrus_profile(metamodel: Metamodel, profile: Profile) -> bytes:
    """A dynamic profile that is already defined, and so can be applied as it is."""
    uml = _Uml(metamodel, profile, PAPYRUS).profile("uml:Profile")
    attributes = {"xmi:version": "20131001", "xmlns:xmi": XMI, "xmlns:ecore": ECORE, "xmlns:uml": PAPYRUS.uml}
    attributes |= {name: value for name, value in uml.attributes.items() if name != "xmi:type"}
    return document(Markup(uml.tag, attributes, [_definition(profile), *uml.children]), PAPYRUS.style)


def cameo_profile(metamodel: Metamodel, profile: Profile) -> bytes:
    uml = _Uml(metamodel, profile, CAMEO).profile("packagedElement")
    model = CAMEO.element("uml:Model", "Model", profile.xmi_id("project"), {"name": "Model"}, [uml])
    root = Markup("xmi:XMI", {"xmlns:uml": CAMEO.uml, "xmlns:xmi": XMI}, [CAMEO_HEADER, model])
    return document(root, CAMEO.style)


class _Uml:
    def __init__(self, metamodel: Metamodel, profile: Profile, tool: Tool) -> None:
        self._metamodel, self._profile, self._tool, self._id = metamodel, profile, tool, profile.xmi_id
        self._end_visibility = {"visibility": "private"} if tool is CAMEO else {}

    def profile(self, tag: str) -> Markup:
        tool, profile, imported = self._tool, self._profile, self._id("metamodel")
        metamodel = tool.external("importedPackage", "Model", f"{tool.metamodel}#_0")
        content = [
            self._comment(self._id(), f"{self._metamodel.documentation} {_NOTICE}"),
            tool.element("packageImport", "PackageImport", imported, children=[metamodel]),
        ]
        for stereotype in profile.stereotypes.values():
            content += (self._stereotype(stereotype), self._extension(stereotype))
        content += map(self._enumeration, profile.enumerations)
        attributes = {"name": profile.name, "URI": profile.uri}
        return tool.element(tag, "Profile", self._id(), attributes, content, metamodelReference=[imported])

    def _stereotype(self, stereotype: Stereotype) -> Markup:
        name, base = stereotype.name, f"base_{stereotype.metaclass}"
        info = self._metamodel.classes[name]
        attributes = {
            "name": base,
            "association": self._id(name, "extension", "link"),
            **self._end_visibility,
        }
        extended = [self._metaclass(stereotype.metaclass)]
        content = [
            self._comment(self._id(name), info.documentation),
            self._tool.element("ownedAttribute", "Property", self._id(name, base), attributes, extended),
            *(self._tag(name, stereotype.tags[f.name], f.documentation) for f in info.features),
        ]
        return self._tool.element("packagedElement", "Stereotype", self._id(name), {"name": name}, content)

    def _tag(self, stereotype: str, tag: TagDefinition, documentation: str) -> Markup:
        tool, own = self._tool, self._id(stereotype, tag.name)
        attributes = {"name": tag.name, "type": tag.enumeration and self._id(tag.enumeration)}
        if tag.many:
            attributes |= {"isOrdered": "true", "isUnique": "" if tag.type == "reference" else "false"}
        content = [self._comment(own, documentation)]
        if tag.type == "reference":
            content.append(self._metaclass(_REFERENCED))
        elif tool is PAPYRUS and tag.type in _BOXED:
            content.append(tool.external("type", "PrimitiveType", f"{_ECORE_LIBRARY}#{_BOXED[tag.type]}"))
        elif tag.type != "enum":
            content.append(
                tool.external("type", "PrimitiveType", f"{tool.primitive_types}#{tag.type.title()}")
            )
        content.append(tool.element("lowerValue", "LiteralInteger", f"{own}.lower"))
        if tag.many:
            content.append(
                tool.element("upperValue", "LiteralUnlimitedNatural", f"{own}.upper", {"value": "*"})
            )
        return tool.element("ownedAttribute", "Property", own, attributes, content)

    def _extension(self, stereotype: Stereotype) -> Markup:
        tool, name, metaclass = self._tool, stereotype.name, stereotype.metaclass
        link, end = self._id(name, "extension", "link"), self._id(name, "extension", "end")
        attributes = {"name": f"extension_{name}", "type": self._id(name), "aggregation": "composite"}
        optional = [tool.element("lowerValue", "LiteralInteger", f"{end}.lower")]
        attributes |= {"association": link, **self._end_visibility}
        owned = [tool.element("ownedEnd", "ExtensionEnd", end, attributes, optional)]
        named, ends = {"name": f"E_{name}_{metaclass}"}, [end, self._id(name, f"base_{metaclass}")]
        lists = {"memberEnd": ends, "navigableOwnedEnd": [end] if tool is CAMEO else []}
        return tool.element("packagedElement", "Extension", link, named, owned, **lists)

    def _enumeration(self, name: str) -> Markup:
        content = [self._comment(self._id(name), self._metamodel.enums[name].documentation)]
        content += (
            self._tool.element(
                "ownedLiteral", "EnumerationLiteral", self._id(name, literal), {"name": literal}
            )
            for literal in _literals(self._profile, name)
        )
        return self._tool.element("packagedElement", "Enumeration", self._id(name), {"name": name}, content)

    def _metaclass(self, name: str) -> Markup:
        return self._tool.external("type", "Class", f"{self._tool.metamodel}#{name}")

    def _comment(self, about: str, text: str) -> Markup:
        return self._tool.documentation(f"{about}.doc", about, text)


def _literals(profile: Profile, enumeration: str) -> tuple[str, ...]:
    """EMF does not save a first literal, so that one must mean nothing."""
    return ("unspecified", *profile.enumerations[enumeration])


def _definition(profile: Profile) -> Markup:
    """The Ecore form of the profile, from which Eclipse UML2 makes applications."""
    own = profile.epackage_id

    def classifier(kind: str, name: str, members: Iterable[Markup]) -> Markup:
        attributes = {"source": DEFINITION, "references": profile.xmi_id(name)}
        counterpart = _ecore("eAnnotations", "EAnnotation", f"{own}-{name}.uml", (), **attributes)
        return _ecore("eClassifiers", kind, f"{own}-{name}", (counterpart, *members), name=name)

    content = [classifier("EClass", name, _features(s, own)) for name, s in profile.stereotypes.items()]
    for name in profile.enumerations:
        literals = (
            _ecore(
                "eLiterals", "EEnumLiteral", f"{own}-{name}-{literal}", (), name=literal, value=str(number)
            )
            for number, literal in enumerate(_literals(profile, name))
        )
        content.append(classifier("EEnum", name, literals))
    names = {"name": profile.name, "nsURI": profile.uri, "nsPrefix": profile.name}
    package = _ecore("contents", "EPackage", own, content, **names)
    return _ecore("eAnnotations", "EAnnotation", profile.xmi_id("definition"), [package], source=DEFINITION)


def _features(stereotype: Stereotype, package: str) -> Iterator[Markup]:
    def feature(kind: str, name: str, href: str, **attributes: str) -> Markup:
        target = "ecore:EClass" if kind == "EReference" else "ecore:EDataType"
        typed = [Markup("eType", {"xmi:type": target, "href": href})] if href else []
        own = f"{package}-{stereotype.name}-{name}"
        return _ecore("eStructuralFeatures", kind, own, typed, name=name, **attributes)

    metaclass = stereotype.metaclass
    yield feature("EReference", f"base_{metaclass}", f"{PAPYRUS.uml}#//{metaclass}", lowerBound="1")
    for tag in stereotype.tags.values():
        many = {"upperBound": "-1"} if tag.many else {}
        if tag.type == "reference":
            # Ecore allows no repeats in a list of references.
            yield feature("EReference", tag.name, f"{PAPYRUS.uml}#//{_REFERENCED}", **many)
            continue
        if tag.many:
            many["unique"] = "false"
        if tag.type == "enum":
            yield feature("EAttribute", tag.name, "", eType=f"{package}-{tag.enumeration}", **many)
        else:
            yield feature("EAttribute", tag.name, f"{ECORE}#//{_BOXED.get(tag.type, 'EString')}", **many)


def _ecore(tag: str, kind: str, own: str, children: Iterable[Markup], **attributes: str) -> Markup:
    return Markup(tag, {"xmi:type": f"ecore:{kind}", "xmi:id": own, **attributes}, list(children))
