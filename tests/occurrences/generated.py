"""Random models with reuse, and their flat form, which is written with no help from the package."""

import random
import re
from dataclasses import dataclass, field

LEVELS = ("low", "moderate", "high")


@dataclass(eq=False)
class Declared:
    """A definition, a usage or a redefinition. It holds only what it states itself."""

    name: str
    kind: str
    type: "Declared | None" = None
    """A usage's definition, or the definition that this one specialises."""
    redefines: bool = False
    count: int = 1
    value: float | None = None
    """The probability of an event, the HEP of a task, the value of a parameter or the beta of a group."""
    bound: bool = False
    """Whether the value is its owner's parameter."""
    logic: str = ""
    links: tuple = ()
    after: tuple = ()
    flows: bool = False
    members: list = field(default_factory=list)

    def lineage(self):
        return [self, *(self.type.lineage() if self.type else ())]


class Occurrence:
    """One copy of a member, with everything that says something about it, the most specific first."""

    def __init__(self, path, declarations, owner=None):
        layers = [layer for declared in declarations for layer in declared.lineage()]
        self.layers = [layer for at, layer in enumerate(layers) if layer not in layers[at + 1 :]]
        self.path, self.owner, self.origin = path, owner, declarations[-1]
        self.kind, self.flat_name = self.origin.kind, re.sub(r"\W+", "_", path)
        self.members = {}
        for name in dict.fromkeys(m.name for layer in reversed(self.layers) for m in layer.members):
            stated = [m for layer in self.layers for m in layer.members if m.name == name]
            self.members[name] = [
                Occurrence(f"{path}::{name}{f'[{n + 1}]' if n else ''}", stated, self)
                for n in range(stated[-1].count)
            ]

    def children(self):
        return [copy for copies in self.members.values() for copy in copies]

    def walk(self):
        return [self, *(inner for child in self.children() for inner in child.walk())]

    def find(self, path):
        name, _, rest = path.partition("::")
        return [found for copy in self.members[name] for found in (copy.find(rest) if rest else [copy])]

    def source(self):
        """The declaration whose value holds here."""
        layer = next(layer for layer in self.layers if layer.bound or layer.value is not None)
        return self.owner.find("rate")[0].source() if layer.bound else layer

    def inputs(self):
        return self.children() + [found for link in self.origin.links for found in self.owner.find(link)]

    def steps(self):
        return [inner for inner in self.walk() if inner.kind == "task"]

    def ratings(self):
        """The events and tasks that this gate or call rests on."""
        if self.kind == "gate":
            return [rating for found in self.inputs() for rating in found.ratings()]
        return self.steps() if self.kind == "call" else [self]


