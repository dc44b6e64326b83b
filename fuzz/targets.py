"""What is fuzzed. A target takes a file's bytes, and may raise nothing but ``InputError``."""

from __future__ import annotations

import io
import json
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from random import Random
from shutil import rmtree
from typing import NamedTuple
from xml.parsers import expat

from click.testing import CliRunner

from fuzz import mutations
from mbse_hra import InputError, Options, analyze, convert, load, write_worksheet
from mbse_hra.api.loading import Project, read_project
from mbse_hra.cli.main import main
from mbse_hra.engines.expressions import checking, parsing, printing, tree
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.sysml.xmi.scanner import Document

SEEDS = Path(__file__).with_name("seeds")
EXAMPLES = Path(__file__).parents[1] / "examples"

# Small budgets, so that a slow run means a fault and not a large model.
_BUDGETS = {"tolerance": 0.05, "max_states": 5_000, "max_nodes": 100_000, "max_seconds": 3, "samples": 50}
_SHEET = "xl/worksheets/sheet1.xml"
_SOLVING = "--tolerance 0.05 --max-states 5000 --max-nodes 100000"
_COMMANDS = (
    *(
        f"convert --to {to} -o out {_SOLVING}"
        for to in ("sysml2", "papyrus", "cameo", "ecore", "openpsa", "prism", "turtle")
    ),
    f"analyze --report out/report.html {_SOLVING}",
    f"check --format sarif {_SOLVING}",
    f"write-back --dry-run {_SOLVING}",
    "strip --dry-run --all",
    "worksheet -o out/ratings.csv --force",
)
_EXPRESSIONS = (
    "a and not (n + 1 >= 2 * -n) or mode == Mode::on implies a xor true",
    "if a ? n % 2 else 3 / 1.5e0",
    "NOT a && mode /= off || 'n' <> 2 /* note */ => (a ? x : 0.5) < 1",
    "assign n := n - 1; a = !a\nmode := on",
)
_MODE = tree.Type("Mode", ("on", "off"))
_TYPES = {"a": tree.BOOLEAN, "n": tree.INTEGER, "x": tree.REAL, "mode": _MODE}


class Target(NamedTuple):
    seeds: Callable[[Path], list[bytes]]
    """Of a scratch folder."""
    mutation: mutations.Mutation
    run: Callable[[bytes, Path], None]
    packages: tuple[str, ...]
    """Those whose coverage guides the search."""
    noise: float = 0.1
    """The share of changes that ignore the format."""

    def mutated(self, data: bytes, random: Random) -> bytes:
        for _ in range(random.choice((1, 1, 1, 2, 3))):
            data = (mutations.noise if random.random() < self.noise else self.mutation)(data, random)
        return data

    def accepts(self, data: bytes, folder: Path) -> bool:
        """Whether the input gives a result, and not a refusal. Any exception is a fault."""
        try:
            self.run(data, folder)
        except InputError as error:
            assert any(found.severity == "error" and found.cause for found in error.diagnostics)
            return False
        return True


def _read_sysml(data: bytes, folder: Path) -> None:
    path, diagnostics = folder / "model.sysml", Diagnostics()
    read_project((path,), {"sysml2": {path: data}}, diagnostics, keep_going=True)
    diagnostics.raise_if_errors()


def _parse_expression(data: bytes, folder: Path) -> None:
    """What parses is printed as text that parses to the same text again."""
    text = data.decode(errors="replace")
    found = []
    with suppress(tree.ExpressionError):
        found += [assignment.value for assignment in parsing.parse_effect(text)]
    with suppress(tree.ExpressionError):
        found.append(parsing.parse(text))
    for expression in found:
        printed = printing.to_sysml(expression)
        assert printing.to_sysml(parsing.parse(printed)) == printed
        with suppress(tree.ExpressionError):
            printing.to_prism(checking.check(expression, _meaning).expression, lambda name: "v")


