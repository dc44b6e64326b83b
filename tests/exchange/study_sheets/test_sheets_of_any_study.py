"""Whatever a side file says, its workbook says too."""

import random
from collections import Counter
from pathlib import Path

import pytest

from mbse_hra.api.loading import load, model_elements
from mbse_hra.api.worksheets import write_worksheet
from mbse_hra.binding.stereotypes import STEREOTYPES
from mbse_hra.exchange.study.names import ModelNames
from mbse_hra.exchange.study.sheets.reading import read_sheets
from mbse_hra.exchange.worksheet.reading import read_grids
from mbse_hra.foundation.diagnostics import Diagnostics, InputError
from mbse_hra.model import classes as hra
from mbse_hra.model.annotations import info, tags
from mbse_hra.model.navigation import qualified_name, walk
from mbse_hra.model.schema import ENUMS
from mbse_hra.model.tag_values import show
from tests.support.worksheets import results_of

EXAMPLES = Path(__file__).parents[3] / "examples"
NOT_STATED = ("StudyPackage", "Withdrawn", "Original", "StoredResult")
STATED = [n for n in STEREOTYPES if n not in NOT_STATED and not issubclass(getattr(hra, n), hra.Assessment)]
TEXTS = ("x > 1", "=1+1", 'a; \\"b\\"', "two\\nlines", "größe", "007", "none")
DECLARED = {
    "package": "package {}",
    "block": "part def {}",
    "part": "part {}",
    "attribute": "attribute {} : ScalarValues::Real = 0.5",
    "activity": "action def {}",
    "action": "action {}",
    "requirement": "requirement {}",
}
MEMBERS = {kind: [f"{kind}{n}" for n in range(3)] for kind in DECLARED}


def described(project):
    """All that bears on a result, by name."""
    found = Counter()
    for element in walk(project.model):
        said = sorted(
            (info(a).name, sorted((tag, show(value)) for tag, value in tags(a).items()))
            for a in element.annotations
        )
        fields = (element.definition, element.generals, element.multiplicity, getattr(element, "value", ""))
        if isinstance(element, hra.Relationship):
            ends = [(show(a), show(b)) for a in element.sources for b in element.targets]
            found.update(repr((element.kind, element.name, pair, said)) for pair in ends)
        elif said:
            found[repr((qualified_name(element), type(element).__name__, list(map(show, fields)), said))] += 1
    return found


def _value(feature, pick, names):
    if feature.type == "reference":
        return f"{pick.choice(names)}.metadata"
    if feature.type == "enum":
        return f"{feature.target}::'{pick.choice(ENUMS[feature.target].literals)}'"
    if feature.type in ("real", "integer"):
        return str(
            pick.choice([1, 2, 5]) if feature.type == "integer" else max(feature.minimum or 0, pick.random())
        )
    return pick.choice(["true", "false"]) if feature.type == "boolean" else f'"{pick.choice(TEXTS)}"'


def _body(stereotype, pick, names, share):
    lines = []
    for feature in STEREOTYPES[stereotype].features:
        if feature.name != "parameters" and pick.random() < share:
            is_rated = stereotype == "HumanTask" and feature.name != "rationale"
            values = [_value(feature, pick, names) for _ in range(pick.randint(1, 2) if feature.many else 1)]
            if feature.type == "real" and not feature.many and pick.random() < 0.1:
                values = ["Plant::attribute0"]
            elif is_rated:
                continue
            lines.append(f"'{feature.name}' = ({', '.join(values)});")
    return " ".join(lines)


def _kinds(stereotype):
    if stereotype == "HumanTask":
        return ["activity", "action"]
    return [kind for kind in DECLARED if {kind, "any"} & set(STEREOTYPES[stereotype].applies_to)]


def _own(pick, names, share):
    """Each stereotype on an element of the study's own, and links among them."""
    lines, parts = [], ["sink"]
    for stereotype in (name for name in STATED if pick.random() < max(share, 0.6)):
        body = f"{{ @{stereotype} {{ {_body(stereotype, pick, names, share)} }} }}"
        if kinds := _kinds(stereotype):
            kind = pick.choice(kinds)
            lines.append(f"{DECLARED[kind].format(f'own{stereotype}')} {body}")
            parts += [f"own{stereotype}"] * (kind == "part")
        else:
            lines.append(f"dependency source to {pick.choice(parts)} {body}")
    lines += [
        f"dependency {pick.choice(parts)} to {', '.join(pick.sample(parts[1:] + names, 2))};"
        for _ in range(4)
    ]
    return "\n".join(["#functionalEvent part source; #endState part sink;", *lines])


