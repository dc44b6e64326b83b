import itertools
import random

import numpy as np
import pytest

from mbse_hra.engines.bdd.budget import Budget
from mbse_hra.engines.bdd.formula import Formula
from mbse_hra.engines.bdd.truncation import build_or_bound


def entangled(seed, count=12):
    """A formula with modules above and below a tangle, its truth tables, and some targets of either sign."""
    rng, formula = random.Random(seed), Formula()
    variables = [formula.variable() for _ in range(count)]
    cases = np.array(list(itertools.product((False, True), repeat=count)))
    tables = dict(zip(variables, cases.T, strict=True))

    def add(pool):
        picked = rng.sample(pool, min(len(pool), rng.randint(2, 5)))
        flips = [bool(seed % 2 and rng.random() < 0.3) for _ in picked]
        inputs = [literal ^ flip for literal, flip in zip(picked, flips, strict=True)]
        columns = np.array([tables[literal] ^ flip for literal, flip in zip(picked, flips, strict=True)])
        made, table = rng.choice(
            [(formula.all_of(inputs), columns.all(0)), (formula.any_of(inputs), columns.any(0))]
            + [(formula.at_least(k, inputs), columns.sum(0) >= k) for k in [rng.randint(2, 3)]]
            + [(formula.xor(*inputs[:2]), columns[0] ^ columns[1])] * (seed % 2)
        )
        tables[made] = table
        return made

    pool = [add(variables[:2]), *variables[2:-1]]
    for _ in range(20):
        pool.append(add(pool))
    top = add([add(pool[-4:]), variables[-1]])
    targets = [top, *rng.sample(pool, seed % 3)]
    tables |= {literal ^ 1: ~tables[literal] for literal in targets}
    return formula, variables, cases, tables, [literal ^ rng.getrandbits(1) for literal in targets]


@pytest.mark.parametrize("nodes", (1, 30))
def test_bounds_hold_the_truth_table_at_any_probabilities(nodes):
    truncated = informative = 0
    for seed in range(40):
        formula, variables, cases, tables, targets = entangled(seed)
        rng = np.random.default_rng(seed)
        chances = {v >> 1: 10 ** rng.uniform(-3, 0) for v in variables}
        diagram, resource = build_or_bound(formula, targets, chances, Budget(nodes, 60), 1e-4)
        assert resource == ("nodes" if diagram.truncated else None)
        places = [list(chances).index(variable) for variable in diagram.variables]
        truncated += bool(diagram.inexact)
        # The second probabilities did not guide the truncation, as those of a trial do not.
        for p in (rng.random(len(variables)), np.array(list(chances.values()))):
            weights = np.where(cases, p, 1 - p).prod(axis=1)
            exact = np.array([weights[tables[target]].sum() for target in targets])
            for spread in (0.1, 0):
                lower, upper = diagram.bounds(
                    p[places] * (1 - spread), np.minimum(1, p[places] * (1 + spread))
                )
                assert (lower <= exact * (1 + 1e-12)).all() and (exact * (1 - 1e-12) <= upper).all(), seed
            assert diagram.probabilities(p[places]) == pytest.approx(upper, rel=1e-12, abs=0)
            whole = [place for place in range(len(targets)) if place not in diagram.inexact]
            assert lower[whole] == pytest.approx(upper[whole], rel=1e-12, abs=0), seed
        informative += bool(diagram.inexact) and (upper - lower).max() < 0.5
    assert truncated >= 10 and informative >= 5, (truncated, informative)


def test_with_no_time_at_all_the_bounds_are_0_and_1():
    formula = Formula()
    variables = [formula.variable() for _ in range(3)]
    top = formula.at_least(2, variables)
    chances = {v >> 1: 0.25 for v in variables}
    diagram, resource = build_or_bound(formula, [top, variables[0]], chances, Budget(1000, 0), 1e-4)
    lower, upper = diagram.bounds(np.array([0.25]), np.array([0.25]))
    assert (resource, lower.tolist(), upper.tolist()) == ("seconds", [0, 0.25], [1, 0.25])
