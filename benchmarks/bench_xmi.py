"""``inspect`` on a 100 MB Cameo file, against a bare parse by lxml.

The file follows the medians of the nine public Cameo projects above 300 kB. In each megabyte they have about
6,200 XML elements, 3,400 of them in diagrams and other extensions, 60 diagrams and 360 stereotype
applications. This file has more applications (630) and many more actions (72 against 6), of which every
other one is rated.
"""

from __future__ import annotations

import sys
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from benchmarks.measuring import MBSE_HRA, Figure, side_by_side
from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.sysml.xmi.spelling import CAMEO, Markup, render

_EXTENDER = {"extender": "MagicDraw UML 2022x"}
_REAL = "http://www.omg.org/spec/SysML/20181001/SysML.xmi#SysML_dataType.Real"
_SENTENCE = "The subsystem shall report its state to the operator within two seconds of each change. "
_HEAD = f"""<?xml version='1.0' encoding='UTF-8'?>

<xmi:XMI xmlns:uml='http://www.omg.org/spec/UML/20131001' xmlns:xmi='http://www.omg.org/spec/XMI/20131001' \
xmlns:sysml='http://www.omg.org/spec/SysML/20181001/SysML' xmlns:HRA='{HRA_PROFILE.uri}' \
xmlns:MagicDraw_Profile='http://www.omg.org/spec/UML/20131001/MagicDrawProfile' \
xmlns:Custom='http://www.magicdraw.com/spec/Customization/180/SysML'>
\t<xmi:Documentation>
\t\t<xmi:exporter>MagicDraw UML</xmi:exporter>
\t\t<xmi:exporterVersion>2022x</xmi:exporterVersion>
\t</xmi:Documentation>
\t<uml:Model xmi:type='uml:Model' xmi:id='eee_1045467100313_135436_1' name='Model'>
"""


def figures(scratch: Path) -> Iterator[Figure]:
    path = scratch / "large.mdxml"
    write_model(path, 100_000_000)
    parse = (sys.executable, "-c", "import sys, lxml.etree; lxml.etree.parse(sys.argv[1])", path)
    ours, bare = side_by_side((*MBSE_HRA, "inspect", path), parse, repeat=4)
    yield Figure("inspect, 100 MB Cameo file", ours.seconds, bare.seconds, "s", 3)
    yield Figure("inspect, 100 MB Cameo file: memory", ours.megabytes, bare.megabytes, "MB", 1)


