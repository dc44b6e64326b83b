"""Probabilities and outcomes that no analysis reads are never passed over."""

import pytest

import mbse_hra
from tests.support.procedures import hep, result
from tests.support.refusals import errors_of
from tests.support.xmi_models import HRA, SYSML, applied, node, packaged, papyrus, uml

SHARES = {"a": 0.25, "b": 0.75}


def weighted(folder, kind, more=""):
    edges = [uml("edge", "ControlFlow", f"to{end}", name=None, source="d", target=end) for end in SHARES]
    activity = packaged("Activity", "P", node(kind, "d"), *(node("OpaqueAction", n) for n in SHARES), *edges)
    tags = applied("HRA:Procedure", "P") + applied("HRA:Direct", "a", hep=0.1)
    tags += applied("HRA:Direct", "b", hep=0.2) + more
    tags += "".join(applied("sysml:Probability", f"to{end}", probability=p) for end, p in SHARES.items())
    (folder / "m.uml").write_text(papyrus(activity, tags, HRA + SYSML), encoding="utf-8")
    return folder / "m.uml"


@pytest.mark.parametrize("kind", ["DecisionNode", "OpaqueAction", "CentralBufferNode"])
def test_sysml_probability_on_an_edge_is_read(tmp_path, kind):
    assert result(mbse_hra.analyze(weighted(tmp_path, kind))).value == pytest.approx(0.25 * 0.1 + 0.75 * 0.2)


def test_a_chance_beside_it_wins(tmp_path):
    chances = "".join(applied("HRA:Chance", f"to{end}", probability=1 - p) for end, p in SHARES.items())
    found = result(mbse_hra.analyze(weighted(tmp_path, "OpaqueAction", chances)))
    assert found.value == pytest.approx(0.75 * 0.1 + 0.25 * 0.2)


def without_procedure(folder, body):
    text = f"package M {{ private import HRA::*; action def P {{ action a {hep(0.1)} {body} }} }}"
    (folder / "m.sysml").write_text(text, encoding="utf-8")
    return mbse_hra.analyze(folder / "m.sysml")


def test_a_chance_or_an_outcome_in_a_model_with_no_procedure_is_reported(tmp_path):
    (warning,) = without_procedure(tmp_path, "action m { @Chance { probability = 0.5; } }").diagnostics
    assert "part of no procedure" in warning.cause
    (error,) = errors_of(without_procedure, tmp_path, 'attribute o { @Outcome { condition = "a.done"; } }')
    assert "part of no procedure" in error.cause