def _meaning(path: tree.Path) -> checking.Typed:
    if str(path) == "Mode::on":
        return checking.Typed(tree.Member(_MODE, 0), _MODE)
    if str(path) not in _TYPES:
        raise checking.UnknownName(f"{path} is unknown", "declare it")
    return checking.Typed(tree.Name(str(path)), _TYPES[str(path)])


def _scan_xmi(data: bytes, folder: Path) -> None:
    """What the scan accepts, a plain parse accepts too, with every node at the same place."""
    document = Document(folder / "model.xmi", "", data)
    parser, places = expat.ParserCreate("utf-8"), {}
    parser.StartElementHandler = lambda tag, attributes: places.update(
        {parser.CurrentByteIndex: (tag, attributes, parser.CurrentLineNumber, parser.CurrentColumnNumber)}
    )
    parser.Parse(document.data, True)
    for node in (*document.nodes, *document.top_extensions):
        assert places[node.start] == (node.tag, node.attributes, node.line, node.column)
        whole = document.data[node.start : node.end]
        expat.ParserCreate("utf-8").Parse(whole, True)
        assert node.children or isinstance(node.text, str)


def _analyze(model: Project | list[Path], **options: object) -> None:
    """JSON asks for every lazy detail, and has no room for a NaN."""
    analysis = analyze(model, options=Options(**_BUDGETS, **options))
    json.dumps(analysis.to_json(), allow_nan=False)
    assert all(result.value >= 0 for result in analysis.results)


def _saved(path: Path, data: bytes) -> Path:
    path.write_bytes(data)
    return path


def _model(name: str, *others: Path) -> Callable[[bytes, Path], None]:
    return lambda data, folder: _analyze(
        [_saved(folder / name, data), *others], uncertainty=len(data) % 4 == 0
    )


def _analyze_example(data: bytes, folder: Path) -> None:
    """Without the details, which take seconds in the larger examples."""
    analyze(_saved(folder / "model.sysml", data), options=Options(**{**_BUDGETS, "tolerance": 0.5}))


def _run_command(data: bytes, folder: Path) -> None:
    """The input's length chooses the command."""
    command, *flags = _COMMANDS[len(data) % len(_COMMANDS)].split()
    (folder / "out").mkdir(exist_ok=True)
    flags = [str(folder / flag) if flag.startswith("out") else flag for flag in flags]
    model = _saved(folder / "model", data)
    done = CliRunner().invoke(main, [command, str(model), *flags], catch_exceptions=False)
    rmtree(folder / "out")
    assert "Usage:" not in done.stderr
    if done.exit_code == 2:
        load(model)


def _any_model(data: bytes, random: Random) -> bytes:
    return (mutations.xml if data.startswith(b"<") else mutations.sysml)(data, random)


def _rate(data: bytes, folder: Path) -> None:
    _analyze(load(EXAMPLES / "robot_cell/sysml2", worksheet=_saved(folder / "ratings", data)))


def _rate_in_workbook(sheet: bytes, folder: Path) -> None:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in {**_workbook(folder), _SHEET: sheet}.items():
            archive.writestr(name, content)
    _rate(stream.getvalue(), folder)


def _use_catalogue(data: bytes, folder: Path) -> None:
    _analyze(_catalogued_tasks(), catalogues=(_saved(folder / "site.csv", data),))


@cache
def _catalogued_tasks() -> Project:
    return load([EXAMPLES / "robot_cell/sysml2", EXAMPLES / "submarine/sysml2"])


@cache
def _workbook(folder: Path) -> dict[str, bytes]:
    write_worksheet(EXAMPLES / "robot_cell/sysml2", folder / "seed.xlsx")
    with zipfile.ZipFile(folder / "seed.xlsx") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _files(*paths: Path) -> Callable[[Path], list[bytes]]:
    return lambda folder: [_without_profile(path.read_bytes()) for path in paths]


