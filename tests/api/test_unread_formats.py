import pytest

from mbse_hra import load
from tests.support.refusals import errors_of

XMI = 'xmlns:xmi="http://www.omg.org/XMI"'
SYSON = 'xmlns:sysml="http://www.eclipse.org/syson/sysml"'
KNOWN = [
    ("m.gaphor", "<gaphor/>", "Gaphor"),
    ("m.xml", '<gaphor xmlns="http://gaphor.sourceforge.net/model"/>', "Gaphor"),
    ("m.capella", "<Project/>", "Capella"),
    ("m.xmi", f'<m:Project {XMI} xmlns:m="http://www.polarsys.org/capella/core/modeller/7.0.0"/>', "Capella"),
    ("m.xmi", f"<sysml:Namespace {XMI} {SYSON}/>", "SysON"),
    ("m.xml", f'<xmi:XMI {XMI} {SYSON}><sysml:Package declaredName="From UML"/></xmi:XMI>', "SysON"),
    ("m.json", '[{"@id": "1", "@type": "PartDefinition", "declaredName": "Pump"}]', "API"),
    ("m.json", '{"content": [{"eClass": "sysml:Namespace"}]}', "SysON"),
    ("M.QEA", "SQLite format 3\0", "Enterprise Architect"),
    ("m.kerml", "package Base { class Thing; }", "KerML"),
    ("m.xmi", f"<notes:Book {XMI}/>", "<notes:Book>"),
    ("m.ipynb", '{"cells": [', "cut short"),
]


@pytest.mark.parametrize(("name", "content", "named"), KNOWN)
def test_a_model_that_is_not_read_is_named_alone_and_in_a_folder(sysml, tmp_path, name, content, named):
    (tmp_path / name).write_text(content)
    (error,) = errors_of(load, tmp_path / name)
    assert (error.rule, named in error.cause) == ("not-a-model", True)
    sysml("part def Pump;")
    (warning,) = load(tmp_path).diagnostics
    assert (warning.location.file, named in warning.cause) == (str(tmp_path / name), True)


def test_xmi_under_the_name_of_text_is_named(tmp_path):
    (tmp_path / "m.sysml").write_text(f"<sysml:Namespace {XMI} {SYSON}/>")
    assert "text (.sysml)" in errors_of(load, tmp_path)[0].remedy


def test_other_files_in_a_folder_get_no_word(sysml, tmp_path):
    sysml("part def Pump;")
    (tmp_path / "pom.xml").write_text("<project/>")
    (tmp_path / "package.json").write_text('{"@type": "Package", "name": "import x;"}')
    assert load(tmp_path).diagnostics == ()