def write_model(path: Path, size: int) -> None:
    """Repeats one subsystem, with new ids each time."""
    subsystem = _Subsystem()
    package = f"\t\t{render(subsystem.package(), CAMEO, 5 * CAMEO.indent)}\n"
    applications = "".join(f"\t{render(item, CAMEO)}\n" for item in subsystem.applications)
    copies = [f"{number:05}" for number in range(size // (len(package) + len(applications)) + 1)]
    with path.open("w", encoding="utf-8", newline="") as stream:
        stream.write(_HEAD)
        stream.writelines(package.replace("@@@@@", copy) for copy in copies)
        stream.write("\t</uml:Model>\n")
        stream.writelines(applications.replace("@@@@@", copy) for copy in copies)
        stream.write("</xmi:XMI>")


class _Subsystem:
    """About 60 kB of model."""

    def __init__(self) -> None:
        self.applications: list[Markup] = []
        self._ids = (f"_2022x_2_3920140_16984@@@@@{n % 997:03}_{n * 7919 % 10**6}_{n}" for n in count(1000))

    def package(self) -> Markup:
        blocks = [self._block()]
        for _ in range(7):
            blocks.append(self._block(_id(blocks[-1])))
        content = [*blocks, *(self._association(_id(block)) for block in blocks[:4])]
        for block in blocks[:3]:
            requirement = self._uml("packagedElement", "Class", name="Report the state")
            self._apply("sysml:Requirement", "Class", requirement, Id="R-@@@@@", Text=_SENTENCE * 2)
            ends = _idref("client", _id(block)), _idref("supplier", _id(requirement))
            satisfy = self._uml("packagedElement", "Abstraction", *ends)
            self._apply("sysml:Satisfy", "Abstraction", satisfy)
            content += (requirement, satisfy)
        called = [self._uml("packagedElement", "Activity", name=name) for name in ("Check", "Confirm")]
        content += (*called, self._activity(called, _id(blocks[0])))
        content += [self._uml("ownedComment", "Comment", body=_SENTENCE * 48) for _ in range(3)]
        content += [self._diagram([_id(item) for item in content[:20]]) for _ in range(4)]
        return self._uml("packagedElement", "Package", *content, name="Subsystem @@@@@")

    def _block(self, part_type: str = "") -> Markup:
        referent = Markup("referenceExtension", {"referentPath": "SysML::Real", "referentType": "DataType"})
        real = Markup("type", {"href": _REAL}, [Markup("xmi:Extension", _EXTENDER, [referent])])
        features = [self._uml("ownedAttribute", "Property", real, name="mass", aggregation="composite")]
        self._apply("Custom:ValueProperty", "Property", features[0])
        if part_type:
            features.append(
                self._uml("ownedAttribute", "Property", *self._bounds(), name="unit", type=part_type)
            )
            self._apply("Custom:PartProperty", "Property", features[1])
        block = self._uml("packagedElement", "Class", *features, name="Assembly")
        self._apply("sysml:Block", "Class", block)
        return block

    def _association(self, block: str) -> Markup:
        ends = [self._uml("ownedEnd", "Property", *self._bounds(), type=block) for _ in range(2)]
        return self._uml(
            "packagedElement", "Association", *(_idref("memberEnd", _id(e)) for e in ends), *ends
        )

    def _activity(self, called: list[Markup], actor: str) -> Markup:
        nodes = [self._uml("node", "InitialNode")]
        for number, behaviour in enumerate(called * 2):
            pins = self._uml("argument", "InputPin", name="in"), self._uml("result", "OutputPin", name="out")
            nodes.append(self._uml("node", "CallBehaviorAction", *pins, behavior=_id(behaviour)))
            if number % 2:
                self._apply("HRA:Direct", "NamedElement", nodes[-1], hep="0.003")
        nodes.append(self._uml("node", "ActivityFinalNode"))
        edges = [
            self._uml(
                "edge",
                "ControlFlow",
                self._uml("weight", "LiteralUnlimitedNatural", value="1"),
                source=_id(source),
                target=_id(nodes[index + 1]),
            )
            for index, source in enumerate(nodes[:-1])
        ]
        lane = self._uml(
            "group", "ActivityPartition", *(_idref("node", _id(n)) for n in nodes), represents=actor
        )
        return self._uml("packagedElement", "Activity", *edges, lane, *nodes, name="Operate")

    def _diagram(self, shown: list[str]) -> Markup:
        used = [Markup("usedObjects", {"href": f"#{item}"}) for item in shown]
        used += (Markup("usedElements", text=item) for item in shown)
        stream = Markup("binaryObject", {"streamContentID": "BINARY-5ee302da-b7bd-48fd-90c1-5e1addac6542"})
        contents = Markup("diagramContents", {"exporterName": "MagicDraw UML"}, [stream, *used])
        style = {
            "ID": next(self._ids),
            "type": "SysML Block Definition Diagram",
            "requiredFeature": _SENTENCE * 4,
        }
        inner = Markup(
            "diagramRepresentation", {}, [Markup("DiagramRepresentationObject", style, [contents])]
        )
        diagram = self._uml(
            "ownedDiagram", "Diagram", Markup("xmi:Extension", _EXTENDER, [inner]), name="Overview"
        )
        self._apply("MagicDraw_Profile:DiagramInfo", "Diagram", diagram, Creation_date="10/11/19 6:53 PM")
        return Markup("xmi:Extension", _EXTENDER, [Markup("modelExtension", {}, [diagram])])

    def _bounds(self) -> list[Markup]:
        return [
            self._uml("lowerValue", "LiteralInteger"),
            self._uml("upperValue", "LiteralUnlimitedNatural", value="*"),
        ]

    def _uml(self, tag: str, metaclass: str, *children: Markup, **attributes: str) -> Markup:
        identity = {"xmi:type": f"uml:{metaclass}", "xmi:id": next(self._ids), "visibility": "public"}
        return Markup(tag, identity | attributes, children)

    def _apply(self, tag: str, metaclass: str, base: Markup, **tags: str) -> None:
        identity = {"xmi:id": f"{_id(base)}_application", f"base_{metaclass}": _id(base)}
        self.applications.append(Markup(tag, identity | tags))


def _id(markup: Markup) -> str:
    return markup.attributes["xmi:id"]


def _idref(tag: str, target: str) -> Markup:
    return Markup(tag, {"xmi:idref": target})
