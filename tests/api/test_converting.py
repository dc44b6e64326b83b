import json
import shutil

import pytest

from mbse_hra import analyze, load
from mbse_hra.api.converting import convert
from tests.support.locations import EXAMPLES
from tests.support.refusals import errors_of
from tests.support.sysml2_oracles import findings

MODEL = """package Plant {
    private import HRA::*;
    port def Socket;
    action def Respond { action close { @Direct { hep = 0.01; } } action open; }
}
"""


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "plant.sysml"
    path.write_text(MODEL, encoding="utf-8")
    return path


def values(paths):
    return {result.name: result.value for result in analyze(paths).results}


@pytest.mark.parametrize(
    ("to", "names"),
    [
        ("sysml2", ["plant.sysml", "HRA.sysml"]),
        ("papyrus", ["plant.uml", "HRA.profile.uml"]),
        ("cameo", ["plant.mdxml"]),
        ("ecore", ["plant.xmi", "hra.ecore"]),
    ],
)
def test_a_folder_gets_the_model_and_its_profile(to, names, model, tmp_path):
    assert [path.name for path in convert(model, to, tmp_path / "out").files] == names
    assert values(tmp_path / "out") == {"close": 0.01}


def test_a_format_of_several_files_names_them_after_the_first(tmp_path):
    model, properties = convert(EXAMPLES / "pharmacy" / "sysml2", "prism", tmp_path / "out.pm").files
    assert (model.name, properties.name) == ("out.pm", "out.props")
    assert "dtmc" in model.read_text(encoding="utf-8")


def test_the_command_lists_what_it_left_out(cli, model, tmp_path):
    run = cli("convert", model, "--to", "Cameo", "-o", tmp_path / "new.mdxml", "--format", "json")
    assert run.exit_code == 0
    document = json.loads(run.stdout)
    assert document["files"] == [str(tmp_path / "new.mdxml")]
    (note,) = document["diagnostics"]
    assert note["rule"] == "not-carried-over"
    assert "port def (1)" in note["message"]


def test_a_worksheets_ratings_become_annotations(cli, model, tmp_path):
    sheet = tmp_path / "ratings.csv"
    sheet.write_text("element,method,hep\nPlant::Respond::open,direct,0.25\n", encoding="utf-8")
    assert cli("convert", model, "--with", sheet, "--to", "papyrus", "-o", tmp_path / "out").exit_code == 0
    assert values(tmp_path / "out") == {"close": 0.01, "open": 0.25}
    assert cli("convert", model, "--with", sheet, "--to", "papyrus", "-o", sheet).exit_code == 2


def test_written_back_results_are_left_out(cli, model, tmp_path):
    assert cli("write-back", model, "-o", tmp_path / "stored").exit_code == 0
    conversion = convert(tmp_path / "stored", "cameo", tmp_path / "out")
    assert b"<HRA:StoredResult" not in conversion.files[0].read_bytes()
    assert any("written back" in found.cause for found in conversion.diagnostics)


def test_an_input_is_never_overwritten(model, tmp_path):
    for path in (model, tmp_path, tmp_path / "x" / ".." / model.name):
        (tmp_path / "x").mkdir(exist_ok=True)
        (error,) = errors_of(convert, model, "sysml2", path)
        assert "is an input" in error.cause
    assert model.read_text(encoding="utf-8") == MODEL
    assert not (tmp_path / "HRA.sysml").exists()


def test_a_copy_of_the_profile_may_be_both_input_and_output(tmp_path):
    shutil.copytree(EXAMPLES / "submarine" / "papyrus", tmp_path / "in")
    assert convert(tmp_path / "in", "papyrus", tmp_path / "in" / "clean.uml").files[0].exists()


def test_a_users_file_with_the_profiles_name_is_kept(model, tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "HRA.sysml").write_text("package Mine;")
    (error,) = errors_of(convert, model, "sysml2", tmp_path / "out")
    assert error.rule == "write-failed"
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["package Mine;"]
    (error,) = errors_of(convert, model, "sysml2", tmp_path / "HRA.sysml")
    assert error.rule == "usage"


def test_settings_and_unknown_formats_are_refused(model, tmp_path):
    (error,) = errors_of(convert, model, "cameo", tmp_path / "out", settings={"close.hep": 0.5})
    assert error.rule == "usage"
    (error,) = errors_of(convert, model, "papirus", tmp_path / "out")
    assert "did you mean 'papyrus'" in error.remedy


@pytest.mark.parametrize(
    "name",
    [
        "xmi/cameo/CentralFillPharmacy.mdzip",
        "xmi/papyrus/smartmold",
        "sysml2/omg/validation/12-Dependency Relationships",
        "sysml2/omg/training/19*",
        "eofm/models/coffee.xml",
    ],
)
def test_public_models_convert_to_valid_models_that_read_back(name, corpus, tmp_path):
    project = load(next(corpus.glob(name.replace("-", "?").replace(" ", "?"))))
    for to in ("papyrus", "sysml2"):
        conversion = convert(project, to, tmp_path / to)
        assert [str(d) for d in conversion.diagnostics if d.cause.startswith("in the new model")] == []
    assert findings(conversion.files) == []


@pytest.mark.parametrize("to", ["sysml2", "cameo", "openpsa"])
def test_an_open_psa_tree_keeps_its_probability(to, corpus, tmp_path):
    conversion = convert(corpus / "openpsa" / "Aralia" / "chinese.xml", to, tmp_path)
    # The top event's probability as SCRAM prints it.
    assert values(conversion.files)["r1"] == pytest.approx(0.00117058, rel=1e-5)
