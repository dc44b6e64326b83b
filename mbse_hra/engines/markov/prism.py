"""Writes a program as a PRISM model, and its queries as PRISM properties."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping
from operator import add, mul, sub

from mbse_hra.engines.expressions.parsing import LARGEST_INTEGER
from mbse_hra.engines.expressions.printing import to_prism, to_sysml
from mbse_hra.engines.expressions.tree import (
    BOOLEAN,
    FALSE,
    Constant,
    Expression,
    ExpressionError,
    Member,
    Name,
    Operation,
    Type,
    all_of,
    apply,
    choice,
    equals,
    negation,
    sum_of,
)
from mbse_hra.engines.markov.program import Command, Counter, Specification, Variable

# The keywords of PRISM and of Storm, and the labels that they define themselves.
_RESERVED = (
    "A bool C ceil clock const ctmc ctmdp deadlock double dtmc E endinit endinvariant endmodule "
    "endobservables endplayer endrewards endsystem F false filter floor formula func G global I init int "
    "invariant label log LRA ma max mdp min mod module multi nondeterministic observable observables of P "
    "player Pmax Pmin pomdp popta pow prob probabilistic pta quantile R rate rewards Rmax Rmin round S smg "
    "stochastic system T true U W X maxmax maxmin minmax minmin Pmaxmax Pmaxmin Pminmax Pminmin Rmaxmax "
    "Rmaxmin Rminmax Rminmin"
)
_ARITHMETIC = {"+": add, "-": sub, "*": mul}

_Span = tuple[int, int]


def write(specification: Specification) -> tuple[str, str]:
    """The model and the properties. Both are ASCII, and a name from the model can only be a name in them.

    Raises ``ExpressionError`` if a whole number could pass PRISM's 32 bits.
    """
    return _Writer(specification).texts()


def _span(expression: Expression, known: Mapping[str, _Span | None]) -> _Span | None:
    """The least and the greatest value of a whole number; None for any other type."""
    if isinstance(expression, Name):
        return known.get(expression.key)
    if isinstance(expression, Constant) and type(expression.value) is int:
        return _fitting(expression, expression.value)
    if not isinstance(expression, Operation):
        return None
    operator = expression.operator
    spans = [_span(operand, known) for operand in expression.operands][operator == "if" :]
    if spans[0] is None or operator not in ("+", "-", "*", "%", "neg", "if"):
        return None
    low, high = spans[0]
    for span in spans[1:]:
        if span is None:
            return None
        if operator == "%":
            # The printed form adds the divisor to a remainder.
            largest = max(map(abs, span))
            _fitting(expression, 2 * largest - 1)
            ends = [0 if span[0] > 0 else -largest, largest - 1]
        elif operator == "if":
            ends = [low, high, *span]
        else:
            ends = [_ARITHMETIC[operator](left, right) for left in (low, high) for right in span]
        low, high = _fitting(expression, *ends)
    return (-high, -low) if operator == "neg" else (low, high)


def _fitting(expression: Expression, *values: int) -> _Span:
    if abs(furthest := max(values, key=abs)) > LARGEST_INTEGER:
        cause = (
            f"'{to_sysml(expression)[:80]}' can reach {furthest:,}, and PRISM's whole numbers have 32 bits"
        )
        raise ExpressionError(cause, f"keep them within {LARGEST_INTEGER:,}, or use a Real")
    return min(values), max(values)


def _ascii(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def _comment(text: str) -> str:
    return f"// {' '.join(text.split()).encode('unicode_escape').decode()}".rstrip()


class _Identifiers:
    def __init__(self) -> None:
        self._taken = dict.fromkeys(_RESERVED.split(), 1)

    def new(self, text: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9]+", "_", _ascii(text)).strip("_")[:80]
        # Storm's parser takes a name that only starts with one of these words for the word.
        stem = stem if re.match(r"(?!true|false|endmodule|endrewards)[A-Za-z]", stem) else f"v_{stem}"
        name = stem
        while name in self._taken:
            self._taken[stem] += 1
            name = f"{stem}_{self._taken[stem]}"
        self._taken[name] = 1
        return name


class _Writer:
    def __init__(self, specification: Specification) -> None:
        self._specification, self._program = specification, specification.program
        self._identifiers = _Identifiers()
        self._variables = {variable.key: variable for variable in self._program.variables}
        self._names = {key: self._identifiers.new(key) for key in (*self._variables, *self._program.formulas)}
        self._literals: dict[Type, list[str]] = {}
        # Hashing a type takes as long as it has literals, and a procedure's steps can be thousands.
        self._literals_by_id: dict[int, list[str]] = {}
        self._totals: list[str] = []
        self._spans: dict[str, _Span | None] = {}
        for key, variable in self._variables.items():
            # PRISM also works out the width of the range.
            _fitting(Name(key), variable.low, variable.high, variable.high - variable.low + 1)
            self._spans[key] = (variable.low, variable.high)
        for key, formula in self._program.formulas.items():
            self._spans[key] = _span(formula, self._spans)

    def texts(self) -> tuple[str, str]:
        title, program, _, notes = self._specification
        formulas = [self._formula(key, formula) for key, formula in program.formulas.items()]
        module = [f"module {self._identifiers.new('main')}", *map(self._variable, program.variables)]
        for command in program.commands:
            module += self._command(command)
        labels, properties = self._queries()
        literals = [
            [_comment(kind.name), *(f"const int {name} = {index};" for index, name in enumerate(names))]
            for kind, names in self._literals.items()
        ]
        head = [_comment(line) for line in (title, *notes)]
        parts = [head, ["dtmc"], *literals, formulas + self._totals, [*module, "endmodule"], labels]
        model = "\n\n".join("\n".join(part) for part in parts if part)
        return model + "\n", "\n".join((_comment(title), *properties)) + "\n"

    def _identifier(self, named: Name | Member) -> str:
        if isinstance(named, Name):
            return self._names[named.key]
        kind = named.type
        if id(kind) not in self._literals_by_id:
            if kind not in self._literals:
                self._literals[kind] = [self._identifiers.new(literal) for literal in kind.literals]
            self._literals_by_id[id(kind)] = self._literals[kind]
        return self._literals_by_id[id(kind)][named.index]

    def _text(self, expression: Expression) -> str:
        _span(expression, self._spans)
        return to_prism(expression, self._identifier)

    def _formula(self, key: str, formula: Expression) -> str:
        if isinstance(formula, Constant | Member):
            kind = (
                type(formula.value).__name__.replace("float", "double")
                if isinstance(formula, Constant)
                else "int"
            )
            return f"const {kind} {self._names[key]} = {self._text(formula)};"
        return f"formula {self._names[key]} = {self._text(formula)};"

    def _variable(self, variable: Variable) -> str:
        kind = "bool" if variable.type == BOOLEAN else f"[{variable.low}..{variable.high}]"
        initial = self._text(variable.literal(variable.initial))
        return f"  {self._names[variable.key]} : {kind} init {initial};"

    def _command(self, command: Command) -> Iterator[str]:
        guard = command.guard
        if command.at is not None:
            position = self._variables[self._program.position]
            guard = all_of([equals(position.key, position.literal(command.at)), guard])
        branches = [branch for branch in command.branches if branch.guard != FALSE]
        if not branches:
            return
        weights = [choice(branch.guard, branch.weight, Constant(0)) for branch in branches]
        if command.relative:
            total = Name(f"\ntotal {len(self._totals)}")
            self._names[total.key] = self._identifiers.new("total_weight")
            self._totals.append(f"formula {self._text(total)} = {self._text(sum_of(weights))};")
            guard = all_of([guard, apply(">", total, Constant(0))])
            weights = [apply("/", weight, total) for weight in weights]
        yield ""
        if command.comment:
            yield f"  {_comment(command.comment)}"
        yield f"  [] {self._text(guard)} ->"
        for at, (branch, weight) in enumerate(zip(branches, weights, strict=True)):
            updates = " & ".join(
                f"({self._names[key]}' = {self._text(value)})" for key, value in branch.updates.items()
            )
            shown = self._text(weight)
            shown = f"({shown})" if " " in shown else shown
            end = ";" if at == len(branches) - 1 else ""
            yield f"    {'+' if at else ' '} {shown} : {updates or 'true'}{end}"

    def _queries(self) -> tuple[list[str], list[str]]:
        names = _Identifiers()
        labels, properties = [], []
        for query in self._specification.queries:
            name = names.new(query.name)
            properties += ["", *([_comment(query.comment)] if query.comment else [])]
            if isinstance(query, Counter):
                counted = self._text(all_of([query.counted, negation(query.until)]))
                labels.append(f'rewards "{name}" {counted} : 1; endrewards')
                properties.append(f'"{name}": R{{"{name}"}}=? [ F {self._text(query.until)} ];')
            else:
                label = names.new(f"is_{name}")
                labels.append(f'label "{label}" = {self._text(query.target)};')
                properties.append(f'"{name}": P=? [ F "{label}" ];')
        return labels, properties
