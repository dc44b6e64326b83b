"""The round trip on generated models, with awkward names, texts, encodings and line ends."""

from math import prod
from xml.sax.saxutils import quoteattr

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from mbse_hra.api.loading import load
from mbse_hra.model.annotations import own
from mbse_hra.model.classes import Assessment
from mbse_hra.model.navigation import walk
from tests.support.round_trip import RATINGS, check_round_trip
from tests.support.study_round_trip import check_study_round_trip, tree_study

_PIECES = (
    "a",
    "part",
    "first",
    " ",
    '"',
    "'",
    "<&>",
    "*/",
    "/*",
    "//",
    "\\",
    "\n",
    "=",
    "é",
    "€",
    "日本",
    "😀",
    ";",
)
texts = st.lists(st.sampled_from(_PIECES), min_size=1, max_size=5).map("".join)
tasks = st.tuples(st.just("") | texts, st.booleans(), st.none() | st.sampled_from(RATINGS), texts)


def sysml2(actions, encoding):
    lines = ["package P { // one", "  action def Called;", "  action def Work {"]
    for number, (name, calls) in enumerate(actions):
        storable = name.encode(encoding, "ignore").decode(encoding)
        escaped = storable.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n")
        declared = f" '{escaped}{number}'" if name else ""
        lines.append(f"    {'then ' * (number > 0)}action{declared}{' : Called;' if calls else ' { }'}")
    return "model.sysml", [*lines, "  }", "}"]


def _activities(actions):
    yield '<packagedElement xmi:type="uml:Activity" xmi:id="called" name="Called"/>'
    yield '<packagedElement xmi:type="uml:Activity" xmi:id="work" name="Work"><!-- one -->'
    for number, (name, calls) in enumerate(actions):
        kind = '"uml:CallBehaviorAction" behavior="called"' if calls else "'uml:OpaqueAction'"
        yield f'  <node xmi:type={kind} xmi:id="a{number}" name={quoteattr(name)}/>'
    yield "</packagedElement>"


_XMI = 'xmlns:xmi="http://www.omg.org/spec/XMI/20131001"'


def papyrus(actions, encoding):
    uml = 'xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML"'
    root = f'<uml:Model xmi:version="20131001" {_XMI} {uml} xmi:id="m" name="P">'
    return "model.uml", [
        f'<?xml version="1.0" encoding="{encoding}"?>',
        root,
        *_activities(actions),
        "</uml:Model>",
    ]


def cameo(actions, encoding):
    return "model.mdxml", [
        f"<?xml version='1.0' encoding='{encoding}'?>",
        f"<xmi:XMI xmlns:uml='http://www.omg.org/spec/UML/20131001' {_XMI}>",
        "<xmi:Documentation><xmi:exporter>MagicDraw UML</xmi:exporter></xmi:Documentation>",
        "<uml:Model xmi:type='uml:Model' xmi:id='m' name='P'>",
        *_activities(actions),
        "</uml:Model>",
        "</xmi:XMI>",
    ]


@pytest.mark.parametrize("form", [sysml2, papyrus, cameo])
@settings(max_examples=6, phases=[Phase.generate])
@given(
    tasks=st.lists(tasks, min_size=1, max_size=5).filter(lambda tasks: any(task[2] for task in tasks)),
    encoding=st.sampled_from(["UTF-8", "windows-1252"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    final_line_end=st.booleans(),
)
def test_the_laws_hold(cli, tmp_path_factory, form, tasks, encoding, line_end, final_line_end):
    folder = tmp_path_factory.mktemp("model")
    name, lines = form([task[:2] for task in tasks], encoding)
    text = line_end.join(lines) + line_end * final_line_end
    (folder / name).write_bytes(text.encode(encoding, "xmlcharrefreplace"))
    rationales = []

    def fill(rows):
        for row, (_, _, rating, rationale) in zip(rows, tasks, strict=True):
            if rating:
                rationales.append(f"<{rationale}>")
                row.update(rating, rationale=rationales[-1])

    sheet = tmp_path_factory.mktemp("sheet") / "ratings.csv"
    for file, data in check_round_trip(cli, folder, [folder / name], sheet, fill).items():
        (folder / file).write_bytes(data)
    stored = [own(element, Assessment) for element in walk(load(folder).model)]
    assert [assessment.rationale for assessment in stored if assessment] == rationales


studies = st.builds(
    dict,
    gate=st.sampled_from(["orGate", "andGate"]),
    events=st.dictionaries(
        texts.map("e{}e".format), st.sampled_from([0.0, 1e-05, 0.25]), min_size=1, max_size=3
    ),
    text=texts.filter(lambda text: "*/" not in text),
)


@pytest.mark.parametrize("form", [sysml2, papyrus, cameo])
@settings(max_examples=2, phases=[Phase.generate])
@given(
    studies=st.lists(studies, min_size=2, max_size=2),
    encoding=st.sampled_from(["UTF-8", "windows-1252"]),
    line_end=st.sampled_from(["\n", "\r\n"]),
)
def test_the_laws_hold_for_one_study_after_another(tmp_path_factory, form, studies, encoding, line_end):
    folder = tmp_path_factory.mktemp("model")
    name, lines = form([("", True), ("open", False)], encoding)
    # SysML v2 text has no escape for a letter that its encoding lacks.
    (folder / name).write_bytes(line_end.join(lines).encode("UTF-8" if form is sysml2 else encoding))
    action = "open1" if form is sysml2 else "open"
    paths = [tmp_path_factory.mktemp("study") / "study.sysml" for _ in studies]
    for path, study in zip(paths, studies, strict=True):
        # Names that differ only in their blanks are namesakes.
        study["events"] = {" ".join(name.split()): p for name, p in study["events"].items()}.items()
        path.write_text(tree_study(action, **study), encoding="utf-8")
    for found, study in zip(check_study_round_trip(folder, [folder / name], *paths), studies, strict=True):
        inputs = [0.01, *(p for _, p in study["events"])]
        expected = prod(inputs) if study["gate"] == "andGate" else 1 - prod(1 - p for p in inputs)
        assert found["spill"] == pytest.approx(expected)
