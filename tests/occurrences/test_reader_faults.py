"""Whatever changes an occurrence is read, or a result that needs it is refused."""

import pytest

import mbse_hra
from tests.support.round_trip import contents

V2 = """package M {{
    private import HRA::*;
    part def Bus {{ part dead {{ @BasicEvent {{ probability = 0.01; }} }} }}
    part def Pump {{
        #parameter attribute wear : ScalarValues::Real default 0.1;
        part bus : Bus;
        #orGate part lost {{ part stops {{ @BasicEvent {{ parameters = "probability = wear"; }} }} }}
        dependency lost to bus::dead;
    }}
    {}
}}
"""
PAIR = "part main : Bus; part a : Pump; part b : Pump; #andGate part top; dependency top to a::lost, b::lost;"
SHARED_BUS = 0.01 + 0.99 * 0.1 * 0.1
TANK = """part def Tank { #parameter attribute f : ScalarValues::Real default 0.1;
        part leak { @InitiatingEvent { parameters = "frequency = f"; } } dependency leak to alarm; }
    #functionalEvent part alarm { part e { @BasicEvent { probability = 0.01; } } }
    #eventSequence part ok; #eventSequence part top;
    #onSuccess dependency alarm to ok; #onFailure dependency alarm to top;"""
LIMIT = """action top { @Direct { hep = 0.005; } }
    requirement r { #parameter attribute most default 0.01; @Limit { parameters = "maximum = most"; } }
    satisfy r by top { attribute :>> most = 0.001; }"""

V1 = """<?xml version="1.0" encoding="UTF-8"?>
<xmi:XMI xmi:version="20131001" xmlns:xmi="http://www.omg.org/spec/XMI/20131001"
 xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML" xmlns:HRA="urn:mbse-hra:profile:1"
 xmlns:Blocks="http://www.eclipse.org/papyrus/sysml/1.6/SysML/Blocks">
<uml:Model xmi:id="M" name="M">
{}
</uml:Model>
{}
</xmi:XMI>
"""


def uml(tag, metaclass, name, *inside, **features):
    written = "".join(f' {key}="{value}"' for key, value in features.items())
    head = f'{tag} xmi:type="uml:{metaclass}" xmi:id="{name}" name="{name}"{written}'
    return f"<{head}>{''.join(inside)}</{tag}>\n"


def packaged(metaclass, name, *inside, **features):
    return uml("packagedElement", metaclass, name, *inside, **features)


def part(name, kind, *inside, tag="ownedAttribute", aggregation="composite"):
    return uml(tag, "Property", name, *inside, type=kind, aggregation=aggregation)


def real(name, value):
    return uml(
        "ownedAttribute", "Property", name, f'<defaultValue xmi:type="uml:LiteralReal" value="{value}"/>'
    )


def instance(name, kind, feature, *values):
    written = (
        uml("value", "InstanceValue", f"{name}-{v}", instance=v)
        if isinstance(v, str)
        else f'<value xmi:type="uml:LiteralReal" value="{v}"/>'
        for v in values
    )
    slot = uml("slot", "Slot", f"{name}-slot", *written, definingFeature=feature)
    return packaged("InstanceSpecification", name, slot, classifier=kind)


def applied(stereotype, base, inside="", **tags):
    written = "".join(f' {key}="{value}"' for key, value in tags.items())
    head = f'HRA:{stereotype} xmi:id="{base}-{stereotype}" base_NamedElement="{base}"{written}'
    return f"<{head}>{inside}</HRA:{stereotype}>\n"


def connector(first, second, through):
    ends = f'<end xmi:id="e1" role="{first}"/><end xmi:id="e2" role="{second}"/>'
    marks = '<Blocks:BindingConnector xmi:id="b1" base_Connector="c"/>'
    marks += f'<Blocks:NestedConnectorEnd xmi:id="b2" base_ConnectorEnd="e2" propertyPath="{through}"/>'
    return uml("ownedConnector", "Connector", "c", ends), marks


