import itertools
import math
import random
import subprocess
import sys

import numpy as np
import pytest

from mbse_hra.engines.bdd import memory
from mbse_hra.engines.bdd.budget import Budget, BudgetExceeded
from mbse_hra.engines.bdd.building import build
from mbse_hra.engines.bdd.circuit import Circuit
from mbse_hra.engines.bdd.cut_sets import CutSets
from mbse_hra.engines.bdd.formula import FALSE, TRUE, Formula
from mbse_hra.engines.bdd.importance import influences
from mbse_hra.engines.bdd.modules import Decomposition
from mbse_hra.engines.bdd.ordering import orderings
from tests.support.locations import ROOT


def ample():
    return Budget(10_000_000, 600)


def random_formula(seed):
    """A formula, its variables, and each literal's truth table as an array over all cases."""
    rng, formula = random.Random(seed), Formula()
    variables = [formula.variable() for _ in range(rng.randint(2, 9))]
    cases = np.array(list(itertools.product((False, True), repeat=len(variables))))
    tables = {FALSE: cases[:, 0] & False} | {v: cases[:, n] for n, v in enumerate(variables)}
    unused = list(variables)
    for _ in range(rng.randint(1, 14)):
        # Inputs that nothing else uses make modules.
        picked = [
            unused.pop(rng.randrange(len(unused)))
            if unused and rng.random() < 0.6
            else rng.choice(list(tables))
            for _ in range(rng.randint(2, 4))
        ]
        flips = [seed % 2 and rng.random() < 0.25 for _ in picked]
        inputs = [literal ^ flip for literal, flip in zip(picked, flips, strict=True)]
        columns = np.array(
            [tables[literal] ^ bool(flip) for literal, flip in zip(picked, flips, strict=True)]
        )
        made, table = rng.choice(
            [(formula.all_of(inputs), columns.all(0)), (formula.any_of(inputs), columns.any(0))] * 3
            + [(formula.at_least(2, inputs), columns.sum(0) >= 2)]
            + [(formula.xor(*inputs[:2]), columns[0] ^ columns[1])] * (seed % 2)
        )
        tables[made] = table
        unused.append(made)
    chances = {v >> 1: rng.uniform(0.01, 0.99) for v in variables}
    return formula, chances, cases, tables, made


def weights(cases, chances):
    p = np.array(list(chances.values()))
    return np.where(cases, p, 1 - p).prod(axis=1)


@pytest.mark.parametrize("first", (0, 100))
def test_many_targets_agree_with_their_truth_tables(first):
    for seed in range(first, first + 100):
        formula, chances, cases, tables, _ = random_formula(seed)
        targets = random.Random(seed).sample(list(tables), min(4, len(tables)))
        diagram = build(formula, targets, ample())
        given = np.array([chances[v] for v in diagram.variables])
        expected = [weights(cases, chances)[tables[target]].sum() for target in targets]
        assert diagram.probabilities(given) == pytest.approx(expected, rel=1e-12), seed
        lower, upper = diagram.bounds(given * 0.9, np.minimum(1, given * 1.1))
        assert (lower <= np.add(expected, 1e-12)).all() and (np.subtract(expected, 1e-12) <= upper).all(), (
            seed
        )


@pytest.mark.parametrize("first", (0, 100))
def test_conditionals_and_cut_sets_agree_with_the_truth_table(first):
    for seed in range(first, first + 100):
        formula, chances, cases, tables, top = random_formula(seed)
        diagram = build(formula, [top], ample())
        given = np.array([chances[v] for v in diagram.variables])
        for variable, found in influences(diagram, given).items():
            on, off = (weights(cases, chances | {variable: p})[tables[top]].sum() for p in (1, 0))
            assert found[:2] == pytest.approx((on, off), rel=1e-11, abs=0), seed
            assert found.slope == pytest.approx(on - off, abs=1e-12), seed
        solutions = [frozenset(itertools.compress(chances, case)) for case in cases[tables[top]]]
        minimal = {found for found in solutions if not any(other < found for other in solutions)}
        sets = CutSets(diagram, ample())
        listed = [frozenset(found) for found in sets.most_probable(given, ample())]
        assert (sets.count(), len(listed), set(listed)) == (len(minimal), len(minimal), minimal), seed
        products = [math.prod(chances[v] for v in found) for found in listed]
        assert products == pytest.approx(sorted(products, reverse=True)), seed
        some = diagram.variables[::2]
        assert sets.combinations(some, 1000) == {found.intersection(some) for found in minimal}, seed
        for a, bits in zip(some, sets.companions(some, ample()), strict=True):
            together = [a != b and any({a, b} <= found for found in minimal) for b in some]
            assert bits == sum(1 << n for n, shared in enumerate(together) if shared), seed


