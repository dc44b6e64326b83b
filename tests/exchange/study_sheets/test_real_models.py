"""From an untouched file and a workbook to a limit that fails, into the model, and out again."""

import shutil

import pytest

from mbse_hra import analyze, load
from tests.support.locations import EXAMPLES
from tests.support.round_trip import contents, differing
from tests.support.study_sheets import Book
from tests.support.worksheets import results_of, succeed


def rate(book, activity, name, hep):
    (number,) = [
        number
        for number, row in book.rows("Ratings").items()
        if row.get("name") == name and f"::{activity}::" in row["element"]
    ]
    book.fill("Ratings", {"id": book.rows("Ratings")[number]["id"]}, method="direct", hep=hep)


def fill_a_tote(book):
    """A line is dispensed again until the check lets it pass."""
    book.fill("Procedures", {"activity": "FillToteOrder"}, procedure="yes")
    head = {"activity": "FillToteOrder", "leads_to": None}
    book.fill("Branches", head | {"decision": "dispense error?"}, criterion="dispense.incorrect")
    book.fill("Branches", head | {"decision": "null?"}, criterion="markLineClosed.done")
    rate(book, "FillToteOrder", "dispense", 0.01)
    rate(book, "FillToteOrder", "dispense error?", 0.1)
    # A pass ends wrong with 0.01 * 0.1, and right with 0.99 * 0.9.
    return "FillToteOrder", 0.001 / 0.892


def watch_the_temperature(book):
    """Three times, a person reads the sensor, and a check stops the machine after a wrong reading."""
    activity = "TemperatureSensingProcess"
    right, wrong = "readSensorTemperature.correct", "readSensorTemperature.incorrect"
    book.fill("Procedures", {"activity": activity}, procedure="yes")
    for title, where, cells in (
        ("Loops", {"loop": "LoopNode1"}, {"rounds": 3}),
        ("Branches", {"leads_to": "raiseWarning"}, {"probability": 0.8, "only_if": right}),
        ("Branches", {"leads_to": "raiseAlert"}, {"probability": 0.2, "only_if": right}),
        ("Branches", {"leads_to": "raiseAlertAndStop"}, {"probability": 1, "only_if": wrong}),
    ):
        rows = [book.rows(title)[number] for number in book.numbers(title, where)]
        (key,) = [row["id"] for row in rows if f"::{activity}::" in row["element"]]
        book.fill(title, {"id": key}, **cells)
    rate(book, activity, "readSensorTemperature", 0.01)
    rate(book, activity, "level of variation", 0.1)
    rate(book, activity, "raiseWarning", 0.05)
    # After a right reading, the warning is raised rightly, or as one of two wrong branches in place of the
    # alert. A check's own slip is no error, as that of a diagnosis would be.
    warns = 0.8 * 0.9 + 0.2 * 0.1 / 2
    return activity, 1 - (0.99 * (1 - warns * 0.05)) ** 3


@pytest.mark.parametrize(
    ("source", "fill"),
    [("cameo/CentralFillPharmacy.mdzip", fill_a_tote), ("papyrus/smartmold", watch_the_temperature)],
)
def test_a_workbook_alone_takes_a_model_up_to_a_limit(corpus, cli, tmp_path, source, fill):
    source, model, path = corpus / "xmi" / source, tmp_path / "model", tmp_path / "study.xlsx"
    if source.is_dir():
        shutil.copytree(source, model, copy_function=shutil.copyfile)
        model.chmod(0o755)
    else:
        model.mkdir()
        shutil.copyfile(source, model / source.name)
    original = contents(model)
    succeed(cli, "worksheet", model, "-o", path)
    book = Book(path)
    procedure, error = fill(book)
    book.add("Trees", event="harm", type="or", inputs="unnoticed; power fails")
    book.add("Trees", event="unnoticed", type="and", inputs=f"{procedure}; sensor fails")
    book.add("Trees", event="sensor fails", type="basic event", probability=0.2)
    book.add("Trees", event="power fails", type="basic event", probability=1e-5)
    book.add("Limits", requirement="Harm is rare", maximum=1e-4, subjects="harm").save()

    results = results_of(cli, model, "--with", path)
    values = {result["name"]: result["value"] for result in reversed(results.values())}
    assert values[procedure] == pytest.approx(error)
    assert values["harm"] == pytest.approx(1 - (1 - 0.2 * error) * (1 - 1e-5))
    succeed(cli, "analyze", model, "--with", path, "--report", tmp_path / "report.html")
    assert "Harm is rare" in (tmp_path / "report.html").read_text(encoding="utf-8")
    failed = cli("check", model, "--with", path)
    assert (failed.exit_code, "error[limit-exceeded]" in failed.output) == (1, True)
    assert differing(contents(model), original) == []

    succeed(cli, "annotate", model, "--with", path, "--in-place")
    annotated = contents(model)
    stored = results_of(cli, model)
    assert sorted(map(str, stored.values())) == sorted(map(str, results.values()))
    assert cli("check", model).exit_code == 1
    succeed(cli, "annotate", model, "--with", path, "--in-place")
    assert differing(contents(model), annotated) == []
    succeed(cli, "strip", model, "--in-place")
    assert differing(contents(model), original) == []


def test_the_studys_own_events_keep_their_ratings_in_silence_through_annotate_and_strip(cli, tmp_path):
    model, trees = tmp_path / "model", tmp_path / "trees.csv"
    succeed(cli, "convert", EXAMPLES / "lathe" / "cameo", "--to", "papyrus", "-o", model)
    trees.write_text(
        "event,type,inputs,probability\nboth,and,aa; bb,\naa,basic event,,0.1\nbb,basic event,,0.2\n"
    )
    before, after = tmp_path / "before.xlsx", tmp_path / "after.xlsx"
    succeed(cli, "worksheet", model, "--with", trees, "-o", before)
    Book(before).fill("Ratings", {"name": "aa"}, method="direct", hep=0.3).save()
    succeed(cli, "annotate", model, "--with", before, "--in-place")
    succeed(cli, "worksheet", model, "-o", after)
    Book(after).fill("Ratings", {"name": "aa"}, hep=0.4).save()

    def both(*study):
        project = load(model, worksheet=study)
        assert not [d for d in project.diagnostics if d.rule in ("unmatched-row", "ambiguous")]
        return next(result.value for result in analyze(project).results if result.name == "both")

    assert both(before) == pytest.approx(0.3 * 0.2)
    succeed(cli, "strip", model, "--in-place")
    assert both(after) == pytest.approx(0.4 * 0.2)
