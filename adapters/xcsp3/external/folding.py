"""Works out the parts of an expression that bounds decide. Solvers stumble on those."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from maxrpc_plugin._model import (
    COMPARISONS,
    LOGICAL,
    Domain,
    Expression,
    Ranges,
    Undefined,
    all_of,
    any_of,
    as_truth,
    interval_of,
    is_decided,
    number_function,
    operator_of,
)


def folded(expression: Any, domains: Sequence[Domain]) -> Expression:
    name = operator_of(expression)
    if not name:
        return expression  # type: ignore[no-any-return]
    if name == "var":
        domain = domains[expression[1]]
        return domain.keys[0] if domain.size == 1 else expression  # type: ignore[no-any-return]
    is_on_truths = name in LOGICAL and name not in (*COMPARISONS, "among")
    operands = [folded(as_truth(own) if is_on_truths else own, domains) for own in expression[1:]]
    if all(isinstance(operand, int | Ranges) for operand in operands):
        try:
            return int(number_function((name, *operands))(()))
        except Undefined:
            return name, *operands
    if name in ("and", "or"):
        if (deciding := int(name == "or")) in operands:
            return deciding
        return (any_of if deciding else all_of)(
            own for own in dict.fromkeys(operands) if not isinstance(own, int)
        )
    if name == "if" and isinstance(operands[0], int):
        return operands[1] if operands[0] else operands[2]
    if len(operands) == 1 and name in ("add", "mul", "min", "max", "xor"):
        return operands[0]
    is_a_test = name in (*COMPARISONS, "among") and len(operands) == 2
    if is_a_test and not any(may_be_undefined(operand, domains) for operand in operands):
        left, right = operands
        other = right if isinstance(right, Ranges) else interval_of(right, domains)
        if (outcome := is_decided(name, interval_of(left, domains), other)) is not None:
            return int(outcome)
    return name, *operands


def may_be_undefined(expression: Any, domains: Sequence[Domain]) -> bool:
    name = operator_of(expression)
    if name in ("", "var") or name in LOGICAL:
        return False
    if name in ("div", "mod", "pow"):
        low, high = interval_of(expression[2], domains)
        if (low < 0 or high > 64) if name == "pow" else low <= 0 <= high:
            return True
    return any(may_be_undefined(operand, domains) for operand in expression[1:])