class Generated:
    """Action definitions, part definitions, and the usages of a plant whose top event is ``top``.

    Unless ``repeated``, no event enters the tree twice, so every one of them matters.
    """

    def __init__(self, seed, dependence=True, repeated=True, spread=False):
        self.pick = random.Random(seed)
        self.dependence, self.repeated, self.spread = dependence, repeated, spread
        self.actions, self.parts = [], []
        for number in range(self.pick.randint(1, 3)):
            self.actions.append(self._action(f"Job{number}"))
            self._specialise(self.actions, f"OtherJob{number}")
        for number in range(self.pick.randint(1, 3)):
            self.parts.append(self._part(f"Unit{number}"))
            self._specialise(self.parts, f"OtherUnit{number}")
        usages = [self._usage(f"site{n}", self.parts, 40) for n in range(self.pick.randint(1, 2))]
        self.plant = Declared("P", "part", members=[*usages, self._usage("job", self.actions, 40, 1)])
        self.plant.members.append(self._gate("top", self.plant))

    def _chance(self, probability=0.5):
        return self.pick.random() < probability

    def _value(self):
        return self.pick.randint(50, 400) / 1000

    def _rated(self, name, kind):
        bound = self._chance(0.3)
        return Declared(name, kind, bound=bound, value=None if bound else self._value())

    def _tasks(self, count):
        tasks = [self._rated(f"task{n}", "task") for n in range(count)]
        if count > 1 and self.dependence and self._chance():
            tasks[-1].after = (tasks[0].name, self.pick.choice(LEVELS))
        return tasks

    def _action(self, name):
        steps = self._tasks(self.pick.randint(1, 3))
        if self.actions and self._chance(0.8):
            steps.insert(self.pick.randint(0, len(steps)), self._usage("sub", self.actions, 10))
        rate = Declared("rate", "parameter", value=self._value())
        return Declared(name, "call", members=[rate, *steps], flows=self._chance())

    def _part(self, name):
        members = [Declared("rate", "parameter", value=self._value()), self._rated("wears", "event")]
        members += self._tasks(self.pick.randint(0, 2))
        if self._chance(0.4):
            members += [Declared(twin, "event", bound=True) for twin in ("twinA", "twinB")]
            members.append(Declared("causes", "group", value=self._value(), links=("twinA", "twinB")))
        if self._chance(0.4):
            members.append(self._usage("job", self.actions, 10))
        if self.parts and self._chance(0.8):
            members.append(self._usage("inner", self.parts, 25))
        part = Declared(name, "part", members=members)
        members.append(self._gate("lost", part))
        return part

    def _gate(self, name, owner):
        whole = Occurrence("", [owner])
        links = [m.name for m in owner.members if m.kind in ("event", "task", "call")]
        for usage in (member for member in owner.members if member.kind == "part"):
            links.append(f"{usage.name}::lost")
            if self.repeated and self._chance():
                (copy, *_) = whole.find(usage.name)
                inside = [o for o in copy.walk() if o.kind in ("event", "task") and o.owner.kind == "part"]
                links.append(re.sub(r"\[\d+]|^::", "", self.pick.choice(inside).path))
        return Declared(name, "gate", logic=self.pick.choice(("and", "or")), links=tuple(links))

    def _specialise(self, definitions, name):
        if self._chance():
            special = Declared(name, definitions[-1].kind, definitions[-1])
            self._override(special, Occurrence("", [special]))
            definitions.append(special)

    def _usage(self, name, definitions, room, most=3):
        sizes = {definition: len(Occurrence("", [definition]).walk()) for definition in definitions}
        definition = self.pick.choice([d for d in definitions if sizes[d] <= room] or definitions[:1])
        count = self.pick.randint(1, max(1, min(most, room // sizes[definition])))
        usage = Declared(name, definition.kind, definition, count=count if self._chance() else 1)
        self._override(usage, Occurrence("", [usage]))
        return usage

    def _override(self, declared, occurrence):
        """Redefines some of the members, at any depth."""
        for name, (member, *_) in occurrence.members.items():
            if not self._chance(0.6 if member.members else 0.25):
                continue
            again = Declared(name, member.kind, redefines=True)
            if member.kind in ("part", "call"):
                current = next(layer.type for layer in member.layers if layer.type)
                special = [d for d in self.actions + self.parts if d.type is current]
                again.type = self.pick.choice([None, None, current, *special])
                self._override(again, member)
            elif member.kind == "gate":
                if not member.members:
                    again.members.append(Declared("extra", "event", value=self._value()))
            elif not name.startswith("twin") and self._chance(0.85):
                again.value = self._value()
            declared.members.append(again)

    def _tags(self, kind, value, after=()):
        spread = "error_factor = 2;" if self.spread else ""
        tags = {
            "event": f"@BasicEvent {{ probability = {value}; {spread} }}",
            "task": f"@Direct {{ hep = {value}; {spread} }}",
            "group": f"@CommonCauseGroup {{ beta = {value}; }}",
        }
        stated = tags[kind] if value is not None else ""
        if after:
            stated += " @HumanTask {{ depends_on = {}.metadata; dependence = Dependence::{}; }}".format(
                *after
            )
        return stated

    def _body(self, declared):
        lines = [self._member(member) for member in declared.members]
        if declared.flows:
            lines = [lines[0], "first start;", *(f"then {line}" for line in lines[1:]), "then done;"]
        return "\n".join(lines)

    def _member(self, member):
        name = f":>> {member.name}" if member.redefines else member.name
        if member.kind == "parameter":
            value = "" if member.value is None else f" default {member.value}"
            return (
                f"attribute {name}{value};"
                if member.redefines
                else f"#parameter attribute rate : Real{value};"
            )
        head = f"{'action' if member.kind in ('task', 'call') else 'part'} {name}"
        head += f" : {member.type.name}" if member.type else ""
        head += f"[{member.count}]" if member.count > 1 else ""
        if member.kind in ("event", "task", "group"):
            body = self._tags(member.kind, "rate" if member.bound else member.value, member.after)
        else:
            body = self._body(member)
        logic = f"#{member.logic}Gate " if member.logic else ""
        links = f" dependency {member.name} to {', '.join(member.links)};" if member.links else ""
        return f"{logic}{head} {{ {body} }}{links}"

    def definitions(self, definitions, mark=""):
        return "".join(
            f"{mark if d.kind == 'call' else ''}{'action' if d.kind == 'call' else 'part'} def {d.name}"
            f"{f' :> {d.type.name}' if d.type else ''} {{\n{self._body(d)}\n}}\n"
            for d in definitions
        )

    def text(self):
        return self.definitions(self.actions + self.parts, "#procedure ") + self._body(self.plant)

    def usage_text(self, name, tags):
        """The plant's job under another name, with more tags."""
        (job,) = (member for member in self.plant.members if member.name == "job")
        return f"action {name} : {job.type.name} {{ {tags}\n{self._body(job)} }}\n"

    def expanded(self):
        return Occurrence("P", [self.plant])

    def flat_text(self):
        """The same plant with no definition, usage, multiplicity or parameter."""

        def rated(found):
            earlier, level = found.origin.after or (None, None)
            after = (found.owner.find(earlier)[0].flat_name, level) if earlier else ()
            tags = self._tags(found.kind, found.source().value, after)
            return f"{'action' if found.kind == 'task' else 'part'} {found.flat_name} {{ {tags} }}"

        lines = []
        for found in self.expanded().walk()[1:]:
            if found.owner.kind == "call" or found.kind in ("part", "parameter"):
                continue
            if found.kind == "call":
                steps = "".join(f"then {rated(step)}\n" for step in found.steps())
                lines.append(f"#procedure action {found.flat_name} {{ first start;\n{steps}then done; }}")
            elif found.kind == "gate":
                lines.append(f"#{found.origin.logic}Gate part {found.flat_name};")
            else:
                lines.append(rated(found))
            if found.kind in ("gate", "group"):
                inputs = ", ".join(dict.fromkeys(each.flat_name for each in found.inputs()))
                lines.append(f"dependency {found.flat_name} to {inputs};")
        return "\n".join(lines)
