"""Each limit stands in docs/limits.md, can be adjusted, and refuses under a cap on memory and CPU time."""

import io
import os
import random
import re
import subprocess
import sys
import zipfile
import zlib

import pytest

from fuzz.targets import SEEDS
from mbse_hra import Options
from mbse_hra.analyses.procedures.memory import MOST_GROUPS
from mbse_hra.analyses.task_models.solving import _MOST_STEPS
from mbse_hra.engines.bdd.budget import MOST_VARIABLES
from mbse_hra.engines.expressions.parsing import LARGEST_INTEGER
from mbse_hra.exchange.worksheet.excel_reading import _COLUMNS_READ
from mbse_hra.foundation import caps
from mbse_hra.foundation.csv_text import SEARCHED_ROWS
from mbse_hra.model.schema import URI
from mbse_hra.sysml.xmi.model_file import MAIN_PART
from tests.support.locations import ROOT
from tests.support.procedures import hep, model_text
from tests.support.saved_models import EOFM, PANEL, ROBOT_CELL, SHEET, SYSML, zipped
from tests.support.trees import events, gate, write_model
from tests.support.xmi_models import papyrus

resource = pytest.importorskip("resource", reason="only POSIX can cap a process")

CAPS = {cap.name: cap for cap in vars(caps).values() if isinstance(cap, caps.Cap)}
TANK, REFILL, PLANT, DIAL = (SEEDS / name for name in ("tank.sysml", "refill.sysml", "plant.xml", "dial.xml"))
SECONDS, MEGABYTES = 20, 600


def capped(folder, arguments, megabytes=MEGABYTES, **limits):
    """Runs the command in a process that is killed if it needs more."""

    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
        resource.setrlimit(resource.RLIMIT_DATA, (megabytes << 20, megabytes << 20))

    environment = {**os.environ, "PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"}
    environment.update({CAPS[name].variable: str(value) for name, value in limits.items()})
    command = [sys.executable, "-m", "mbse_hra", *written(folder, arguments)]
    done = subprocess.run(
        command, env=environment, preexec_fn=cap, capture_output=True, text=True, check=False
    )
    assert "Traceback" not in done.stderr
    return done


def written(folder, arguments):
    """An argument ``(name, content)`` becomes a file. A number as content makes a file of that size."""
    paths = []
    for argument in arguments:
        if isinstance(argument, tuple):
            name, content = argument
            content = content() if callable(content) else content
            with (argument := folder / name).open("wb") as stream:
                if isinstance(content, int):
                    stream.truncate(content)
                else:
                    stream.write(content.encode() if isinstance(content, str) else content)
        paths.append(str(argument))
    return paths