def _random_study(desk, seed):
    pick, share = random.Random(seed), 1 if seed == 0 else 0.5
    names = [f"Plant::{name}" for kind in ("part", "action") for name in MEMBERS[kind]]
    members = [f"{DECLARED[kind].format(name)};" for kind in DECLARED for name in MEMBERS[kind]]

    def about(share):
        for stereotype in (name for name in STATED if _kinds(name) and pick.random() < max(share, 0.6)):
            subject = f"Plant::{pick.choice(MEMBERS[pick.choice(_kinds(stereotype))])}"
            yield f"metadata {stereotype} about {subject} {{ {_body(stereotype, pick, names, share)} }}"

    imports = "private import HRA::*;"
    model = f"package Plant {{ {imports}\n" + "\n".join((*members, *(about(0.5) if seed else ()))) + "\n}"
    if seed % 2:
        model += f"\npackage Study {{ {imports} @StudyPackage;\n{_own(pick, names, share)}\n}}"
    desk.file("plant.sysml", model)
    withdrawn = (
        f'metadata Withdrawn about {name} {{ stereotypes = "{pick.choice(STATED)}"; }}' for name in names
    )
    lines = (imports, *about(share), *withdrawn, _own(pick, names, share))
    return desk.file("side.sysml", "package Study {\n" + "\n".join(lines) + "\n}")


@pytest.mark.parametrize("seed", [0, 1, 4, 39, 45])
def test_every_stereotype_and_tag_of_a_side_file_comes_back_from_its_workbook(desk, seed):
    side = _random_study(desk, seed)
    wanted = described(desk.load(side))
    assert wanted != described(desk.load())
    book = desk.book(side).path
    assert described(desk.load(book)) == wanted


REUSE = """\
package Study {
    private import HRA::*;
    #parameter attribute leak : ScalarValues::Real = 0.03;
    part def Seal { @BasicEvent { probability = leak; } }
    #orGate part def Pump { part seals : Seal[2]; part motor { @BasicEvent { probability = 0.1; } } }
    #andGate part both { doc /* Both pumps fail. */ part left : Pump; part right : Pump; }
    #orGate part top;
    dependency top to both::left::motor, Plant::Drain::byHand;
    part tight { @DesignVariant { settings = ("leak = 0.01", "byHand.hep = 0.2"); } }
    part fire { @InitiatingEvent { frequency = 2; } }
    #functionalEvent part wind;
    #eventSequence part east;
    #eventSequence part west;
    dependency fire to wind;
    dependency wind to east { @OnCase { probability = 0.25; } }
    dependency wind to west { @OnCase { probability = 0.75; } }
    requirement rare { @Limit { maximum = 0.5; } }
    satisfy rare by top;
}
"""


def test_definitions_parameters_variants_and_cases_give_the_same_results_from_a_workbook(desk, cli):
    side = desk.file("side.sysml", REUSE)
    book = desk.book(side).path
    values = desk.values(book)
    assert values["both"] == pytest.approx((1 - 0.97**2 * 0.9) ** 2)
    assert values["top"] == pytest.approx(1 - 0.9 * 0.9)
    assert values["east"] == pytest.approx(2 * 0.25)
    wanted = results_of(cli, desk.model, "--with", side)
    assert results_of(cli, desk.model, "--with", book) == wanted
    assert results_of(cli, desk.model, "--with", side, "--with", book) == wanted


def test_a_text_that_no_cell_can_hold_is_refused_where_it_is_written(desk):
    text = f'package Study {{\n    part a {{ @HRA::BasicEvent {{ rationale = "{"x" * 40_000}"; }} }}\n}}'
    with pytest.raises(InputError, match=r"side.sysml:2:\d+: .*rationale has 40,000 characters"):
        desk.book(desk.file("side.sysml", text))
    assert not (desk.folder / "study.xlsx").exists()


@pytest.mark.parametrize("model", ["atm/papyrus", "lathe/cameo", "pharmacy/sysml2"])
def test_an_unedited_workbook_says_nothing(tmp_path, model):
    project, diagnostics = load(EXAMPLES / model), Diagnostics()
    write_worksheet(project, tmp_path / "book.xlsx")
    names = ModelNames(model_elements(project, diagnostics))
    said, others = read_sheets(read_grids(tmp_path / "book.xlsx", diagnostics), names, diagnostics)
    assert (said.about, said.roots, list(diagnostics)) == ([], [], [])
    assert {grid.place.entry for grid in others} <= {"Ratings", "EPCs", "Help", "Tables"}
