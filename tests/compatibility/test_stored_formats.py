"""What each release stored still opens whole."""

import json
import math
import zipfile
from pathlib import Path

import pytest

import mbse_hra
from mbse_hra.exchange.stored_results import stored_in
from tests.compatibility.freezing import RELEASES

FORMS = ["sysml2", "papyrus", "cameo", "mdzip"]
EXPECTED = {
    "notice": 0.002,
    "diagnose": 0.01 * ((4 - 1) * 0.5 + 1),
    "closeValve": 7.07e-3 * math.exp(4.9517 / 9),
    "overflow": 1 - 0.998 * 0.975,
}
BARE = b"""<?xml version="1.0" encoding="UTF-8"?>
<uml:Model xmi:version="20131001" xmlns:xmi="http://www.omg.org/spec/XMI/20131001"
    xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML" xmi:id="m" name="Work">
  <packagedElement xmi:type="uml:Activity" xmi:id="a" name="Drain">
    <node xmi:type="uml:OpaqueAction" xmi:id="o" name="open"/>
  </packagedElement>
</uml:Model>
"""


@pytest.fixture(autouse=True, params=sorted(RELEASES.glob("*.zip")), ids=lambda path: path.stem)
def release(request, tmp_path, monkeypatch):
    with zipfile.ZipFile(request.param) as archive:
        archive.extractall(tmp_path)
    monkeypatch.chdir(tmp_path)


def values(model, **keywords):
    return {r.name: r.value for r in mbse_hra.analyze(model, **keywords).results if not r.variant}


def content(path):
    if path.suffix != ".mdzip":
        return path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("form", FORMS)
def test_an_annotated_model_gives_its_values_and_strips_to_its_original(form):
    project = mbse_hra.load(f"stored/{form}")
    assert values(project) == pytest.approx(EXPECTED)
    # Four results and a verdict, and in the variant two results and a verdict.
    assert len(stored_in(project.model)) == 8
    assert [f.id for f in mbse_hra.check(project).findings if f.diagnostic.rule == "stale-result"] == []
    mbse_hra.strip(project, in_place=True)
    stripped, original = (
        {p.name: content(p) for p in Path(top, form).iterdir()} for top in ("stored", "original")
    )
    assert stripped == original


def test_strip_removes_the_copy_of_the_papyrus_profile_that_the_release_brought():
    model, sheet = Path("bare/Work.uml"), Path("bare.csv")
    model.parent.mkdir()
    model.write_bytes(BARE)
    sheet.write_text("element,method,hep\nopen,direct,0.1\n", encoding="utf-8")
    mbse_hra.annotate(model, sheet, in_place=True)
    copy = model.with_name("HRA.profile.uml")
    assert copy.exists()
    copy.write_bytes(Path("stored/papyrus/HRA.profile.uml").read_bytes())
    assert values(model) == {"open": 0.1}
    mbse_hra.strip(model, in_place=True)
    assert {path.name: path.read_bytes() for path in model.parent.iterdir()} == {"Work.uml": BARE}


@pytest.mark.parametrize("sheet", ["sheet.csv", "sheet.xlsx"])
def test_a_worksheet_still_rates_the_original(sheet):
    assert values(mbse_hra.load("original/sysml2", worksheet=sheet)) == pytest.approx(EXPECTED)


def test_a_catalogue_still_replaces_its_value():
    options = mbse_hra.Options(catalogues=("catalogue.csv",))
    assert values("stored/sysml2", options=options)["diagnose"] == pytest.approx(0.01 * ((7 - 1) * 0.5 + 1))


def test_a_configuration_and_its_baseline_still_accept_the_known_failure():
    assert not mbse_hra.check("stored/sysml2").passed
    assert mbse_hra.check(config="mbse-hra.toml").passed
    assert not mbse_hra.check(config="mbse-hra.toml", settings={"notice.hep": 0.02}).passed


def test_exports_still_open(cli):
    assert values("ecore/tank.xmi") == pytest.approx(EXPECTED)
    assert values("openpsa.xml")["overflow"] == pytest.approx(EXPECTED["overflow"])
    for graph in ("tank.ttl", "tank.jsonld"):
        assert "rareOverflow" in json.dumps(
            json.loads(cli("query", graph, "--name", "failing", "--format", "json").stdout)["rows"]
        )


@pytest.mark.parametrize(
    ("example", "name", "value"),
    [
        ("submarine", "warmEngine", 0.00895),
        ("lathe", "published", 0.252245),
        ("pharmacy", "FillPrescription", 5.4416e-4),
    ],
)
def test_the_examples_still_give_their_papers_values(example, name, value):
    for form in FORMS[:3]:
        results = mbse_hra.analyze(f"examples/{example}/{form}").results
        assert any(r.name == name and r.value == pytest.approx(value, rel=1e-4) for r in results)


@pytest.mark.parametrize("form", FORMS[:3])
def test_the_task_model_still_opens(form):
    project = mbse_hra.load(f"examples/atm/{form}")
    assert project.diagnostics == ()
    results = mbse_hra.analyze(project, options=mbse_hra.Options(tolerance=0.05)).results
    # The card left in the cash-first machine, from a separate implementation of the translator's guards.
    assert results[0].lower <= 0.031229 <= results[0].upper
