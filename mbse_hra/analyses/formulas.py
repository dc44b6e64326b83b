"""Keeps a task model's guards small: folds what is constant, and names what is shared."""

from __future__ import annotations

from collections.abc import Mapping

from mbse_hra.engines.expressions.evaluation import evaluator
from mbse_hra.engines.expressions.printing import quoted, to_sysml
from mbse_hra.engines.expressions.tree import (
    Constant,
    Expression,
    Member,
    Name,
    Operation,
    all_of,
    any_of,
    choice,
    negation,
)


def folded(expression: Expression, replacements: Mapping[str, Expression]) -> Expression:
    """The expression with names replaced, and with every part that is then constant worked out."""
    if isinstance(expression, Name):
        return replacements.get(expression.key, expression)
    if not isinstance(expression, Operation):
        return expression
    operator = expression.operator
    operands = tuple(folded(operand, replacements) for operand in expression.operands)
    if operator in ("and", "or"):
        return all_of(operands) if operator == "and" else any_of(operands)
    if operator == "not":
        return negation(operands[0])
    if operator == "if":
        return choice(*operands)
    result = Operation(operator, operands)
    if not all(isinstance(operand, Constant | Member) for operand in operands):
        return result
    value = evaluator(result)(replacements.__getitem__).item()
    # The evaluator multiplies as floats, and a whole number must stay one.
    return Constant(int(value) if operator == "*" and value.is_integer() else value)


def shown(expression: Expression) -> str:
    """A checked expression as text that is the same in whatever format the model was written."""
    return to_sysml(expression, lambda name: quoted(name.strip()))


class Formulas:
    """Gives each expression one name, so that it is evaluated once however often it is used."""

    def __init__(self, given: Mapping[str, Expression]) -> None:
        self.by_key = dict(given)
        self._names: dict[Expression, Name] = {}

    def named(self, hint: str, expression: Expression) -> Expression:
        if not isinstance(expression, Operation):
            return expression
        if expression not in self._names:
            # The line break keeps the key apart from those of the model's attributes.
            key = f"{hint}\n" if f"{hint}\n" not in self.by_key else f"{hint}\n{len(self.by_key)}"
            self.by_key[key] = expression
            self._names[expression] = Name(key)
        return self._names[expression]
