"""How many nodes and how much time a piece of work may take."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

from mbse_hra.engines.bdd.memory import spare_bytes

T = TypeVar("T")

# OxiDD recurses once per variable of a module. Windows refuses a stack of 256 MB.
_LEAST_STACK, _STACK_PER_VARIABLE, _MOST_STACK = 16 << 20, 1 << 10, 240 << 20
MOST_VARIABLES = 400_000
_STACK_SIZE_LOCK = threading.Lock()
# A node takes 16 bytes, and its place in a table that doubles up to 32 more. The rest is for the allocator.
NODE_BYTES = 64
CACHE_ENTRY_BYTES, MOST_CACHED = 20, 1 << 23


class BudgetExceeded(Exception):
    """``resource`` is ``nodes``, ``memory``, ``seconds``, ``variables`` or ``disk``."""

    def __init__(self, resource: str) -> None:
        super().__init__(resource)
        self.resource = resource


class Budget:
    """The clock starts when the budget is made. ``nodes`` bounds what one diagram may hold at a time."""

    def __init__(self, nodes: int, seconds: float) -> None:
        self.nodes = nodes
        self.scarce = "nodes"
        """The resource that has run out when ``nodes`` is not enough."""
        self._deadline = time.monotonic() + seconds
        self._whole: Budget | None = None

    @property
    def seconds(self) -> float:
        """The time that is left."""
        return self._deadline - time.monotonic()

    def part(self, nodes: int | None = None, reserve: float = 0.0) -> Budget:
        """At most ``nodes``, and the time that is left but for ``reserve`` seconds."""
        part = Budget(min(self.nodes, nodes or self.nodes), self.seconds - max(0.0, reserve))
        part._whole = self
        return part

    def check_time(self) -> None:
        if self._whole:
            self._whole.check_time()
        if time.monotonic() > self._deadline:
            raise BudgetExceeded("seconds")

    def capacities(self, first: int) -> Iterator[int]:
        """Rising to the whole budget, so that a generous budget reserves no memory that is not needed."""
        while first < self.nodes:
            yield first
            first *= 8
        yield self.nodes

    def within_memory(self) -> Budget:
        """With no more nodes than the memory that is free now can hold."""
        spare = spare_bytes() * 9 // 10
        cache = min(CACHE_ENTRY_BYTES * MOST_CACHED, spare * 2 // 5)
        fitting = self.part(max(1, (spare - cache) // NODE_BYTES))
        if fitting.nodes < self.nodes:
            fitting.scarce = "memory"
        return fitting

    def run(self, work: Callable[[], T], variables: int) -> T:
        """``work()``, on a stack for so many variables. Returns on time even if the library does not.

        Work that is given up ends at its next ``check_time``, and the process waits for that to exit.
        """
        results: list[T] = []
        errors: list[BaseException] = []

        def guarded() -> None:
            try:
                results.append(work())
            except MemoryError:
                errors.append(BudgetExceeded("memory"))
            except BudgetExceeded as error:
                # Its traceback would keep the stores alive.
                errors.append(BudgetExceeded(error.resource))
            except BaseException as error:
                errors.append(error)

        self.check_time()
        # No daemon: an interpreter that shuts down under a running operation crashes.
        thread = threading.Thread(target=guarded)
        with _STACK_SIZE_LOCK:
            megabytes = min(_MOST_STACK, _LEAST_STACK + _STACK_PER_VARIABLE * variables) >> 20
            usual = threading.stack_size(megabytes << 20)
            try:
                thread.start()
            except RuntimeError:
                raise BudgetExceeded("memory") from None
            finally:
                threading.stack_size(usual)
        try:
            while thread.is_alive():
                self.check_time()
                thread.join(0.1)
        except KeyboardInterrupt:
            self._deadline = 0.0
            raise
        if errors:
            raise errors[0]
        return results[0]
