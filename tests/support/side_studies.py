"""Side files for tests: one that says a little of everything, and random ones for any model."""

import random

import mbse_hra
from mbse_hra.api.loading import model_elements
from mbse_hra.exchange.study.names import ModelNames
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.sysml.graph import Kind
from mbse_hra.sysml.v2 import spelling

PLANT = """package Plant {
    private import HRA::*;
    part operator { action wave; }
    part def Pump { part seal { @BasicEvent { probability = 0.05; } } }
    part spare : Pump;
    action def 'Drain tank' {
        first start;
        then action 'open valve' { @Heart { generic_task = "F"; } }
        then decide level;
            if true then pump;
            else wait;
        action pump { @Direct { hep = 0.5; error_factor = 3; } }
        then done;
        private action wait;
        then done;
    }
    requirement safe;
}
"""

STUDY = """package Study {
    private import HRA::*;
    metadata Procedure about Plant::'Drain tank';
    metadata Direct about Plant::'Drain tank'::'open valve' { hep = 0.01; rationale = "Ω \\"a\\" */"; }
    metadata Direct about Plant::'Drain tank'::pump { hep = slip; error_factor = null; }
    metadata Direct about Plant::'Drain tank'::wait { hep = 0.2; }
    metadata Chance about Plant::'Drain tank'::'level -> pump' { probability = 0.75; }
    metadata CreamBasic about Plant::operator::wave { context = room; }
    metadata Limit about Plant::safe { maximum = 0.5; }
    #parameter attribute slip : ScalarValues::Real = 0.1;
    #context part room { @Context { organisation = Organisation::efficient; } }
    #orGate part spill {
        doc /* Either will do. */
        part leak { @BasicEvent { probability = 0.002; } }
    }
    #andGate part flood;
    dependency spill to Plant::'Drain tank';
    dependency flood to spill, Plant::spare::seal;
    requirement <'L 1'> rare { @Limit { maximum = 0.02; } }
    satisfy rare by flood;
    satisfy Plant::safe by Plant::'Drain tank';
}
"""
DRAIN = 1 - 0.99 * (0.75 * 0.9 + 0.25 * 0.8)
FLOOD = (1 - (1 - DRAIN) * 0.998) * 0.05


def outcome(model, study=None):
    """Every result and verdict, by name."""
    analysis = mbse_hra.analyze(mbse_hra.load(model, worksheet=study)).to_json()
    results = sorted((r["element"], r["measure"], r["method"], r["value"]) for r in analysis["results"])
    return results, sorted((v["requirement"], v["status"]) for v in analysis["verdicts"])


def random_study(model, seed):
    """Annotates elements of every kind, and joins some of the actions in a tree with a limit."""
    pick = random.Random(seed)
    names = ModelNames(model_elements(mbse_hra.load(model), Diagnostics()))
    annotations = {
        Kind.ACTION: "Direct about {} {{ hep = {}; }}",
        Kind.CONTROL_FLOW: "Chance about {} {{ probability = {}; }}",
        Kind.OBJECT_FLOW: "Chance about {} {{ probability = {}; }}",
        Kind.TRANSITION: "Chance about {} {{ probability = {}; }}",
        Kind.DECISION: "Chance about {} {{ probability = {}; }}",
        Kind.MERGE: "Repetition about {} {{ rounds = 3; }}",
        Kind.ACTIVITY: "Procedure about {};",
        Kind.PART: "Human about {};",
        Kind.BLOCK: "Automated about {};",
        Kind.REQUIREMENT: "Limit about {} {{ maximum = {}; }}",
    }
    lines = ["#orGate part top { part seal { @BasicEvent { probability = 0.002; } } }"]
    lines += [f"requirement rare {{ @Limit {{ maximum = {pick.random()}; }} }}", "satisfy rare by top;"]
    ids = {element.id for element in names.elements}
    for element in names.elements:
        # Namesakes without a body are refused, which has a test of its own.
        if element.kind in annotations and pick.random() < 0.7 and not _has_namesake(element, ids):
            name = f"$::{spelling.qualified(names.reference(element))}"
            lines.append(f"metadata {annotations[element.kind].format(name, pick.random())}")
            if element.kind in (Kind.ACTION, Kind.ACTIVITY) and pick.random() < 0.5:
                lines += [f"dependency top to {name};", f"satisfy rare by {name};"]
    return "package Study {{\n    private import HRA::*;\n    {}\n}}\n".format("\n    ".join(lines))


def _has_namesake(element, ids):
    return bool(element) and (
        "#" in element.id or f"{element.id}#2" in ids or _has_namesake(element.owner, ids)
    )
