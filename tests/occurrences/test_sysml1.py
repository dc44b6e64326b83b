"""Reuse in SysML v1's own terms, as a modelling tool saves it."""

import pytest

from tests.occurrences.expectations import Case
from tests.support.xmi_models import HRA, SYSML, applied, cameo, node, packaged, papyrus, save, uml


def block(name, *content, **attributes):
    return packaged("Class", name, *content, **attributes)


def activity(name, *content):
    return packaged("Activity", name, *content)


def literal(tag, kind, owner, value):
    return uml(tag, f"Literal{kind}", f"{owner}-{tag}", name=None, value=value)


def part(xmi_id, type, *content, aggregation="composite", **more):
    return uml(
        "ownedAttribute", "Property", xmi_id, "".join(content), type=type, aggregation=aggregation, **more
    )


def times(owner, lower, upper):
    return literal("lowerValue", "Integer", owner, lower) + literal(
        "upperValue", "UnlimitedNatural", owner, upper
    )


def number(xmi_id, value, **more):
    return part(xmi_id, None, literal("defaultValue", "Real", xmi_id, value), **more)


def specialises(owner, general):
    return uml("generalization", "Generalization", f"{owner}-general", name=None, general=general)


def links(client, *suppliers):
    return "".join(
        packaged("Dependency", f"{client}-{to}", name=None, client=client, supplier=to) for to in suppliers
    )


def flow(source, target, guard=None):
    said = uml("guard", "OpaqueExpression", f"{target}-guard", f"<body>{guard}</body>", name=None)
    return uml(
        "edge", "ControlFlow", f"to-{target}", said if guard else "", name=None, source=source, target=target
    )


def call(name, behaviour, *content):
    return node("CallBehaviorAction", name, *content, behavior=behaviour)


def mark(stereotype, *bases, **tags):
    return "".join(applied(f"HRA:{stereotype}", base, **tags) for base in bases)


def fans(*properties):
    """Fans that stop with 0.04, all of which must stop."""
    marks = mark("BasicEvent", "Fan", probability=0.04) + mark("AndGate", "NoAir")
    return block("Fan") + block("NoAir", *properties), marks


def trains(aggregation):
    """Two trains, each lost with its own fuse or with a flood."""
    content = block("Flood") + block("Fuse") + block("Dark") + links("Dark", "East", "West")
    for side in ("East", "West"):
        content += block(
            side, part(f"{side}Water", "Flood", aggregation=aggregation), part(f"{side}Fuse", "Fuse")
        )
    events = mark("BasicEvent", "Flood", probability=0.03) + mark("BasicEvent", "Fuse", probability=0.1)
    return content, events + mark("OrGate", "East", "West") + mark("AndGate", "Dark")


HOSE = block("Hose", number("age", 0.002))
HOSE_MARKS = mark("Parameter", "age") + applied(
    "HRA:BasicEvent", "Hose", "<parameters>probability = age</parameters>"
)
SLOT = uml("slot", "Slot", "slot", literal("value", "Real", "slot", 0.3), name=None, definingFeature="age")
BY_EYE = uml("ownedParameter", "Parameter", "byEye", literal("defaultValue", "Boolean", "byEye", "false"))
PIN = uml("argument", "ValuePin", "pin", literal("value", "Boolean", "pin", "true"), name="byEye")
PURGE = activity("Purge", node("OpaqueAction", "vent"), node("OpaqueAction", "flush"), flow("vent", "flush"))
PURGE_MARKS = (
    mark("Procedure", "Purge") + mark("Direct", "vent", hep=0.02) + mark("Direct", "flush", hep=0.07)
)

