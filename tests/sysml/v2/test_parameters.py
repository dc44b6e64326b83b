import pytest

from mbse_hra import analyze, convert

SLIP = "#parameter attribute slip : Real = 0.25;"


@pytest.mark.parametrize(
    ("body", "rules"),
    [
        (f"action def A {{ {SLIP} action a {{ @Direct {{ hep = slip; }} }} }}", ["nested-parameter"]),
        (f"{SLIP} action def A {{ action a {{ @Direct {{ hep = slip; }} }} }}", []),
        (f'action def A {{ {SLIP} action a {{ @Direct {{ parameters = "hep = slip"; }} }} }}', []),
    ],
)
def test_a_nested_parameter_is_accepted_with_a_warning_and_converted_to_a_legal_form(sysml, body, rules):
    path = sysml(body)
    analysis = analyze(path)
    assert ([r.value for r in analysis.results], [d.rule for d in analysis.diagnostics]) == ([0.25], rules)
    convert(path, "sysml2", path.parent / "out")
    again = analyze(path.parent / "out")
    assert ([r.value for r in again.results], again.diagnostics) == ([0.25], ())
    assert "slip.metadata" not in (path.parent / "out" / "model.sysml").read_text()