def bomb(entry, declared, *others):
    """An archive of 3 MB whose entry unpacks to 3 GB, whatever size it declares."""
    packer = zlib.compressobj(wbits=-15)
    megabyte = packer.compress(b" " * (1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(entry, megabyte * 3000 + packer.flush())
        info = archive.getinfo(entry)
        info.compress_type, info.file_size = zipfile.ZIP_DEFLATED, declared
        info.CRC = zlib.crc32(b" " * min(declared, 1 << 20))
        for other in others:
            archive.writestr(other, "<a/>")
    return stream.getvalue()


def crowded():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(MAIN_PART, "")
        archive.filelist *= caps.ARCHIVE_ENTRIES.default + 1
    return stream.getvalue()


def nested(depth):
    """A valid model of each format, with about that many levels."""

    def around(start, inner, end, levels=depth):
        return "".join(start.replace("@@", str(n)) for n in range(levels)) + inner + end * levels

    step = "action a { @HRA::Direct { hep = 0.5; } }"
    event = '<define-basic-event name="a"><float value="0.5"/></define-basic-event>'
    gate = '<define-gate name="g">{}</define-gate>'
    tree = f'<opsa-mef><define-fault-tree name="t">{gate}{{}}</define-fault-tree></opsa-mef>'
    xsi = "http://www.w3.org/2001/XMLSchema-instance"
    ecore = f'<h:Model xmlns:h="{URI}" xmlns:xsi="{xsi}"><elements xsi:type="h:Package">'
    action = '<action localvariable="lSeen">TRUE</action>'
    activities = around(
        '<activity name="a@@"><decomposition operator="ord">', action, "</decomposition></activity>"
    )
    aliases = "".join(f"alias b{n} for b{n + 1};" for n in range(depth))
    value = '<float value="0.5"/>'
    package = '<packagedElement xmi:type="uml:Package" xmi:id="p@@">'
    children = around('<children xsi:type="h:Package">', "", "</children>")
    return {
        "bodies.sysml": around("action a { ", step, "}"),
        # Names grow with this chain, which makes a longer one slow.
        "branches.sysml": "action c { if true { }" + " else if true { }" * min(depth, 450) + "}",
        "aliases.sysml": f"{aliases} part def b{depth}; part p : b0;",
        "papyrus.uml": papyrus(around(package, "", "</packagedElement>")),
        "ecore.xmi": f"{ecore}{children}</elements></h:Model>",
        "openpsa.xml": tree.format(
            around("<not>", '<event name="a"/>', "</not>"),
            event.replace(value, around("<abs>", value, "</abs>")),
        ),
        "eofm.xml": EOFM.replace(action, activities),
    }


def deep_guards(depth):
    """Each level has an operator, so that the tree is as deep as the text."""
    guard = "true and (" * depth + "tries < 2" + ")" * depth
    condition = "NOT (" * (depth // 2) + "lSeen" + ")" * (depth // 2)
    return {
        "SysML v2": [("m.sysml", REFILL.read_text().replace("if tries < 2", f"if {guard}"))],
        "EOFM": [("m.xml", EOFM.replace(">NOT lSeen<", f">{condition}<")), PANEL],
    }


def doubling_task(levels=40):
    """Each activity uses the one before it twice."""
    links = '<decomposition operator="ord">' + '<activitylink link="a{0}"/>' * 2 + "</decomposition>"
    tasks = "".join(f'<activity name="a{n + 1}">{links.format(n)}</activity>' for n in range(levels))
    return EOFM.replace("NAME", "a0").replace('<activity name="aTurn">', f'{tasks}<activity name="aTurn">')


def doubling_procedure(levels=40):
    calls = "".join(
        f"action def A{n} {{ first start; then action a : A{n + 1}; then action b : A{n + 1}; then done; }}"
        for n in range(levels)
    )
    last = f"action def A{levels} {{ @HRA::Direct {{ hep = 0.1; }} }}"
    return calls.replace("first", "@HRA::Procedure; first", 1) + last


MANY_PARTS = "#HRA::OrGate part top { part x[900000000] { @HRA::BasicEvent { probability = 0.1; } } }"


def procedure_beside_its_steps(count):
    steps = "".join(f"action s{n} {{ @HRA::Direct {{ hep = 0.1; }} }}" for n in range(count))
    inputs = ", ".join(f"P::s{n}" for n in range(count))
    return (
        f"action def P {{ @HRA::Procedure; {steps} }} #HRA::AndGate part top; dependency top to P, {inputs};"
    )


def doubling_rules():
    rules = "".join(
        f'<define-rule name="r{n}">' + f'<rule name="r{n + 1}"/>' * 2 + "</define-rule>" for n in range(40)
    )
    rules += '<define-rule name="r40"><block/></define-rule><model-data>'
    return (
        PLANT.read_text()
        .replace('<rule name="Isolate"/>', '<rule name="r0"/>')
        .replace("<model-data>", rules)
    )


def wide_group():
    members = "".join(f'<basic-event name="m{n}"/>' for n in range(60))
    factors = "".join(f'<factor level="{n}"><float value="0.1"/></factor>' for n in range(4, 61))
    return (
        PLANT.read_text()
        .replace("</members>", f"{members}</members>")
        .replace("</factors>", f"{factors}</factors>")
    )


def many_errors(count):
    """Any half of the errors cause the top event."""
    tasks = "".join(f"action a{n} {{ @HRA::Direct {{ hep = 0.001; }} }}" for n in range(count))
    names = ", ".join(f"a{n}" for n in range(count))
    top = f"part top {{ @HRA::VoteGate {{ at_least = {count // 2}; }} }}"
    return f"package P {{ {tasks} {top} dependency top to {names}; }}"


WITH = ("analyze", ROBOT_CELL, "--with")
FLOOR = ("--joint-floor", "1e-5", "--max-nodes", "100000")
SMALL_DIAGRAMS = ("--max-nodes", "100000")
# For each limit, input far past its default. The few that take seconds to reach it get a lower one.
PAST = [
    ("FILE_BYTES", ["inspect", ("m.xmi", 1 << 34)], None),
    ("FILE_BYTES", ["inspect", ("m.mdzip", lambda: bomb(MAIN_PART, 3 << 29))], None),
    ("TEXT_BYTES", ["inspect", ("m.sysml", 1 << 30)], None),
    ("TEXT_BYTES", ["analyze", ROBOT_CELL, "--catalogue", ("c.csv", 1 << 30)], None),
    ("TEXT_BYTES", [*WITH, ("s.csv", 1 << 30)], None),
    ("ARCHIVE_BYTES", ["inspect", ("m.mdzip", lambda: bomb(MAIN_PART, 3000 << 20))], None),
    ("ARCHIVE_ENTRIES", ["inspect", ("m.mdzip", crowded)], None),
    ("WORKBOOK_BYTES", [*WITH, ("s.xlsx", lambda: bomb(SHEET, 3000 << 20, "xl/workbook.xml"))], None),
    ("SHEET_ROWS", [*WITH, ("s.csv", lambda: "element,method\n" + "a\n" * 300_000)], None),
    ("NESTING", ["inspect", ("m.sysml", "part a {" * 200_000)], None),
    *(("EXPRESSION_DEPTH", ["analyze", *files], None) for files in deep_guards(3000).values()),
    ("OCCURRENCES", ["analyze", ("m.xml", doubling_task), PANEL], None),
    ("OCCURRENCES", ["analyze", ("m.sysml", doubling_procedure)], None),
    ("OCCURRENCES", ["analyze", ("m.sysml", MANY_PARTS)], None),
    ("OVERLAPPING_EVENTS", ["analyze", ("m.sysml", procedure_beside_its_steps(11))], None),
    ("TASK_NODES", ["analyze", ("m.xml", doubling_task(12)), PANEL], None),
    (
        "TASK_MOVES",
        [
            "analyze",
            (
                "m.xml",
                EOFM.replace('"BOOLEAN"', '"[0..900000000]"')
                .replace("FALSE", "0")
                .replace("TRUE", "1")
                .replace("NOT lSeen", "lSeen = 0"),
            ),
            PANEL,
        ],
        None,
    ),
    ("EXACT_TASK_STATES", ["analyze", DIAL, PANEL, "--solver", "exact"], 10),
    ("PROCEDURE_STEPS", ["analyze", ("m.sysml", doubling_procedure(8))], 200),
    (
        "LOOP_ROUNDS",
        ["analyze", ("m.sysml", model_text(f"for n in 1..999999 action a {hep(0.1)}"))],
        None,
    ),
    ("EVENT_TREE_STEPS", ["inspect", ("m.xml", doubling_rules)], 20_000),
    ("COMMON_CAUSES", ["analyze", ("m.xml", wide_group), *SMALL_DIAGRAMS], None),
    ("ERROR_COMBINATIONS", ["analyze", ("m.sysml", many_errors(40)), *FLOOR], 2000),
    ("JOINT_FLOORS", ["analyze", ("m.sysml", many_errors(10)), *FLOOR], 100),
    ("SAMPLES", ["analyze", TANK, "--uncertainty", "--samples", 10**12], None),
    ("SAMPLED_VALUES", ["analyze", TANK, "--uncertainty", "--samples", 10**8, *SMALL_DIAGRAMS], None),
    ("SWEEP_POINTS", ["sweep", REFILL, "--vary", "slip=0..1/100000000000"], None),
    ("QUERY_BYTES", ["query", ROBOT_CELL, "--sparql", ("q.rq", 1 << 30)], None),
    (
        "QUERY_ROWS",
        ["query", ROBOT_CELL, "--sparql", ("q.rq", "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }")],
        2000,
    ),
]


def test_the_page_states_every_limit_and_budget_with_its_default():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    stated = {
        name: int(n.replace(",", "")) for name, n in re.findall(r"^\| `([\w-]+)` \| ([\d,]+) \|", page, re.M)
    }
    budgets = {f"--max-{what}": getattr(Options, f"max_{what}") for what in ("states", "nodes", "seconds")}
    assert stated == {name: cap.default for name, cap in CAPS.items()} | budgets
    assert all(f"`{cap.name}` up to {cap.deepest:,}" in page for cap in CAPS.values() if cap.deepest)
    fixed = re.findall(r"^\| [A-Z][^|]* \| ([\d,]+) \|$", page, re.M)
    assert [int(n.replace(",", "")) for n in fixed] == [
        *(MOST_VARIABLES, MOST_GROUPS, _MOST_STEPS, LARGEST_INTEGER, _COLUMNS_READ, SEARCHED_ROWS)
    ]


def test_every_limit_has_a_case():
    assert {name for name, *_ in PAST} == set(CAPS)


@pytest.mark.parametrize(("name", "arguments", "limit"), PAST, ids=[name for name, *_ in PAST])
def test_input_past_a_limit_is_refused_in_little_time_and_memory(tmp_path, name, arguments, limit):
    done = capped(tmp_path, arguments, **({name: limit} if limit else {}))
    # A task model that is too large to solve exactly gets bounds instead.
    assert done.returncode == (0 if name == "EXACT_TASK_STATES" else 2)
    assert CAPS[name].variable in done.stderr
    assert f"{limit or CAPS[name].default:,}" in done.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ["inspect", ("m.mdzip", lambda: bomb(MAIN_PART, 1000))],
        [*WITH, ("s.xlsx", lambda: bomb("xl/workbook.xml", 1000))],
        [*WITH, ("s.xlsx", lambda: zipped({"xl/workbook.xml": "<a/>"}, zipfile.ZIP_BZIP2))],
    ],
    ids=["mdzip", "xlsx", "bzip2"],
)
def test_an_entry_is_never_unpacked_past_the_size_that_it_declares(tmp_path, arguments):
    done = capped(tmp_path, arguments, megabytes=300)
    assert (done.returncode, bool(re.search("cut short|damaged", done.stderr))) == (2, True)


@pytest.mark.parametrize(
    "arguments",
    [
        [REFILL, "--max-states", 3],
        [("m.sysml", many_errors(60)), "--max-nodes", 100],
        [("m.sysml", many_errors(60)), "--max-seconds", 1e-9, *SMALL_DIAGRAMS],
    ],
    ids=["states", "nodes", "seconds"],
)
def test_a_solver_stops_at_its_budget(tmp_path, arguments):
    done = capped(tmp_path, ["analyze", *arguments, "--solver", "exact"])
    assert (done.returncode, "error[budget-exceeded]" in done.stderr, arguments[1] in done.stderr) == (
        2,
        True,
        True,
    )


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells what memory is free")
def test_a_tree_that_needs_more_memory_than_there_is_gets_a_diagnostic(tmp_path):
    # Random pairs over many events have no small diagram in any order.
    rng, names = random.Random(1), [f"e{n}" for n in range(200)]
    body = events(**dict.fromkeys(names, 0.01)) + gate("top", "or", " ".join(f"g{n}" for n in range(1200)))
    body += "".join(gate(f"g{n}", "and", " ".join(rng.sample(names, 2))) for n in range(1200))
    done = capped(tmp_path, ["analyze", write_model(tmp_path, body), "--solver", "exact"], megabytes=250)
    assert (done.returncode, "needs more memory than is free" in done.stderr) == (2, True)


@pytest.mark.parametrize("depth", [150, 5000])
def test_every_format_keeps_to_the_limit_on_nesting(tmp_path, depth):
    done = capped(tmp_path, ["inspect", *nested(depth).items()])
    refused = re.findall(r"(\w+\.\w+):\d+:\d+: error\[too-large\].*MBSE_HRA_MAX_NESTING", done.stderr)
    assert set(refused) == set(nested(0))


def test_nesting_can_be_raised_to_its_ceiling(tmp_path):
    files = nested(990)
    # A task model that deep has too many states for a quick test.
    task = ("eofm.xml", files.pop("eofm.xml"))
    for arguments in (["analyze", *files.items(), *SMALL_DIAGRAMS], ["inspect", task]):
        done = capped(tmp_path, arguments, NESTING=caps.NESTING.deepest)
        assert done.returncode == 0, done.stderr[:500]


@pytest.mark.parametrize("form", deep_guards(0))
def test_expression_depth_can_be_raised_to_its_ceiling(tmp_path, form):
    done = capped(
        tmp_path, ["analyze", *deep_guards(490)[form]], EXPRESSION_DEPTH=caps.EXPRESSION_DEPTH.deepest
    )
    assert done.returncode == 0, done.stderr[:500]


@pytest.mark.parametrize("value", ["0", "-1", "1e3", "many", "1001"])
def test_a_limit_that_cannot_be_used_is_refused_by_name(cli, tmp_path, monkeypatch, value):
    monkeypatch.setenv(caps.NESTING.variable, value)
    done = cli("inspect", *written(tmp_path, [("m.sysml", SYSML)]))
    assert (done.exit_code, "error[usage]: MBSE_HRA_MAX_NESTING is" in done.stderr) == (2, True)
