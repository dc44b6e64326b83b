"""Activities of SysML v1 in a shorthand: ``i>a a>d d>b[wet] d=z`` is three control flows and an object flow.

A name's first letter says what it is. Any letter but those of ``NODES`` is an action. The flow from a to b
has the id ``a_b``.
"""

import re

from tests.support.xmi_models import applied, node, packaged, papyrus, uml

NODES = {
    "i": "InitialNode",
    "z": "ActivityFinalNode",
    "x": "FlowFinalNode",
    "d": "DecisionNode",
    "m": "MergeNode",
    "f": "ForkNode",
    "j": "JoinNode",
    "w": "AcceptEventAction",
}
_FLOW = re.compile(r"(\w+)([>=])(\w+)(?:\[([^\]]*)\])?(!?)")


def names_in(flows):
    return list(dict.fromkeys(name for found in _FLOW.findall(flows) for name in (found[0], found[2])))


def drawing(flows, more="", applications="", outside=""):
    """The activity P. A flow with ``!`` interrupts the region R. ``more`` declares other nodes."""
    declared = set(re.findall(r'xmi:id="(\w+)"', more + outside))
    content = [node(NODES.get(n[0], "OpaqueAction"), n) for n in names_in(flows) if n not in declared]
    for source, arrow, target, guard, interrupts in _FLOW.findall(flows):
        text = uml("guard", "LiteralString", f"g{source}{target}", name=None, value=guard) if guard else ""
        ends = {"source": source, "target": target, "interrupts": "R" if interrupts else None}
        kind = "ControlFlow" if arrow == ">" else "ObjectFlow"
        content.append(uml("edge", kind, f"{source}_{target}", text, name=None, **ends))
    activity = packaged("Activity", "P", *content, more)
    return papyrus(activity + outside, applied("HRA:Procedure", "P") + applications)
