"""A row reaches the element that it was written for, or says that it may not."""

import pytest

from mbse_hra import InputError, analyze, convert, load, write_worksheet
from tests.support.workbooks import Book
from tests.support.worksheets import read_sheet, save_sheet


def line(*steps):
    """Each ``move`` is an unnamed call, so its id is its number among them."""
    body = " ".join("then action : Move;" if s == "move" else f"then action {s};" for s in steps)
    return f"package P {{ action def Move; action def Line {{ first start; {body} then done; }} }}"


STEPS = ("load", "move", "scan", "move", "pack")


def rate(model, suffix, name, index=0):
    sheet = model.with_name(f"ratings{suffix}")
    write_worksheet(model, sheet)
    if suffix == ".xlsx":
        book = Book(sheet)
        key = [row["id"] for row in book.rows() if row["name"] == name and not row["kind"]][index]
        return book.fill({"id": key}, method="direct", hep=0.1).save()
    rows = read_sheet(sheet)
    [row for row in rows if row["name"] == name][index].update(method="direct", hep="0.1")
    return save_sheet(sheet, rows)


def rated(model, sheet):
    """The id of the rated step, and the warnings."""
    project = load(model, worksheet=sheet)
    (result,) = analyze(project).results
    return result.element_id, [str(d) for d in project.diagnostics]


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "line.sysml"
    path.write_text(line(*STEPS))
    return path


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_change_elsewhere_leaves_a_namesake_its_row(model, suffix):
    sheet = rate(model, suffix, "Move", 1)
    model.write_text(line("greet", *STEPS))
    assert rated(model, sheet) == ("P::Line::Move#2", [])


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    ("steps", "now"),
    [
        (("move", *STEPS), "P::Line::Move#3"),
        (("load", "scan", "move", "pack"), "P::Line::Move"),
        (("scan", "move", "pack", "load", "move", "rest"), "P::Line::Move"),
    ],
    ids=["added", "removed", "reordered"],
)
def test_a_row_follows_the_namesake_between_its_neighbours(model, suffix, steps, now):
    sheet = rate(model, suffix, "Move", 1)
    model.write_text(line(*steps))
    found, warnings = rated(model, sheet)
    assert found == now
    assert any(f"matched by its neighbours, to 'Move (id {now})'" in warning for warning in warnings)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_the_row_of_a_removed_namesake_does_not_pass_to_the_other(model, suffix):
    sheet = rate(model, suffix, "Move", 0)
    model.write_text(line("load", "scan", "move", "pack"))
    with pytest.raises(InputError, match=r"error\[unmatched-row\]: row \d names 'P::Line::Move'"):
        load(model, worksheet=sheet)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_row_written_before_there_was_a_namesake_does_not_pass_to_it(model, suffix):
    model.write_text(line("scan", "move", "pack"))
    sheet = rate(model, suffix, "Move")
    model.write_text(line("move", "scan", "move", "pack"))
    if suffix == ".xlsx":
        assert rated(model, sheet)[0] == "P::Line::Move#2"
    else:
        with pytest.raises(InputError, match="may have passed to another element"):
            load(model, worksheet=sheet)


def test_the_successor_that_an_error_names_can_be_pasted_in(model):
    sheet = rate(model, ".xlsx", "Move", 1)
    model.write_text(line("move", "load", "move", "scan", "move", "wrap", "pack"))
    with pytest.raises(InputError, match=r"likely successor is 'Move \(id P::Line::Move#3\)'"):
        load(model, worksheet=sheet)
    Book(sheet).fill({"method": "direct"}, element="Move (id P::Line::Move#3)").save()
    assert rated(model, sheet)[0] == "P::Line::Move#3"


@pytest.mark.parametrize(("suffix", "new"), [(".csv", "scanLabel"), (".csv", "weigh"), (".xlsx", "weigh")])
def test_a_renamed_step_is_offered_as_the_successor(model, suffix, new):
    sheet = rate(model, suffix, "scan")
    model.write_text(line("load", "move", new, "move", "pack"))
    with pytest.raises(InputError, match=f"not in the model; its likely successor is '{new} "):
        load(model, worksheet=sheet)


def test_every_row_gets_its_successor_when_a_package_is_renamed(model):
    model.write_text(line(*(f"step{number}" for number in range(400))))
    sheet = rate(model, ".csv", "step399")
    model.write_text(model.read_text().replace("package P", "package Q"))
    with pytest.raises(InputError) as raised:
        load(model, worksheet=sheet)
    offered = [found.remedy.split("'")[1] for found in raised.value.diagnostics]
    assert offered == [f"step{number} (id Q::Line::step{number})" for number in range(400)]


def test_swapped_names_are_told_by_the_neighbours(model):
    model.write_text(line("open", "fill", "close"))
    sheet = rate(model, ".xlsx", "open")
    model.write_text(line("close", "fill", "open"))
    (warning,) = rated(model, sheet)[1]
    assert "rates 'P::Line::open', but describes the place that 'close' has now" in warning


def test_a_sheet_of_release_0_1_0_warns_that_it_knows_namesakes_only_by_order(model):
    sheet = rate(model, ".csv", "Move", 1)
    save_sheet(sheet, [{**row, "as_written_v1": ""} for row in read_sheet(sheet)])
    found, (warning,) = rated(model, sheet)
    assert (found, "only by their order" in warning) == ("P::Line::Move#2", True)
    model.write_text(line("move", *STEPS))
    with pytest.raises(InputError, match="has or had namesakes"):
        load(model, worksheet=sheet)


@pytest.fixture
def copies(tmp_path):
    """A Papyrus model with two actions named move, and its conversion, which calls the second move2."""
    steps = ("load", "move", "scan", "move", "pack")
    nodes = "".join(
        f'<node xmi:type="uml:OpaqueAction" xmi:id="n{n}" name="{s}"/>' for n, s in enumerate(steps)
    )
    edges = "".join(
        f'<edge xmi:type="uml:ControlFlow" xmi:id="e{n}" source="n{n}" target="n{n + 1}"/>' for n in range(4)
    )
    original = tmp_path / "line.uml"
    original.write_text(
        '<uml:Model xmlns:xmi="http://www.omg.org/spec/XMI/20131001" xmi:id="m" name="P" '
        'xmlns:uml="http://www.eclipse.org/uml2/5.0.0/UML">'
        f'<packagedElement xmi:type="uml:Activity" xmi:id="a" name="Line">{nodes}{edges}</packagedElement>'
        "</uml:Model>"
    )
    convert(original, "sysml2", tmp_path / "copy" / "line.sysml")
    return original, tmp_path / "copy" / "line.sysml"


@pytest.mark.parametrize(("index", "now"), [(0, "P::Line::move"), (1, "P::Line::move2")])
def test_a_workbook_finds_each_namesake_in_a_converted_copy(copies, index, now):
    assert rated(copies[1], rate(copies[0], ".xlsx", "move", index))[0] == now


@pytest.mark.parametrize("is_alone", [False, True])
def test_csv_is_refused_for_a_namesake_in_a_converted_copy(copies, is_alone):
    sheet = rate(copies[0], ".csv", "move", 1)
    save_sheet(sheet, [row for row in read_sheet(sheet) if row["method"] or not is_alone])
    with pytest.raises(InputError, match="likely successor is 'move" + "2" * (not is_alone)):
        load(copies[1], worksheet=sheet)
