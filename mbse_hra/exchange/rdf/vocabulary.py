"""The namespaces of the graph, and the terms that the metamodel does not hold.

``hra:`` has the classes and features of hra.ecore under their own names. ``trace:`` has what a run adds. They
are apart so that no later stereotype or tag can take the name of a term here.
"""

from __future__ import annotations

from typing import NamedTuple, get_args

from mbse_hra.model.reflection import Via
from mbse_hra.model.results import Bounds

FORMAT_VERSION = 1

PREFIXES = {
    "hra": "urn:mbse-hra:rdf:hra#",
    "trace": "urn:mbse-hra:rdf:trace#",
    "prov": "http://www.w3.org/ns/prov#",
    "oslc_rm": "http://open-services.net/ns/rm#",
    "dcterms": "http://purl.org/dc/terms/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}


class Property(NamedTuple):
    """``range`` is a class, an XSD datatype, or the texts that are allowed."""

    name: str
    range: str | tuple[str, ...]
    documentation: str
    required: bool = False
    many: bool = False


class Class(NamedTuple):
    name: str
    parent: str
    documentation: str
    properties: tuple[Property, ...]


ANY_LITERAL = "rdfs:Literal"
_TEXT, _REAL, _INTEGER, _BOOLEAN = "xsd:string", "xsd:double", "xsd:integer", "xsd:boolean"

_LABEL = Property("rdfs:label", _TEXT, "Its name.", required=True)
_VARIANT = Property("trace:variant", _TEXT, "The design variant. Absent for the model itself.")
_POSITION = (
    Property("trace:file", _TEXT, "The file that states it, from the working folder."),
    Property("trace:entry", _TEXT, "The member of that file, if it is an archive."),
    Property("trace:line", _INTEGER, "The line, or a worksheet's row, from 1."),
    Property("trace:column", _INTEGER, "The column, from 1."),
)

ADDED_PROPERTIES = {
    "Model": (
        _LABEL,
        Property("trace:formatVersion", _INTEGER, "The version of this graph's format.", required=True),
    ),
    "Element": (
        _LABEL,
        Property("trace:qualifiedName", _TEXT, "Its owners' names and its own.", required=True),
        Property("trace:actor", "hra:Element", "Who carries out this task or step.", many=True),
        Property("trace:mainResult", "trace:Result", "Its main result, in the model itself."),
        Property("trace:dependsOn", "hra:Element", "What it has a dependency on.", many=True),
        *_POSITION,
    ),
    "Requirement": (
        Property("dcterms:title", _TEXT, "Its name.", required=True),
        Property("dcterms:identifier", _TEXT, "Its identifier, such as HR-1."),
        Property("dcterms:description", _TEXT, "Its text."),
        Property("oslc_rm:satisfiedBy", "hra:Element", "What satisfies it.", many=True),
        Property("oslc_rm:validatedBy", "trace:Verdict", "A verdict on its limit.", many=True),
    ),
    "Annotation": (
        Property("trace:item", "trace:Item", "One value of a tag that has several.", many=True),
        *_POSITION,
    ),
}
"""What the graph says of the metamodel's classes beside their features."""

CLASSES = (
    Class("trace:Task", "hra:Element", "An assessed task, or a step that a person carries out.", ()),
    Class("trace:Occurrence", "hra:Element", "A member that a usage inherits, and does not declare.", ()),
    Class("trace:UnassessedTask", "trace:Task", "A person's step that no assessment covers.", ()),
    Class(
        "trace:Item",
        "",
        "One of a tag's several values. It keeps their order and repeats, which plain triples lose.",
        (
            Property("trace:tag", _TEXT, "The name of the tag.", required=True),
            Property("trace:rank", _INTEGER, "Its place among its like, from 1.", required=True),
            Property("rdf:value", "", "The value.", required=True),
        ),
    ),
    Class(
        "trace:Analysis",
        "prov:Activity",
        "The analysis of the model, or of one design variant.",
        (
            Property("prov:used", "hra:Model", "The model.", required=True),
            Property("prov:wasAssociatedWith", "prov:SoftwareAgent", "The release.", required=True),
            _VARIANT,
        ),
    ),
    Class(
        "trace:Result",
        "prov:Entity",
        "One computed number.",
        (
            Property("trace:id", _TEXT, "Its id in JSON output.", required=True),
            Property("trace:subject", "hra:Element", "The element that it is about.", required=True),
            Property("trace:kind", _TEXT, "task, gate, sequence, procedure, outcome, ...", required=True),
            Property("trace:measure", _TEXT, "What the number measures, such as hep.", required=True),
            Property("trace:method", _TEXT, "The method that gave it.", required=True),
            Property("trace:value", _REAL, "The value.", required=True),
            Property("trace:lower", _REAL, "The lower bound."),
            Property("trace:upper", _REAL, "The upper bound."),
            Property("trace:bounds", get_args(Bounds), "What the bounds mean."),
            Property("trace:governing", _BOOLEAN, "False beside the assessment that counts.", required=True),
            Property("trace:qualifier", _TEXT, "Absent for the subject's main result."),
            _VARIANT,
            Property("trace:digest", _TEXT, "Changes when an input's value does.", required=True),
            Property("trace:driver", "trace:Driver", "A main cause, if it does not pass a limit.", many=True),
            Property("prov:wasGeneratedBy", "trace:Analysis", "The analysis.", required=True),
            Property("prov:wasDerivedFrom", "prov:Entity", "An input, or a result that it uses.", many=True),
        ),
    ),
    Class(
        "trace:Input",
        "prov:Entity",
        "A rating, a given number, a limit, a table value or a piece of structure.",
        (
            _LABEL,
            Property("trace:value", ANY_LITERAL, "The value.", required=True),
            Property("trace:via", get_args(Via), "How the value came.", required=True),
            Property("trace:heldBy", "hra:Element", "The element that states it."),
            Property("trace:status", _TEXT, "How far a table value is confirmed."),
            Property("trace:source", _TEXT, "Where a table value comes from, as the table cites it."),
            Property("prov:hadPrimarySource", "trace:Source", "A work that gives it.", many=True),
            *_POSITION,
        ),
    ),
    Class(
        "trace:TableValue",
        "trace:Input",
        "A value from a method's table, or from a catalogue.",
        (
            Property("trace:table", _TEXT, "The name of the table.", required=True),
            Property("trace:row", _TEXT, "The key of the row.", required=True),
        ),
    ),
    Class(
        "trace:Source",
        "prov:Entity",
        "A work that table values come from.",
        (_LABEL, Property("dcterms:bibliographicCitation", _TEXT, "The work in full.")),
    ),
    Class(
        "trace:Verdict",
        "prov:Entity",
        "A result held against a limit.",
        (
            Property("trace:id", _TEXT, "Its id in JSON output.", required=True),
            Property("trace:status", ("pass", "fail", "inconclusive"), "The outcome.", required=True),
            Property("trace:result", "trace:Result", "The result that is judged.", required=True),
            Property("trace:requirement", "hra:Element", "Absent for a limit on the task itself."),
            Property("trace:limit", _REAL, "The highest acceptable value.", required=True),
            Property("trace:basis", ("value", "upper"), "Which figure is compared.", required=True),
            Property("trace:compared", _REAL, "That figure, if the result has it."),
            Property("prov:wasDerivedFrom", "prov:Entity", "The result, and the limit.", True, many=True),
            *_POSITION,
        ),
    ),
    Class(
        "trace:Driver",
        "",
        "One of the main causes of a result that does not pass its limit.",
        (
            _LABEL,
            Property("trace:rank", _INTEGER, "Its place among its like, from 1.", required=True),
            Property("trace:measure", _TEXT, "What its weight measures.", required=True),
            Property("trace:weight", _REAL, "How much it counts, by its measure."),
            Property("trace:subject", "hra:Element", "The element, if it is one."),
        ),
    ),
)
