import pytest
from lxml import etree

from mbse_hra.api.converting import convert
from tests.support.worksheets import succeed


@pytest.mark.parametrize("form", ["sysml2", "papyrus", "cameo"])
def test_strip_quotes_a_rating_that_was_edited_after_annotate(cli, model, sheet, tmp_path, form):
    path = convert(model, form, tmp_path / form).files[0]
    sheet.write_text("element,method,hep,rationale\nclose,direct,0.0123,a guess\n")
    succeed(cli, "annotate", path, "--with", sheet, "--in-place")
    path.write_bytes(path.read_bytes().replace(b"0.0123", b"0.04").replace(b"a guess", b"from the trials"))
    assert "not-carried-over" not in succeed(cli, "strip", path, "--results-only", "--in-place").stderr
    said = succeed(cli, "strip", path, "--in-place").stderr
    assert "warning[not-carried-over]: the annotations that annotate added (1) go as they now are" in said
    (line,) = (line for line in said.splitlines() if "'close' loses Direct" in line)
    assert "hep = 0.04" in line and "rationale = 'from the trials'" in line


def test_strip_says_when_the_library_goes_before_the_last_annotation(cli, model, sheet):
    succeed(cli, "annotate", model, "--with", sheet, "--in-place")
    assert "library" not in succeed(cli, "strip", model, "--dry-run").stderr
    model.write_text(model.read_text().replace("diagnose;", "diagnose { @HRA::Direct { hep = 0.3; } }"))
    assert "annotations of your own stay" in succeed(cli, "strip", model, "--in-place").stderr
    assert "hep = 0.3" in model.read_text()


def test_write_back_on_some_of_the_files_says_what_it_drops(cli, model, sheet):
    model.with_name("yard.sysml").write_text("package Yard { action lift { @HRA::Direct { hep = 0.2; } } }")
    succeed(cli, "annotate", model.parent, "--with", sheet, "--in-place")
    assert "dropped" not in succeed(cli, "write-back", model.parent, "--in-place").stderr
    assert "in none of the files (1) are dropped" in succeed(cli, "write-back", model, "--in-place").stderr


@pytest.mark.parametrize("form", ["papyrus", "cameo"])
def test_comments_among_the_results_stay_or_are_quoted(cli, model, sheet, tmp_path, form):
    path = convert(model, form, tmp_path / form).files[0]
    succeed(cli, "annotate", path, "--with", sheet, "--in-place")
    succeed(cli, "write-back", path, "--in-place")
    tree = etree.parse(path)
    (package,) = tree.xpath('//*[@name="HRA Results"]')
    xmi = f"{{{tree.getroot().nsmap['xmi']}}}"
    for owner, text in ((package[0], "onResult"), (package, "onPackage")):
        etree.SubElement(owner, "ownedComment", {f"{xmi}type": "uml:Comment", f"{xmi}id": text, "body": text})
    tree.write(path, encoding="UTF-8", xml_declaration=True)

    assert "goes with it: 'onResult'" in succeed(cli, "strip", path, "--results-only", "--in-place").stderr
    assert b"onPackage" in path.read_bytes() and b"close: hep" not in path.read_bytes()
    succeed(cli, "write-back", path, "--in-place")
    assert b"onPackage" in path.read_bytes() and b"close: hep" in path.read_bytes()
