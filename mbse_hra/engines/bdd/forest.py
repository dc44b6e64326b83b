"""All that is asked of OxiDD: stores of nodes with a hard capacity, and their contents as arrays."""

from __future__ import annotations

import os
import re
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from oxidd.bdd import BDDFunction as Function
from oxidd.bdd import BDDManager as Forest
from oxidd.util import DDMemoryError as Full
from oxidd.zbdd import ZBDDFunction as Family
from oxidd.zbdd import ZBDDManager as FamilyForest

from mbse_hra.engines.bdd.budget import CACHE_ENTRY_BYTES, MOST_CACHED, NODE_BYTES, Budget, BudgetExceeded
from mbse_hra.engines.bdd.memory import spare_bytes

__all__ = ["Family", "Forest", "Full", "Function", "Indexes", "Piece", "export", "family_forest", "forest"]

Indexes = NDArray[np.intp]
S = TypeVar("S")

_MOST_NODES = 1 << 31
# OxiDD gives each store a worker with a stack of 1 GB, though all our operations run on the calling thread.
_WORKER_STACK, _WORKER_STACK_BYTES = "OXIDD_STACK_SIZE", 2 << 20
_ENVIRONMENT_LOCK = threading.Lock()
# As text, as a table and as a diagram's arrays.
_EXPORTED_NODE_BYTES = 160
_EXPORTED_NODE_SECONDS = 1e-6
_SMALL_EXPORT = 1 << 16
_RELEASE_SECONDS = 1.0
_TERMINAL = re.compile(rb"\d+ ([A-Z]) 0 0\r?\n")


class Piece(NamedTuple):
    """Nodes numbered from 2, after false (or no set) and true (or the empty set)."""

    slots: Indexes
    high: Indexes
    low: Indexes
    roots: dict[int, int]


def forest(capacity: int, work: int) -> Forest:
    """Room for nodes costs nothing until used, but the cache does, so ``work`` sizes that."""
    return _store(Forest, capacity, work)


def family_forest(capacity: int, work: int) -> FamilyForest:
    return _store(FamilyForest, capacity, work)


def export(store: Forest | FamilyForest, roots: Mapping[int, Any], slots: Indexes, budget: Budget) -> Piece:
    """The nodes under ``roots``. ``slots`` renumbers the store's variables."""
    nodes = store.approx_num_inner_nodes()
    if nodes > _SMALL_EXPORT and _lacking(nodes, budget):
        nodes = min(nodes, sum(root.node_count() for root in roots.values()))
        if lacking := _lacking(nodes, budget):
            raise BudgetExceeded(lacking)
    # A file is the only bulk way out of OxiDD, and is ten times faster than visiting each node.
    try:
        with tempfile.TemporaryDirectory(prefix="mbse-hra-") as folder:
            path = Path(folder, "diagram")
            store.export_dddmp(path, roots.values(), ascii=True)
            head, _, body = path.read_bytes().partition(b".nodes")
    except OSError as error:
        raise BudgetExceeded("disk") from error
    fields = {key: rest for key, _, rest in (line.partition(b" ") for line in head.splitlines())}
    body = body.lstrip()
    terminals, start = [], 0
    while found := _TERMINAL.match(body, start):
        terminals.append(int(found[1] in b"TB"))
        start = found.end()
    table = _numbers(body[start : body.rindex(b".end")]).reshape(-1, 4)
    number = np.concatenate(([0], terminals, np.arange(2, len(table) + 2))).astype(np.intp)
    return Piece(
        slots[_numbers(fields[b".ids"])[table[:, 1]]],
        number[table[:, 2]],
        number[table[:, 3]],
        dict(zip(roots, number[_numbers(fields[b".rootids"])].tolist(), strict=True)),
    )


def _lacking(nodes: int, budget: Budget) -> str | None:
    """For an export, which holds the interpreter's lock and so cannot be given up."""
    if nodes * _EXPORTED_NODE_BYTES > spare_bytes():
        return "memory"
    return "seconds" if nodes * _EXPORTED_NODE_SECONDS > budget.seconds else None


def _store(kind: Callable[[int, int, int], S], capacity: int, work: int) -> S:
    capacity, cached = min(capacity, _MOST_NODES), min(max(work, 1 << 10), MOST_CACHED)
    _need(NODE_BYTES * capacity + (CACHE_ENTRY_BYTES << (cached - 1).bit_length()))
    with _ENVIRONMENT_LOCK:
        usual = os.environ.get(_WORKER_STACK)
        os.environ[_WORKER_STACK] = str(_WORKER_STACK_BYTES)
        try:
            return kind(capacity, cached, 1)
        finally:
            if usual is None:
                del os.environ[_WORKER_STACK]
            else:
                os.environ[_WORKER_STACK] = usual


def _need(size: int) -> None:
    # A store that was dropped gives its memory back on a thread of its own.
    deadline = time.monotonic() + _RELEASE_SECONDS
    while spare_bytes() < size:
        if time.monotonic() > deadline:
            raise BudgetExceeded("memory")
        time.sleep(0.02)


def _numbers(text: bytes) -> Indexes:
    return np.fromstring(text, dtype=np.intp, sep=" ") if text.strip() else np.zeros(0, np.intp)
