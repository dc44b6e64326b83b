import json
import zipfile

import pytest

from mbse_hra import analyze, annotate, load, strip, write_back
from tests.support.refusals import errors_of

TYPES = "package Types { action def Vent { @HRA::Direct { hep = 0.25; } } }"
USE = "package Use {\n action def Run { action vent : Types::Vent; action seal; } }"


def kpar(folder, entries):
    with zipfile.ZipFile(folder / "project.kpar", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in {".project.json": "{}", ".meta.json": "{}", **entries}.items():
            archive.writestr(name, text)
    return folder / "project.kpar"


def notebook(folder, *sources, kernel="sysml", encoding="utf-8"):
    cells = [{"cell_type": "markdown", "source": "# package Prose {"}]
    cells += [{"cell_type": "code", "source": text.splitlines(keepends=True)} for text in sources]
    content = {
        "cells": cells,
        "metadata": {"kernelspec": {"language": kernel, "name": "sysml"}},
        "nbformat": 4,
    }
    (folder / "study.ipynb").write_text(json.dumps(content, indent=1), encoding=encoding)
    return folder / "study.ipynb"


@pytest.fixture(params=["kpar", "notebook", "UTF-16 notebook"])
def packed(request, tmp_path):
    (tmp_path / "m").mkdir()
    if request.param == "kpar":
        return kpar(tmp_path / "m", {"a/types.sysml": TYPES, "use.sysml": USE})
    encoding = "utf-16" if "16" in request.param else "utf-8"
    return notebook(tmp_path / "m", TYPES, "%viz --view=tree Types", USE, encoding=encoding)


def values(model):
    return {result.element: result.value for result in analyze(model).results}


def test_the_pieces_are_one_model_alone_and_in_a_folder(packed):
    assert values(packed) == values(packed.parent) == {"Use::Run::vent": 0.25}
    (result,) = analyze(packed).results
    assert (result.location.entry, result.location.line) in [("use.sysml", 2), ("cell 4", 2)]


def test_an_edit_of_the_text_is_refused_and_results_go_beside_it(packed, tmp_path):
    before = packed.read_bytes()
    (tmp_path / "sheet.csv").write_text("element,method,hep\nseal,direct,0.5\n")
    (error,) = errors_of(annotate, packed, tmp_path / "sheet.csv", in_place=True)
    assert ".sysml files" in error.remedy
    assert errors_of(strip, packed, everything=True, in_place=True)[0].rule == "unsupported"
    assert write_back(packed, in_place=True).count == 1
    strip(packed, in_place=True)
    assert {path: path.read_bytes() for path in packed.parent.iterdir()} == {packed: before}


def test_a_file_beside_it_can_be_edited_and_replaces_its_packed_copy(packed, tmp_path):
    packed.with_name("use.sysml").write_text(USE)
    (tmp_path / "sheet.csv").write_text("element,method,hep\nseal,direct,0.5\n")
    annotate(packed.parent, tmp_path / "sheet.csv", in_place=True)
    assert values(packed.parent) == {"Use::Run::vent": 0.25, "Use::Run::seal": 0.5}
    assert [found.rule for found in load(packed.parent).diagnostics] == ["duplicate"]


def test_a_later_cell_replaces_an_earlier_package(tmp_path):
    assert values(notebook(tmp_path, TYPES, TYPES.replace("0.25", "0.5"), USE)) == {"Use::Run::vent": 0.5}


def test_a_syntax_error_names_the_piece(packed, tmp_path):
    path = (
        kpar(tmp_path, {"x.sysml": "\npart a b;"})
        if packed.suffix == ".kpar"
        else notebook(tmp_path, "\npart a b;")
    )
    (error,) = errors_of(load, path)
    assert str(error.location) in (f"{path}!x.sysml:2:8", f"{path}!cell 2:2:8")


def test_text_past_the_limit_is_refused(packed, monkeypatch):
    monkeypatch.setenv("MBSE_HRA_MAX_TEXT_BYTES", str(len(TYPES + USE) - 1))
    assert [error.rule for error in errors_of(load, packed)] == ["too-large"]


def test_a_file_that_is_cut_short_is_refused(packed):
    packed.write_bytes(packed.read_bytes()[:-20])
    (error,) = errors_of(load, packed)
    assert "cut short" in error.cause


@pytest.mark.parametrize(
    "cells", ["3", "[3]", '[{"cell_type": "code", "source": [3]}]', "[" * 100_000], ids=range(4)
)
def test_a_notebook_of_another_shape_is_refused(tmp_path, cells):
    (tmp_path / "n.ipynb").write_text(
        f'{{"metadata": {{"kernelspec": {{"name": "sysml"}}}}, "cells": {cells}}}'
    )
    assert [error.rule for error in errors_of(load, tmp_path)] == ["unreadable-file"]


def test_kerml_in_an_archive_is_named(tmp_path):
    (warning,) = load(kpar(tmp_path, {"types.sysml": TYPES, "base.kerml": ""})).diagnostics
    assert (warning.rule, warning.location.entry) == ("not-a-model", "base.kerml")


def test_a_notebook_of_another_kernel_is_no_model(tmp_path):
    path = notebook(tmp_path, "import os;", kernel="python")
    (tmp_path / "types.sysml").write_text(TYPES)
    assert load(tmp_path).diagnostics == ()
    assert "kernel" in errors_of(load, path)[0].cause
