from mbse_hra.analyses.study import Study
from mbse_hra.analyses.variables import Variables
from mbse_hra.engines.expressions.printing import to_sysml
from mbse_hra.engines.expressions.tree import Constant
from mbse_hra.foundation.diagnostics import Diagnostics
from mbse_hra.model.classes import (
    Activity,
    Attribute,
    Enumeration,
    EnumerationLiteral,
    Model,
    Package,
    Parameter,
)
from mbse_hra.occurrences.expansion import Occurrences
from tests.support.assessed_tasks import element


def scope_with(*attributes):
    colour = element(Enumeration, "Colour", *(element(EnumerationLiteral, n) for n in ("red", "dark blue")))
    inner = element(Activity, "A", *attributes)
    outer = element(Attribute, "n", type_name="Integer", value="9")
    model = Model(elements=(element(Package, "Top", colour, outer, inner),))
    study = Study(Occurrences(model, Diagnostics()))
    return Variables(study), study.occurrences.occurrence(inner), study.diagnostics


def test_what_is_assigned_is_a_variable_and_the_rest_are_constants():
    variables, scope, _ = scope_with(element(Attribute, "lamp", type_name="Colour", value="dark blue"))
    ((key, value),) = variables.effect("lamp := if n > 3 ? red else Colour::'dark blue'", scope, None)
    declared = variables.declare()
    assert (key, to_sysml(value)) == ("lamp", "if n > 3 ? Colour::red else Colour::'dark blue'")
    assert [(v.key, v.initial, v.high) for v in declared.variables] == [("lamp", 1, 1)]
    assert declared.constants == {"n": Constant(9)}


def test_the_nearest_attribute_wins_and_a_qualified_name_reaches_the_other():
    variables, scope, _ = scope_with(element(Attribute, "n", value="1"))
    variables.condition("n < Top::n", scope, None, "the guard")
    assert list(variables.declare().constants.values()) == [Constant(1), Constant(9)]


def test_parameters_reals_and_strings_cannot_be_assigned():
    variables, scope, diagnostics = scope_with(
        element(Attribute, "p", Parameter(), type_name="Boolean", value="true"),
        element(Attribute, "r", type_name="Real", value="0.5"),
        element(Attribute, "s", type_name="String"),
    )
    assert [variables.effect(f"{name} := 1", scope, None) for name in "prs"] == [None] * 3
    for words, error in zip(("a parameter", "a Real", "the type String"), diagnostics.errors, strict=True):
        assert words in error.message