# Each is the elements, the stereotypes, and the values or the words of the refusal.
MODELS = {
    "composite properties are two floods": (*trains("composite"), {"Dark": (1 - 0.97 * 0.9) ** 2}),
    "shared properties are one flood": (*trains("shared"), {"Dark": 0.03 + 0.97 * 0.1**2}),
    "reference properties are one flood": (*trains(None), {"Dark": 0.03 + 0.97 * 0.1**2}),
    "a fixed multiplicity": (*fans(part("fans", "Fan", times("fans", 3, 3))), {"NoAir": 0.04**3}),
    "a placeholder": (*fans(part("fan", "Fan"), part("more", "Fan", times("more", 0, "*"))), {"NoAir": 0.04}),
    "an optional part": (*fans(part("fan", "Fan"), part("spare", "Fan", times("spare", 0, 1))), ("'spare'",)),
    "an optional part whose lower value is left unsaid": (
        *fans(part("fan", "Fan"), part("spare", "Fan", times("spare", None, 1))),
        ("'spare'",),
    ),
    "a range": (*fans(part("fans", "Fan", times("fans", 2, 4))), ("'fans'",)),
    "a repeated activity": (
        activity("Torque") + block("Loose", part("nuts", "Torque", times("nuts", 6, 6))),
        mark("Direct", "Torque", hep=0.02) + mark("OrGate", "Loose"),
        {"Loose": 1 - 0.98**6},
    ),
    "a redefined property": (
        block("Fan")
        + block("Bank", part("left", "Fan"), part("right", "Fan"))
        + block("Roof", specialises("Roof", "Bank"), part("dusty", "Fan", redefinedProperty="left")),
        mark("BasicEvent", "Fan", probability=0.04)
        + mark("BasicEvent", "dusty", probability=0.5)
        + mark("AndGate", "Bank"),
        {"Bank": 0.04**2, "Roof": 0.5 * 0.04},
    ),
    "a redefinition that says it is one": (
        block("Fan")
        + block("Bank", part("fans", "Fan", times("fans", 2, 2)))
        + block(
            "Roof",
            specialises("Roof", "Bank"),
            part("one", "Fan", times("one", 1, 1), redefinedProperty="fans"),
        ),
        mark("BasicEvent", "Fan", probability=0.04) + mark("AndGate", "Bank"),
        {"Bank": 0.04**2, "Roof": 0.04},
    ),
    "a common cause of redefined properties": (
        block("Fan")
        + block("Causes")
        + block("Bank", part("left", "Fan"), part("right", "Fan"), part("causes", "Causes"))
        + links("causes", "left", "right")
        + block(
            "Roof",
            specialises("Roof", "Bank"),
            part("north", "Fan", redefinedProperty="left"),
            part("south", "Fan", redefinedProperty="right"),
        )
        + block("NoAir")
        + links("NoAir", "north", "south"),
        mark("BasicEvent", "Fan", probability=0.04)
        + mark("CommonCauseGroup", "causes", beta=0.25)
        + mark("AndGate", "NoAir"),
        {"NoAir": 0.01 + 0.99 * 0.03**2},
    ),
    "a redefined parameter": (
        HOSE
        + block(
            "OldHose",
            specialises("OldHose", "Hose"),
            number("oldAge", 0.3, name="age", redefinedProperty="age"),
        )
        + block("Leak", part("cracked", "OldHose"), part("fresh", "Hose")),
        HOSE_MARKS + mark("OrGate", "Leak"),
        {"Leak": 1 - 0.7 * 0.998},
    ),
    "a slot": (
        HOSE
        + packaged("InstanceSpecification", "cracked", SLOT, classifier="Hose")
        + packaged("InstanceSpecification", "fresh", classifier="Hose")
        + block("Leak")
        + links("Leak", "cracked", "fresh"),
        HOSE_MARKS + mark("OrGate", "Leak"),
        {"Leak": 1 - 0.7 * 0.998},
    ),
    "a value pin": (
        activity(
            "Dose",
            uml("ownedParameter", "Parameter", "litres"),
            BY_EYE,
            node("DecisionNode", "how"),
            node("OpaqueAction", "pour"),
            node("OpaqueAction", "meter"),
            flow("how", "pour", "byEye"),
            flow("how", "meter", "else"),
        )
        + activity("Mix", call("acid", "Dose", PIN), call("water", "Dose"), flow("acid", "water")),
        mark("Procedure", "Mix")
        + mark("Direct", "pour", hep=0.2)
        + mark("Chance", "meter", probability=0.003),
        {"Mix": 1 - 0.8 * 0.997},
    ),
    "a gate holds an activity": (
        block("Latch") + activity("Bolt") + block("Unlocked", part("latch", "Latch"), part("bolt", "Bolt")),
        mark("BasicEvent", "Latch", probability=0.002)
        + mark("Direct", "Bolt", hep=0.08)
        + mark("OrGate", "Unlocked"),
        {"Unlocked": 1 - 0.998 * 0.92},
    ),
    "a gate holds a procedure twice": (
        PURGE + block("GasLeft", part("once", "Purge"), part("again", "Purge")),
        PURGE_MARKS + mark("AndGate", "GasLeft"),
        {"GasLeft": (1 - 0.98 * 0.93) ** 2},
    ),
    "a gate holds a part with no value": (
        block("Wiring") + fans(part("fan", "Fan"), part("wiring", "Wiring"))[0],
        fans()[1],
        ("'wiring'",),
    ),
}


@pytest.mark.parametrize("form", ["model.uml", "model.mdxml"])
@pytest.mark.parametrize("name", MODELS)
def test_a_sysml1_model_gives_its_worked_answer(tmp_path, name, form):
    content, marks, expected = MODELS[name]
    text = (papyrus if form == "model.uml" else cameo)(content, marks, HRA + SYSML)
    (path,) = save(tmp_path, {form: text})
    case = Case(text, expected) if isinstance(expected, dict) else Case(text, refused=expected)
    case.assert_holds(path, tmp_path)
