"""A session gives what a whole run gives, and does less for it."""

from collections import Counter

import pytest

import mbse_hra
from mbse_hra.analyses.procedures import analysis as procedures
from mbse_hra.analyses.procedures import exact
from mbse_hra.analyses.task_models import remembering
from mbse_hra.analyses.tasks.ratings import Rater
from mbse_hra.analyses.trees import analysis as trees
from mbse_hra.api.incremental.session import Session
from mbse_hra.engines.bdd.building import Builder
from mbse_hra.occurrences.expansion import Occurrences
from mbse_hra.sysml.v2 import reader as v2
from mbse_hra.sysml.xmi import reader as xmi
from tests.support import side_studies, task_models
from tests.support.edited_models import as_json, check_edits, whole_run

PLANT = """
action alone { @Direct { hep = 0.01; error_factor = 3; } }
action def Called { @SparH { action_stress = PsfStress::high; } }
action call : Called;
#procedure action fill { first start;
    then action open { @Direct { hep = 0.02; } }
    then action shut { @Direct { hep = 0.03; } }
    then done; }
#procedure action drain { first start; then action pump { @Direct { hep = 0.04; } }
    then done; }
#andGate part spill { part seal { @BasicEvent { probability = 0.5; } } }
dependency spill to fill;
requirement rare { @Limit { maximum = 0.025; } }
satisfy rare by spill;
"""


@pytest.fixture
def work(monkeypatch):
    """Counts the calls of what reads, expands and solves."""
    counts = Counter()

    def count(name, owner, attribute):
        function = getattr(owner, attribute)

        def counted(*arguments, **keywords):
            counts[name] += 1
            return function(*arguments, **keywords)

        monkeypatch.setattr(owner, attribute, counted)

    count("xmi", xmi, "read")
    count("text", v2, "parse")
    count("expansions", Occurrences, "__init__")
    count("tasks", Rater, "assess")
    count("procedures", procedures, "solve")
    count("chains", exact, "explore")
    count("trees", trees, "analyze")
    count("diagrams", Builder, "diagram")
    count("task models", remembering, "solve")
    return counts


class Editor:
    def __init__(self, work, model, study=None, **arguments):
        self.work, self.model, self.study, self.arguments = work, model, study, arguments
        self.session = Session(model, study, **arguments)
        self.standing = self.session.update()

    def replace(self, old, new):
        """Returns the work that the session did for the unsaved edit, which is then saved and checked."""
        path = self.study or self.model
        text = path.read_text("utf-8")
        assert text.count(old) == 1
        data = text.replace(old, new).encode()
        self.work.clear()
        self.standing = self.session.update({path: data})
        done = dict(self.work)
        path.write_bytes(data)
        assert as_json(self.standing) == as_json(whole_run(self.model, self.study, **self.arguments))
        return done

    def value(self, name):
        return next(result.value for result in self.standing.results if result.name == name)


@pytest.mark.parametrize("seed", [0, 2, 3, 4, 5, 6, 7, 11, 14, 17, 19])
def test_any_sequence_of_edits_gives_what_a_whole_run_gives(tmp_path, seed):
    assert check_edits(tmp_path, seed, 8) > 0


def test_a_changed_rating_is_worked_out_alone(work, sysml):
    editor = Editor(work, sysml(PLANT))
    # The slice is run once under the old value, and once under the new.
    assert editor.replace("0.01;", "0.125;") == {"tasks": 2}
    assert editor.value("alone") == 0.125
    assert editor.replace("PsfStress::high", "PsfStress::extreme") == {"tasks": 2}


def test_only_the_procedure_and_the_tree_above_a_step_are_solved_again(work, sysml):
    editor = Editor(work, sysml(PLANT))
    assert editor.replace("0.04", "0.4") == {"tasks": 4, "procedures": 2}
    assert [verdict.status for verdict in editor.standing.verdicts] == ["pass"]
    assert editor.replace("0.03", "0.3") == {"tasks": 4, "procedures": 2, "trees": 1}
    assert editor.value("spill") == pytest.approx(0.5 * (1 - 0.98 * 0.7))
    assert [verdict.status for verdict in editor.standing.verdicts] == ["fail"]
    assert editor.replace("0.5", "0.05") == {"trees": 1}


def test_a_changed_branch_is_solved_in_its_own_procedure(work, sysml):
    check = """#procedure action check { first start; then decide d;
        succession first d then look { @Chance { probability = 0.25; } }
        first d then done;
        action look { @Direct { hep = 0.1; } }
        then done; }"""
    editor = Editor(work, sysml(PLANT + check))
    done = editor.replace("0.25", "0.75")
    assert (done["procedures"], done.get("expansions"), done.get("trees")) == (2, None, None)
    assert editor.value("check") == pytest.approx(0.75 * 0.1)


def test_another_tag_is_not_read_again_and_needs_no_new_chain_or_diagram(work, sysml):
    editor = Editor(work, sysml(PLANT))
    assert {"text", "chains", "diagrams"}.isdisjoint(editor.replace("0.025", "0.001"))
    assert [verdict.status for verdict in editor.standing.verdicts] == ["fail"]


