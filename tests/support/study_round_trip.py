"""The laws of the round trip for a whole study, and a study for any model that has actions."""

import pytest

import mbse_hra
from mbse_hra.exchange.stored_results import stored_in
from mbse_hra.methods.cpcs import CPCS
from tests.support.round_trip import contents, differing

_CONDITIONS = " ".join(f"{name} = not_used;" for name in CPCS)


def outcome(analysis):
    """By names, since an element of a study gets its id when it is written."""
    values = sorted((r.name, r.variant or "", r.measure, r.value) for r in analysis.results)
    verdicts = sorted((v.result.name, v.result.variant or "", v.status) for v in analysis.verdicts)
    return [row[:3] for row in values], [row[3] for row in values], verdicts


def assert_same_outcome(found, expected):
    assert (found[0], found[2]) == (expected[0], expected[2])
    assert found[1] == pytest.approx(expected[1], rel=1e-12)


def check_study_round_trip(folder, models, *studies, inspect=lambda: None):
    """Annotates each study over the last, and leaves the folder as it was. Returns each one's results."""
    original, found = contents(folder), []
    for study in studies:
        laid_over = mbse_hra.analyze(mbse_hra.load(models, worksheet=study))
        expected = outcome(laid_over)
        mbse_hra.annotate(models, study, in_place=True)
        annotated, project = contents(folder), mbse_hra.load(models)
        analysis = mbse_hra.analyze(project)
        assert_same_outcome(outcome(analysis), expected)
        assert not mbse_hra.annotate(project, study, in_place=True).changes
        mbse_hra.write_back(analysis, in_place=True)
        project = mbse_hra.load(models)
        assert len(stored_in(project.model)) >= len([r for r in analysis.results if not r.variant])
        assert not mbse_hra.annotate(project, study, dry_run=True).changes
        inspect()
        if not found:
            written = mbse_hra.strip(project, results_only=True, in_place=True).changes
            assert differing(annotated, contents(folder)) == []
            for path, (data, _) in written.items():
                path.write_bytes(data)
        found.append({result.name: result.value for result in analysis.results if not result.variant})
    mbse_hra.strip(models, in_place=True)
    assert differing(original, contents(folder)) == []
    return found


def quoted(name):
    return "'" + name.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n") + "'"


def tree_study(action, gate="orGate", events=(("seal", 0.002),), text="Spills are rare."):
    """A side file. ``action``, a name in SysML v2, has the HEP 0.01 and is an input of the gate ``spill``."""
    parts = "".join(
        f"part {quoted(name)} {{ @BasicEvent {{ probability = {p}; }} }} dependency spill to {quoted(name)};"
        for name, p in events
    )
    return f"""package Study {{
        private import HRA::*;
        part night {{ @Context {{ {_CONDITIONS} }} }}
        attribute slip = 0.01 {{ @Parameter; }}
        metadata Direct about {action} {{ hep = slip; governing = true; }}
        metadata CreamBasic about {action} {{ context = night; }}
        #{gate} part spill;
        {parts}
        dependency spill to {action};
        requirement <'R-1'> rare {{ doc /* {text} */ @Limit {{ maximum = 0.005; }} }}
        satisfy rare by spill;
    }}"""