def _without_profile(seed: bytes) -> bytes:
    """An embedded profile is longer than the longest input, and would take nearly every mutation."""
    return re.sub(
        rb"(?s)(<packagedElement xmi:type='uml:Profile'[^>]*)>.*?\n\t\t</packagedElement>", rb"\1/>", seed
    )


def _examples(folder: Path) -> list[bytes]:
    """Each as one file."""
    examples = (sorted(example.glob("*.sysml")) for example in sorted(EXAMPLES.glob("*/sysml2")))
    return [b"\n".join(map(Path.read_bytes, paths)) for paths in examples]


def _small_models(folder: Path) -> list[bytes]:
    convert([SEEDS / "dial.xml", SEEDS / "panel.sysml"], "sysml2", folder / "seeds" / "dial.sysml")
    paths = (SEEDS / "tank.sysml", SEEDS / "refill.sysml", folder / "seeds" / "dial.sysml")
    return [path.read_bytes() for path in (*paths, EXAMPLES / "submarine/sysml2/submarine.sysml")]


def _xmi_seeds(folder: Path) -> list[bytes]:
    """The small examples, and the seeds' trees, procedure and task model, in each form of XMI."""
    seeds = [path.read_bytes() for path in sorted(EXAMPLES.glob("submarine/*/submarine.[mu]*"))]
    for to, name in (("papyrus", "seed.uml"), ("cameo", "seed.mdxml"), ("ecore", "seed.xmi")):
        for model in (["tank.sysml"], ["refill.sysml"], ["dial.xml", "panel.sysml"]):
            convert([SEEDS / file for file in model], to, folder / "seeds" / name)
            seeds.append((folder / "seeds" / name).read_bytes())
    return list(map(_without_profile, seeds))


TARGETS = {
    "sysml2": Target(
        lambda folder: [*_small_models(folder), *_examples(folder)],
        mutations.sysml,
        _read_sysml,
        ("sysml.v2", "binding"),
        0.3,
    ),
    "expressions": Target(
        lambda folder: [text.encode() for text in _EXPRESSIONS],
        mutations.text,
        _parse_expression,
        ("engines.expressions",),
        0.3,
    ),
    "xmi-scan": Target(
        _files(*sorted(EXAMPLES.glob("submarine/*/submarine.[mu]*"))),
        mutations.xml,
        _scan_xmi,
        ("sysml.xmi", "foundation"),
        0.8,
    ),
    "csv": Target(_files(SEEDS / "ratings.csv"), mutations.table, _rate, ("exchange.worksheet",), 0.2),
    "xlsx": Target(
        lambda folder: [_workbook(folder)[_SHEET]], mutations.xml, _rate_in_workbook, ("exchange.worksheet",)
    ),
    "catalogues": Target(
        _files(SEEDS / "site.csv", EXAMPLES / "robot_cell/catalogue.csv"),
        mutations.table,
        _use_catalogue,
        ("methods",),
    ),
    "eofm": Target(
        _files(SEEDS / "dial.xml"),
        mutations.xml,
        _model("model.xml", SEEDS / "panel.sysml"),
        ("exchange.eofm", "analyses.task_models"),
    ),
    "openpsa": Target(
        _files(SEEDS / "plant.xml", SEEDS / "phases.xml"),
        mutations.xml,
        _model("model.xml"),
        ("exchange.openpsa", "analyses.trees"),
    ),
    "sysml2-analysis": Target(_small_models, mutations.sysml, _model("model.sysml"), ("analyses",), 0),
    "examples": Target(_examples, mutations.sysml, _analyze_example, ("analyses",), 0),
    "xmi-analysis": Target(
        _xmi_seeds, mutations.xml, _model("model.xmi"), ("sysml.xmi", "exchange.ecore", "analyses"), 0
    ),
    "commands": Target(
        lambda folder: [*_small_models(folder), *_xmi_seeds(folder), (SEEDS / "plant.xml").read_bytes()],
        _any_model,
        _run_command,
        ("exchange", "checks", "report", "editing"),
        0,
    ),
}