def pumps(top, *others, gate="AndGate", marks="", pump=""):
    """A pump fails with its wear, 0.1 unless a slot says otherwise."""
    elements = packaged("Class", "Event") + packaged("Class", "top", top)
    elements += packaged("Class", "Pump", real("wear", 0.1), part("stops", "Event"), pump)
    elements += instance("worn", "Pump", "wear", 0.5) + instance("used", "Pump", "wear", 0.2)
    marks += applied("Parameter", "wear") + applied("OrGate", "Pump") + applied(gate, "top")
    marks += applied("BasicEvent", "stops", "<parameters>probability = wear</parameters>")
    return V1.format(elements + "".join(others), marks)


def general(name):
    return f'<generalization xmi:type="uml:Generalization" general="{name}"/>'


TWO = "".join(f'<{side}Value xmi:type="uml:LiteralInteger" value="2"/>' for side in ("lower", "upper"))
TO_PART, TO_VALUE = connector("main", "bus", "p"), connector("w", "wear", "p")
STEPS = uml("node", "OpaqueAction", "x") + uml("node", "OpaqueAction", "y")
STEPS += uml("edge", "ControlFlow", "f", source="x", target="y")
RATINGS = applied("Direct", "x", hep=0.01) + applied("Direct", "x2", hep=0.1)

READ = {
    "slot": (pumps(part("p", "Pump"), instance("sys", "top", "p", "worn"), gate="OrGate"), "sys", 0.5),
    "slot of two": (
        pumps(part("p", "Pump", TWO), instance("sys", "top", "p", "worn", "used")),
        "sys",
        0.5 * 0.2,
    ),
    "association end": (
        pumps(
            part("p", "Pump"),
            packaged(
                "Association",
                "has",
                part("more", "Pump", TWO, tag="ownedEnd"),
                part("whole", "top", tag="ownedEnd", aggregation="none"),
            ),
        ),
        "top",
        0.1**3,
    ),
    "connector between parts": (
        pumps(
            part("p", "Pump") + part("main", "Bus") + part("spare", "Bus") + TO_PART[0],
            packaged("Class", "Bus"),
            pump=part("bus", "Bus"),
            marks=TO_PART[1] + applied("BasicEvent", "Bus", probability=0.01),
        ),
        "top",
        0.01 * 0.01,  # The pump is lost whenever main is.
    ),
    "redefined node": (
        V1.format(
            packaged("Activity", "Base", STEPS)
            + packaged(
                "Activity", "top", general("Base"), uml("node", "OpaqueAction", "x2", redefinedNode="x")
            ),
            RATINGS + applied("Direct", "y", hep=0.02) + applied("Procedure", "Base"),
        ),
        "top",
        1 - 0.9 * 0.98,
    ),
    "bind": (V2.format(f"{PAIR} bind a.bus = main; bind main = b.bus;"), "top", SHARED_BUS),
    "chain of binds": (V2.format(f"{PAIR} bind a.bus = b.bus; bind a.bus = main;"), "top", SHARED_BUS),
    "circle of binds": (V2.format(f"{PAIR} bind a.bus = b.bus; bind b.bus = a.bus;"), "top", SHARED_BUS),
    "bind in a definition": (
        V2.format(f"part def Pair {{ {PAIR} bind a.bus = main; bind b.bus = main; }} part one : Pair;"),
        "Pair::top",
        SHARED_BUS,
    ),
    "time slice": (V2.format(TANK + "part t : Tank { timeslice part full : Tank; }"), "top", 0.1 * 0.01),
    "satisfy": (V2.format(LIMIT), "top", 0.005),
    "nothing annotated": (
        V2.format(f"{PAIR} part def B; part x : B = new B(); part y : B = (x, x); bind x = y;"),
        "top",
        (1 - 0.9 * 0.99) ** 2,
    ),
}
REFUSED = {
    "slot that is short": (
        pumps(part("p", "Pump", TWO), instance("sys", "top", "p", "worn")),
        "holds 1 where its multiplicity is 2",
    ),
    "connector to a parameter": (
        pumps(part("p", "Pump") + real("w", 0.3) + TO_VALUE[0], gate="OrGate", marks=TO_VALUE[1]),
        "a binding connector of 'top' gives it a value",
    ),
    "redefined behaviour": (
        V1.format(
            packaged("Class", "A", uml("ownedBehavior", "Activity", "x"))
            + packaged(
                "Class", "B", general("A"), uml("ownedBehavior", "Activity", "x2", redefinedBehavior="x")
            )
            + packaged("Dependency", "d", client="A", supplier="x"),
            RATINGS + applied("OrGate", "A"),
        ),
        "the redefinition of 'x' by 'B::x2' is not read",
    ),
    "constructor": (V2.format("part p : Pump = new Pump(wear = 0.3);"), "'new Pump(wear = 0.3)'"),
    "index": (V2.format("part all2 : Bus[2]; part p : Pump { part :>> bus = all2#(1); }"), "'all2#(1)'"),
    "list": (
        V2.format(
            PAIR + "part def H { ref part feeds : Pump[*]; #orGate part dry; dependency dry to feeds::lost; }"
            "part h : H { ref part :>> feeds = (a, b); }"
        ),
        "'(a, b)'",
    ),
    "structured attribute": (
        V2.format(
            "attribute def Data { attribute p default 0.01; } attribute worn : Data { :>> p = 0.2; }"
            "part p : Pump { attribute d : Data = worn; attribute :>> wear = d.p; }"
        ),
        "the value 'worn'",
    ),
    "bind of parts that differ": (
        V2.format(
            "part a : Pump { :>> wear = 0.2; } part b : Pump { :>> wear = 0.3; } bind a = b;",
        ),
        "the binding of 'a' to 'b'",
    ),
    "redefinition in a time slice": (
        V2.format(TANK + "part t : Tank { timeslice part full : Tank { attribute :>> f = 0.5; } }"),
        "time slice",
    ),
}