def test_a_new_step_needs_only_its_own_procedures_chain(work, sysml):
    editor = Editor(work, sysml(PLANT))
    done = editor.replace("then action pump", "then action vent { @Direct { hep = 0.5; } }\nthen action pump")
    assert (done["chains"], done.get("diagrams")) == (1, None)
    assert editor.value("drain") == pytest.approx(1 - 0.5 * 0.96)


def test_a_task_model_whose_program_is_the_same_is_not_solved_again(work, tmp_path):
    model = tmp_path / "model.sysml"
    model.write_text(f"// A note\n{task_models.sysml(task_models.random_sketch(9))}", "utf-8")
    editor = Editor(work, model, options=mbse_hra.Options(tolerance=1e-2))
    assert work["task models"] == 1
    assert "task models" not in editor.replace("// A note\n", "\n\n")
    assert any(result.details["error_paths"] for result in editor.standing.results)


def test_an_xmi_model_is_not_read_again_for_an_edit_of_its_study(work, tmp_path):
    (text := tmp_path / "plant.sysml").write_text(side_studies.PLANT, "utf-8")
    mbse_hra.convert(text, "papyrus", tmp_path / "xmi")
    human = "    metadata Human about Plant::operator;\n    #parameter"
    (study := tmp_path / "study.sysml").write_text(
        side_studies.STUDY.replace("    #parameter", human), "utf-8"
    )
    editor = Editor(work, tmp_path / "xmi", study)
    assert editor.value("flood") == pytest.approx(side_studies.FLOOD)
    assert {"xmi", "text", "expansions"}.isdisjoint(editor.replace("hep = 0.2;", "hep = 0.25;"))
    done = editor.replace("#andGate part flood", "#orGate part flood")
    assert (done.get("xmi"), done["text"]) == (None, 1)


def test_after_half_typed_text_the_next_sound_value_is_patched_in(work, sysml):
    editor = Editor(work, sysml(PLANT))
    editor.replace("hep = 0.01;", "hep = ;")
    assert not editor.standing.results and editor.standing.diagnostics[0].rule == "syntax"
    assert editor.replace("hep = ;", "hep = 0.3;") == {"tasks": 2}


@pytest.mark.parametrize(
    ("body", "old", "new"),
    [
        ("action a { @Direct { hep = 0.1; } } action b { @Direct { hep = 0.2; } }", "0.1", "0.125"),
        ("action a { @Direct { hep = 0.10; }\n@Direct { hep = 0.1; } }", "0.1;", "0.2;"),
        ("action a { @Direct { hep = 0.1; } }\n/*\n hep = 0.2; \n*/", "0.2;", "0.2; */"),
        ("action a { @Direct { hep = 0.1; } }\naction b;", "0.1; } }", "0.1; } } //*"),
        (
            "action def A { @Direct { hep = 0.10; } }\naction def B { @Direct { hep = 0.1; } }\n"
            "action a : A, B;",
            "0.10",
            "0.3",
        ),
        (
            "action def A { @Direct { hep = 0.1; } }\n#procedure action def B { first start;\n"
            "then action s { @Direct { hep = 0.2; } }\nthen done; }\n"
            "action b : B { action :>> s { @Direct { hep = 0.3; } }\n}",
            "0.2",
            "0.3",
        ),
        (
            'action a { @Therp { table_item = "T20-7.1"; } }\n'
            'action b { @Therp { table_item =  "T20-7.1"; } }',
            '= "T20-7.1"',
            '= "T20-3.1"',
        ),
        (
            'package PsfStress { #parameter attribute extreme = "nominal"; }\n'
            "action a { @SparH { action_stress = PsfStress::high; } }",
            "::high",
            "::extreme",
        ),
    ],
    ids=["neighbour", "twice", "comment", "note", "rival", "shared", "unconfirmed", "hidden"],
)
def test_a_value_whose_edit_reaches_further_than_it_seems(work, sysml, body, old, new):
    editor = Editor(work, sysml(body))
    assert editor.standing.results
    editor.replace(old, new)


def test_files_that_come_and_go_on_disk_count_once_they_are_named(sysml, tmp_path):
    sysml("action a { @Direct { hep = 0.1; } }")
    session = Session(tmp_path)
    assert len(session.update().results) == 1
    (more := tmp_path / "more.sysml").write_text("package Q { action b { @HRA::Direct { hep = 0.2; } } }")
    assert [result.value for result in session.update({more: None}).results] == [0.1, 0.2]
    more.unlink()
    assert len(session.update({more: None}).results) == 1


def test_an_update_that_is_given_up_is_finished_by_the_next(sysml):
    def give_up(what, fraction):
        raise TimeoutError

    session = Session(model := sysml(PLANT))
    session.update()
    with pytest.raises(TimeoutError):
        session.update({model: model.read_bytes().replace(b"0.03", b"0.3")}, give_up)
    assert as_json(session.update()) == as_json(whole_run(sysml(PLANT.replace("0.03", "0.3")), None))


def test_a_whole_analysis_has_the_unsaved_text_and_outlives_later_edits(sysml):
    session = Session(model := sysml(PLANT))
    session.update()
    session.update({model: (unsaved := model.read_bytes().replace(b"0.03", b"0.3"))})
    analysis = session.analysis()
    session.update({model: None})
    assert analysis.project.graphs["sysml2"].sources[0].data == unsaved
    model.write_bytes(unsaved)
    assert as_json(analysis) == as_json(whole_run(model, None))
