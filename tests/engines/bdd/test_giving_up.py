"""When the exact attempt ends before its store is full. A stand-in for the store spares millions of nodes."""

from types import SimpleNamespace

import pytest

from mbse_hra.engines.bdd import building
from mbse_hra.engines.bdd.budget import Budget, BudgetExceeded

GATES, LARGE, SMALL = 30, 8_000_000, 4_000_000


@pytest.mark.parametrize(
    ("nodes", "share", "gates_done", "persistent", "gives_up"),
    [
        (LARGE, 0.98, 9, False, True),
        (LARGE, 0.96, 9, False, False),
        (LARGE, 0.98, 10, False, False),
        (SMALL, 0.98, 9, False, False),
        (LARGE, 0.98, 9, True, False),
    ],
    ids=("all but full early", "room left", "a third done", "small budget", "solver exact"),
)
def test_only_a_large_store_that_is_all_but_full_early_is_given_up(
    monkeypatch, nodes, share, gates_done, persistent, gives_up
):
    live = int(share * nodes)
    store = SimpleNamespace(approx_num_inner_nodes=lambda: nodes, num_inner_nodes=lambda: live, gc=int)

    def attempt(*_):
        return SimpleNamespace(store=store, steps=[gates_done, GATES - 1], gates_done=0, built="diagram")

    monkeypatch.setattr(building, "_Attempt", attempt)
    monkeypatch.setattr(building, "forest", lambda *_: store)
    monkeypatch.setattr(building, "orderings", lambda *_: ["the only order"])
    monkeypatch.setattr(building, "spare_bytes", lambda: 0)  # There is no room for a race of orders.
    builder = building.Builder(SimpleNamespace(modules=[]), Budget(nodes, 60), persistent)
    module = SimpleNamespace(gates=range(GATES))
    if gives_up:
        with pytest.raises(BudgetExceeded, match="nodes"):
            builder._hard(module)
    else:
        assert builder._hard(module) == "diagram"
