"""Limits on the size and nesting of input. ``MBSE_HRA_MAX_<NAME>`` in the environment adjusts each."""

from __future__ import annotations

import os
import sys
from typing import NamedTuple

from mbse_hra.foundation.diagnostics import InputError, Location, refusal
from mbse_hra.foundation.rule_ids import Rule

_USUAL_FRAMES, _FRAMES_PER_LEVEL = 1000, 30


class Cap(NamedTuple):
    name: str
    default: int
    unit: str
    deepest: int = 0
    """For a limit on recursion, how far it can be raised before the machine's stack is at risk."""

    @property
    def variable(self) -> str:
        return f"MBSE_HRA_MAX_{self.name}"

    @property
    def value(self) -> int:
        text = os.environ.get(self.variable)
        if not text:
            return self.default
        if not (text.isascii() and text.isdigit() and len(text) < 19 and int(text) > 0):
            raise refusal(
                Rule.USAGE, None, f"{self.variable} is '{text}'", "set it to a whole number above 0"
            )
        value = int(text)
        if self.deepest and value > self.default:
            if value > self.deepest:
                raise refusal(Rule.USAGE, None, f"{self.variable} is {text}", f"give {self.deepest} or less")
            # Python's own limit would stop the recursion before this one does.
            sys.setrecursionlimit(max(sys.getrecursionlimit(), _USUAL_FRAMES + _FRAMES_PER_LEVEL * value))
        return value

    def exceeded(self, at: Location | None, what: str, remedy: str = "make it smaller") -> InputError:
        """The refusal for ``what``, a noun phrase such as 'this file'."""
        if self.value != self.deepest:
            remedy += f", or raise the limit with {self.variable}"
        return refusal(Rule.TOO_LARGE, at, f"{what} is past the limit of {self.value:,} {self.unit}", remedy)

    def check(self, amount: int, at: Location | None, what: str) -> None:
        if amount > self.value:
            raise self.exceeded(at, what)


FILE_BYTES = Cap("FILE_BYTES", 1 << 30, "bytes in a file")
TEXT_BYTES = Cap("TEXT_BYTES", 64 << 20, "bytes in a text file")
ARCHIVE_BYTES = Cap("ARCHIVE_BYTES", 2 << 30, "bytes unpacked from an archive")
ARCHIVE_ENTRIES = Cap("ARCHIVE_ENTRIES", 100_000, "entries in an archive")
NESTING = Cap("NESTING", 100, "levels of nesting", deepest=1000)
EXPRESSION_DEPTH = Cap("EXPRESSION_DEPTH", 60, "levels in an expression", deepest=500)
SHEET_ROWS = Cap("SHEET_ROWS", 200_000, "rows in a worksheet or catalogue")
WORKBOOK_BYTES = Cap("WORKBOOK_BYTES", 256 << 20, "bytes unpacked from an Excel workbook")
OCCURRENCES = Cap("OCCURRENCES", 500_000, "occurrences that usages, calls and multiplicities stand for")
TASK_NODES = Cap("TASK_NODES", 2_000, "activities and actions in a task model, each reuse counted")
TASK_MOVES = Cap("TASK_MOVES", 200_000, "generated moves, draws or guard cases in a task model")
EXACT_TASK_STATES = Cap("EXACT_TASK_STATES", 300_000, "states of a task model that is solved exactly")
PROCEDURE_STEPS = Cap("PROCEDURE_STEPS", 200_000, "steps in a procedure, each call and interleaving counted")
LOOP_ROUNDS = Cap("LOOP_ROUNDS", 10_000, "rounds of a counted loop")
EVENT_TREE_STEPS = Cap("EVENT_TREE_STEPS", 1_000_000, "steps in walking Open-PSA event trees")
COMMON_CAUSES = Cap("COMMON_CAUSES", 4096, "causes in a common-cause group")
ERROR_COMBINATIONS = Cap("ERROR_COMBINATIONS", 50_000, "combinations of human errors in the cut sets")
OVERLAPPING_EVENTS = Cap("OVERLAPPING_EVENTS", 10, "events of one tree that rest on the same work")
JOINT_FLOORS = Cap("JOINT_FLOORS", 1_000, "combinations of human errors below the floor")
SAMPLES = Cap("SAMPLES", 100_000_000, "samples")
SAMPLED_VALUES = Cap("SAMPLED_VALUES", 200_000_000, "sampled values held at once")
SWEEP_POINTS = Cap("SWEEP_POINTS", 1_000_000, "points in a sweep")
QUERY_BYTES = Cap("QUERY_BYTES", 1 << 20, "bytes in a SPARQL query")
QUERY_ROWS = Cap("QUERY_ROWS", 2_000_000, "rows in the answer to a query")
