"""How many nodes and how much time a piece of work may take."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

T = TypeVar("T")

# OxiDD recurses once per variable of a module. Windows refuses a stack of 256 MB.
_STACK_BYTES = 240 << 20
MOST_VARIABLES = 400_000
_STACK_SIZE_LOCK = threading.Lock()


class BudgetExceeded(Exception):
    """``resource`` is ``nodes``, ``seconds``, ``variables`` or ``disk``."""

    def __init__(self, resource: str) -> None:
        super().__init__(resource)
        self.resource = resource


class Budget:
    """The clock starts when the budget is made. ``nodes`` bounds what one diagram may hold at a time."""

    def __init__(self, nodes: int, seconds: float) -> None:
        self.nodes = nodes
        self._deadline = time.monotonic() + seconds

    def part(self, nodes: int | None = None, share: float = 1.0) -> Budget:
        """At most ``nodes``, and this share of the time that is left."""
        return Budget(min(self.nodes, nodes or self.nodes), share * (self._deadline - time.monotonic()))

    def check_time(self) -> None:
        if time.monotonic() > self._deadline:
            raise BudgetExceeded("seconds")

    def capacities(self, first: int) -> Iterator[int]:
        """Rising to the whole budget, so that a generous budget reserves no memory that is not needed."""
        while first < self.nodes:
            yield first
            first *= 8
        yield self.nodes

    def run(self, work: Callable[[], T]) -> T:
        """``work()``, on a deep stack. Returns on time even if one operation of the library does not.

        Work that is given up ends at its next ``check_time``, and the process waits for that to exit.
        """
        results: list[T] = []
        errors: list[BaseException] = []

        def guarded() -> None:
            try:
                results.append(work())
            except MemoryError:
                errors.append(BudgetExceeded("nodes"))
            except BaseException as error:
                errors.append(error)

        # No daemon: an interpreter that shuts down under a running operation crashes.
        thread = threading.Thread(target=guarded)
        with _STACK_SIZE_LOCK:
            usual = threading.stack_size(_STACK_BYTES)
            try:
                thread.start()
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
