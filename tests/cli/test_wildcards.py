"""What becomes of the arguments on Windows."""

from pathlib import Path

import pytest

from mbse_hra.cli.main import expand_wildcards


@pytest.mark.parametrize(
    ("argument", "expected"),
    [
        ("Plant [v2].mdzip", ["Plant [v2].mdzip"]),
        ("Plant [v23].mdzip", ["Plant [v23].mdzip"]),
        ("Plant [v2].*", ["Plant [v2].mdzip"]),
        ("Plant ?.mdzip", ["Plant 2.mdzip"]),
        ("*.mdzip", ["Plant 2.mdzip", "Plant [v2].mdzip"]),
        ("**/*.uml", [str(Path("old [1]/a.uml"))]),
        ("*.none", ["*.none"]),
        ("$SITE.sysml", ["$SITE.sysml"]),
        ("$SITE 2.mdzip", ["Plant 2.mdzip"]),
        ("", [""]),
    ],
)
def test_wildcards_expand_and_brackets_are_part_of_a_name(argument, expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SITE", "Plant")
    Path("old [1]").mkdir()
    for name in ("Plant [v2].mdzip", "Plant 2.mdzip", "$SITE.sysml", "old [1]/a.uml"):
        Path(name).touch()
    assert expand_wildcards(["check", argument]) == ["check", *expected]
