"""Seeded models in which any kind of element may own, name or join any other."""

import random

from mbse_hra.binding.profile import HRA_PROFILE
from mbse_hra.sysml.graph import Annotation, Kind, Tag
from tests.support.every_kind import Sketch

NAMES = ("a", "b", "x", "start", "done", "state", "HRA", "Direct", "context", "two words", "it's", "größe")
OWNERS = ("package", "block", "part", "activity", "action", "state_machine", "state", "region", "requirement")
LEAVES = ("attribute", "enumeration", "signal", "partition", "other", "object_node", "flow_final")
NODES = ("action", "action", "initial", "final", "decision", "merge", "fork", "join")
VERTICES = ("state", "state", "initial", "final", "decision", "region")
TYPES = {
    "part": "block",
    "action": "activity",
    "state_machine": "state_machine",
    "requirement": "requirement",
}
GUARDS = ("", "", "else", "x > 1", "yes", "not (x = 2)")
EFFECTS = ("", "", "x := x + 1", "x := 1; x := 2", "do it")


def random_model(seed, size=30):
    """Every name is unique unless the seed is even."""
    pick, sketch, made = random.Random(seed), Sketch(), []
    for number in range(size):
        owner = pick.choice([None, *(e for e in made[-8:] if e.kind in OWNERS)])
        around = owner.kind if owner else "package"
        usual = NODES if around in ("activity", "action") else VERTICES if "state" in around else OWNERS[:6]
        kind = pick.choice(usual if pick.random() < 0.7 else (*OWNERS, *LEAVES))
        name = pick.choice(NAMES) + str(number) * (seed % 2)
        earlier = [e for e in made if e.kind == kind]
        element = sketch.add(owner, kind, "x" if kind == "attribute" and not seed % 2 else name)
        if kind in OWNERS[1:] and earlier and pick.random() < 0.2:
            element.generals = [pick.choice(earlier)]
        if pick.random() < 0.3:
            element.definition = pick.choice([None, *(e for e in made if e.kind == TYPES.get(kind))])
        if kind in ("activity", "action", "decision"):
            parts = [e for e in made if e.kind in ("block", "part")]
            if around in ("block", "part") or (parts and pick.random() < 0.4):
                element.performers = [owner if around in ("block", "part") else pick.choice(parts)]
        if kind == "attribute":
            element.type_name, element.value = "Integer", pick.choice(("", "1", "many"))
        if kind in ("action", "state"):
            element.effect = pick.choice(EFFECTS)
        made.append(element)
    for element in made:
        _annotate(element, made, pick)
        _link(element, made, sketch, pick)
    return sketch.model()


def _annotate(element, made, pick):
    name, tag = pick.choice((("Context", "based_on"), ("CreamSun", "context"), ("Human", "")))
    is_rated_part = name == "CreamSun" and element.kind in (Kind.BLOCK, Kind.PART)  # Only an event can be.
    if element.kind in HRA_PROFILE.stereotypes[name].kinds and not is_rated_part:
        element.annotations = [Annotation(name, {tag: Tag((pick.choice(made),))} if tag else {})]


def _link(source, made, sketch, pick):
    siblings = [e for e in made if e.owner is source.owner]
    target = pick.choice(siblings if pick.random() < 0.8 else made)
    if source.owner and source.owner.kind in (Kind.STATE_MACHINE, Kind.STATE, Kind.REGION):
        more = {
            "guard": pick.choice(GUARDS),
            "effect": pick.choice(EFFECTS),
            "triggers": NAMES[: pick.randrange(3)],
        }
        sketch.link(source.owner, "transition", source, target, **more)
    elif source.kind in NODES:
        sketch.link(source.owner, "control_flow", source, target, guard=pick.choice(GUARDS))
    elif pick.random() < 0.4:
        sketch.link(source.owner, pick.choice(("satisfy", "dependency")), source, pick.choice(made))