def test_every_order_places_each_leaf_once():
    for seed in range(100):
        formula, _, _, tables, _ = random_formula(seed)
        parts = Decomposition(Circuit(formula, tables))
        for module in parts.modules:
            for ordering in orderings(parts, module):
                assert sorted(ordering(parts, module)) == sorted(module.leaves)


def test_tiny_probabilities_and_complements_keep_their_digits():
    formula = Formula()
    variables = [formula.variable() for _ in range(40)]
    either = formula.any_of(variables)
    diagram = build(formula, [either, formula.all_of(variables[:10]), either ^ 1], ample())
    assert diagram.probabilities(np.full(40, 1e-20))[:2] == pytest.approx([4e-19, 1e-200], rel=1e-12, abs=0)
    assert diagram.probabilities(np.full(40, 0.75))[2] == pytest.approx(0.25**40, rel=1e-12, abs=0)


def test_cut_sets_are_counted_past_the_range_of_floats():
    formula = Formula()
    top = formula.all_of(formula.any_of([formula.variable() for _ in range(3)]) for _ in range(700))
    assert CutSets(build(formula, [top], ample()), ample()).count() == 3**700


def test_a_deep_chain_that_shares_an_event_has_no_modules_and_still_works():
    formula = Formula()
    shared = chain = formula.variable()
    for _ in range(5000):
        chain = formula.at_least(2, [chain, shared, formula.variable()])
    diagram = build(formula, [chain], ample())
    # The majority of (s, s, x) is s at every level.
    assert diagram.probabilities(np.full(5001, 0.3)) == pytest.approx([0.3])


def tangle():
    """Random pairs over many variables have no small diagram in any order."""
    rng, formula = random.Random(1), Formula()
    variables = [formula.variable() for _ in range(200)]
    return formula, [formula.any_of(formula.all_of(rng.sample(variables, 2)) for _ in range(1200))]


@pytest.mark.parametrize(
    ("nodes", "seconds", "resource"), [(1, 60, "nodes"), (20_000, 60, "nodes"), (10**7, 0.2, "seconds")]
)
def test_a_formula_past_the_budget_is_refused(nodes, seconds, resource):
    with pytest.raises(BudgetExceeded, match=resource):
        build(*tangle(), Budget(nodes, seconds))


def test_constants_need_no_nodes():
    assert build(Formula(), [TRUE, FALSE], ample()).probabilities(np.zeros(0)).tolist() == [1, 0]


def test_a_process_that_gives_up_in_mid_operation_exits_cleanly():
    script = """
from tests.engines.bdd.test_diagrams import *
with pytest.raises(BudgetExceeded):
    build(*tangle(), Budget(10**6, 1))
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 0


def test_a_store_is_not_made_without_the_memory_for_it(monkeypatch):
    monkeypatch.setattr("mbse_hra.engines.bdd.forest.spare_bytes", lambda: 1 << 20)
    with pytest.raises(BudgetExceeded, match="memory"):
        build(*tangle(), ample())


def test_a_container_limits_the_memory_that_is_spare(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "_GROUP", tmp_path)
    (tmp_path / "memory.stat").write_text(f"anon {60 << 20}\nfile {30 << 20}\n")
    (tmp_path / "memory.max").write_text("max\n")
    assert memory.spare_bytes() > 40 << 20
    (tmp_path / "memory.max").write_text(f"{100 << 20}\n")
    # Cached files give way, so only the 60 MB count.
    assert sys.platform != "linux" or 0 < memory.spare_bytes() <= 40 << 20
