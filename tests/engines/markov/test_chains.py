import numpy as np
import pytest

from mbse_hra.engines.expressions.tree import INTEGER, TRUE, Constant, Member, Name, Type, apply, equals
from mbse_hra.engines.markov import solving
from mbse_hra.engines.markov.budget import Budget, BudgetExceeded
from mbse_hra.engines.markov.exploration import explore
from mbse_hra.engines.markov.prism import write
from mbse_hra.engines.markov.program import (
    Branch,
    Command,
    Program,
    Query,
    Specification,
    Variable,
    enumerated,
    sliced,
)
from mbse_hra.engines.markov.simulation import Proportion, simulate
from mbse_hra.engines.markov.states import StateTable
from mbse_hra.engines.markov.stepping import RangeError, Stepper
from tests.support.storm import storm_values


def plus(key, amount):
    return {key: apply("+", Name(key), Constant(amount))}


def ruin(up, down, goal=20):
    """A gambler starts with 1, and stops at 0 or at the goal. Wide idle variables put x in a second word."""
    idle = [Variable(f"idle {at}", INTEGER, 7, -5, 2**30) for at in range(2)]
    playing = apply("and", apply(">", Name("x"), Constant(0)), apply("<", Name("x"), Constant(goal)))
    branches = [
        Branch(Constant(up), plus("x", 1)),
        Branch(Constant(down), plus("x", -1)),
        Branch(Constant(2)),
    ]
    return Program([*idle, Variable("x", INTEGER, 1, 0, goal)], [Command(branches, playing, relative=True)])


def wins(up, down, goal=20):
    return (down / up - 1) / ((down / up) ** goal - 1)


def reach(program, *targets):
    stepper = Stepper(program)
    chain = explore(stepper, Budget())
    return solving.reach(chain, [stepper.holds(target, chain.states) for target in targets], Budget())


def test_a_tiny_probability_keeps_its_relative_accuracy():
    assert Stepper(ruin(1, 9)).layout.words == 2
    found = reach(ruin(1, 9), equals("x", 20), equals("x", 5))
    assert found == pytest.approx([wins(1, 9), wins(1, 9, 5)], rel=1e-10, abs=0)


def rarely_left(rate):
    """Goes round two states, and leaves to 2 or, three times as often, to 3."""
    leave = [Branch(Constant(share * rate), {"x": Constant(to)}) for share, to in ((1, 2), (3, 3))]
    there = Command([Branch(Constant(1 - 4 * rate), {"x": Constant(1)}), *leave], at=0)
    return Program(
        [Variable("x", INTEGER, 0, 0, 3)],
        [there, Command([Branch(updates={"x": Constant(0)})], at=1)],
        {},
        "x",
    )


@pytest.mark.parametrize("rate", [1e-3, 1e-6, 1e-15, 1e-25, 1e-200])
def test_a_loop_that_is_rarely_left_is_solved_accurately(rate):
    assert reach(rarely_left(rate), equals("x", 2)) == pytest.approx([0.25], rel=1e-10)


def test_a_loop_whose_visits_overflow_is_refused():
    with pytest.raises(solving.Inaccurate):
        reach(rarely_left(1e-310), equals("x", 2))


def test_a_component_that_never_stops_is_no_obstacle():
    split = Command(
        [Branch(Constant(0.3), {"x": Constant(1)}), Branch(Constant(0.7), {"x": Constant(3)})], at=0
    )
    circle = [Command([Branch(updates={"x": Constant(3 - at)})], at=at) for at in (1, 2)]
    program = Program([Variable("x", INTEGER, 0, 0, 3)], [split, *circle], {}, "x")
    assert reach(program, equals("x", 3), equals("x", 2)) == pytest.approx([0.7, 0.3])
    (found,) = simulate(Stepper(program), [equals("x", 3)], 2000, 0, Budget(), max_steps=5)
    assert (found.hits + found.undecided, found.upper) == (2000, 1)


def test_the_table_numbers_each_state_once():
    rows = np.random.default_rng(0).integers(0, 60, (20_000, 2)).astype(np.uint64) << np.uint64(57)
    table = StateTable(2)
    numbers = np.concatenate([table.add(part) for part in np.array_split(rows, 30)])
    assert (table.states[numbers] == rows).all()
    assert len(table) == len(np.unique(rows, axis=0))


def test_leaving_a_variable_s_range_is_an_error():
    program = Program([Variable("x", INTEGER, 0, 0, 2)], [Command([Branch(updates=plus("x", 1), tag="up")])])
    with pytest.raises(RangeError) as caught:
        reach(program, TRUE)
    assert (caught.value.value, caught.value.branch.tag) == (3, "up")


@pytest.mark.parametrize("budget", [{"max_states": 10}, {"max_seconds": -1}])
def test_exploration_keeps_to_its_budget(budget):
    with pytest.raises(BudgetExceeded):
        explore(Stepper(ruin(1, 1)), Budget(**budget))


def test_slicing_keeps_only_the_variables_that_matter():
    assert [variable.key for variable in sliced(ruin(1, 1), [Name("idle 1")]).variables] == ["idle 1", "x"]


def test_a_chain_of_formulas_may_be_deeper_than_the_stack():
    formulas = {"f0": Constant(0)} | {f"f{at + 1}": plus(f"f{at}", 1)[f"f{at}"] for at in range(3000)}
    stepper = Stepper(Program([], [], formulas))
    assert stepper.values(Name("f3000"), stepper.initial).tolist() == [3000]


def test_the_simulation_s_interval_covers_the_exact_value():
    (found,) = simulate(Stepper(ruin(3, 2, 6)), [equals("x", 6)], 20_000, 0, Budget())
    assert found.lower < wins(3, 2, 6) < found.upper < found.lower + 0.02


def test_no_hit_still_gives_an_upper_limit():
    # (1 - upper) ** 1000 = 0.005
    assert (Proportion(0, 1000).lower, Proportion(0, 1000).upper) == pytest.approx((0, 1 - 0.005**0.001))


def test_storm_reads_the_export_whatever_the_names():
    kind = Type("*/ kind\nendmodule", ("init", "true love", "1", "größe", "模型", "模式"))
    names = {"F": Constant(0.25), "min": apply("%", apply("-", Name("x"), Constant(8)), Constant(3))}
    turn = Branch(Name("F"), {'"; x': Member(kind, 5)}, equals("min", 2))
    base = ruin(1, 3, 5)
    (play,) = base.commands
    program = Program(
        [*base.variables, enumerated('"; x', kind)], [play._replace(branches=[*play.branches, turn])], names
    )
    targets = [equals("x", 5), equals('"; x', Member(kind, 5))]
    texts = write(Specification("title\ndtmc", program, [Query("init", target) for target in targets]))
    assert list(storm_values(*texts, exact=True).values()) == pytest.approx(
        reach(program, *targets), rel=1e-10
    )