def saved(folder, text):
    path = folder / ("m.uml" if text.startswith("<") else "m.sysml")
    path.write_text(text, encoding="utf-8")
    return path


def value_of(path, name):
    return next(r.value for r in mbse_hra.analyze(path).results if r.element == f"M::{name}")


@pytest.mark.parametrize("case", READ)
def test_it_is_read_and_survives_write_back(case, tmp_path, cli):
    text, name, expected = READ[case]
    path = saved(tmp_path, text)
    before = contents(tmp_path)
    assert value_of(path, name) == pytest.approx(expected)
    cli("write-back", path, "--in-place")
    assert contents(tmp_path) != before
    assert value_of(path, name) == pytest.approx(expected)
    cli("strip", path, "--in-place")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("case", REFUSED)
def test_it_is_refused(case, tmp_path):
    text, cause = REFUSED[case]
    with pytest.raises(mbse_hra.InputError) as refusal:
        mbse_hra.analyze(saved(tmp_path, text))
    assert any(d.severity == "error" and cause in d.message for d in refusal.value.diagnostics)


def test_a_satisfy_can_tighten_its_limit(tmp_path):
    verdicts = mbse_hra.analyze(saved(tmp_path, V2.format(LIMIT))).verdicts
    assert [verdict.status for verdict in verdicts] == ["fail"]


def test_a_call_of_a_redefined_operation_is_warned_of(tmp_path):
    elements = packaged("Class", "A", uml("ownedOperation", "Operation", "x"))
    elements += packaged(
        "Class", "B", general("A"), uml("ownedOperation", "Operation", "x2", redefinedOperation="x")
    )
    elements += packaged("Activity", "work", uml("node", "CallOperationAction", "call", operation="x"))
    analysis = mbse_hra.analyze(saved(tmp_path, V1.format(elements, RATINGS)))
    assert any("counts 'A::x', and not 'B::x2'" in d.message for d in analysis.diagnostics)
