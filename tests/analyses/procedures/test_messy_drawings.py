"""Random drawings, screened with every loop run once."""

import pytest

import mbse_hra
from mbse_hra.model.navigation import walk
from tests.support import token_game
from tests.support.drawings import drawing, names_in
from tests.support.messy_drawings import is_action, scribble, untidy
from tests.support.procedures import nodes

ONCE_WRONG = ["c>e d2>c e=c m=e", "d2>b d2>f e>j f=d2 i>b i>e j>d2", "b>f c=e d2>e e>m f>m i>d2 m>c"]


def screened(folder, flows):
    (folder / "m.uml").write_text(drawing(flows), "utf-8")
    screening = mbse_hra.screen(folder / "m.uml", hep=0.01)
    (found,) = screening.results
    visits = {name: nodes(found)[name]["visits"] for name in filter(is_action, names_in(flows))}
    assert all(0 < count < 1 + 1e-9 for count in visits.values()), flows
    return next(e for e in walk(screening.project.model) if e.id == "P"), found.value, visits


def test_in_any_drawing_each_step_runs_and_none_twice(tmp_path):
    for flows in (*ONCE_WRONG, *map(scribble, range(40, 120))):
        if any(map(is_action, names_in(flows))):
            screened(tmp_path, flows)


def test_an_untidy_drawing_agrees_with_the_token_game(tmp_path):
    for flows, certain in map(untidy, range(40)):
        activity, value, visits = screened(tmp_path, flows)
        assert [visits[name] for name in certain] == pytest.approx([1] * len(certain)), flows
        assert value == pytest.approx(token_game.error(activity, 0.01)), flows
