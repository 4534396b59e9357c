"""The traits of an expression: its operators, and what they are applied to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from maxrpc_plugin._model import (
    COMPARISONS,
    FIRST_SYMBOL,
    LOGICAL,
    Domain,
    Interval,
    interval_of,
    is_decided,
    operator_of,
    variables_in,
)

WIDE = 2**30  # From here on, a number or the difference of two may not fit in 32 bits.
_LARGE = 2**24  # Choco bounds the variables that it makes for itself by about this.
_TESTS = (*COMPARISONS, "among")
_PLACES = {"eq": " in an equation", "ne": " in a disequation", "among": " in a set"}
_PLACES |= dict.fromkeys(["lt", "le", "ge", "gt"], " in an inequality")
_CHAINS, _FOLDS = ("eq", "ne", "iff", "xor"), ("add", "mul", "min", "max", "and", "or", "xor")


def size_traits(most: int) -> list[str]:
    return [] if most < _LARGE else ["large" if most < WIDE else "wide"]


def truth_traits(expression: Any, domains: Sequence[Domain], place: str = "") -> Iterator[str]:
    name = operator_of(expression)
    if name == "var" and interval_of(expression, domains) == (0, 1):
        yield "variable as a truth"
    elif name not in LOGICAL:
        yield "number as a truth"
    yield from number_traits(expression, domains, place)


def number_traits(expression: Any, domains: Sequence[Domain], place: str = "") -> Iterator[str]:
    """`place` says what it is an operand of. Solvers match whole patterns of operators."""
    name = operator_of(expression)
    if is_symbol(expression, domains):
        return
    most = max(map(abs, interval_of(expression, domains)))
    if name in ("", "var"):
        yield from ["wide"] if most >= WIDE else ()
        return
    yield from size_traits(most)
    operands = expression[1:2] if name == "among" else expression[1:]
    truths = len(operands) if name in LOGICAL and name not in _TESTS else int(name == "if")
    for operand in operands[:truths]:
        yield from truth_traits(operand, domains, " in logic")
    for operand in operands[truths:]:
        yield from number_traits(operand, domains, _PLACES.get(name, " in arithmetic"))
    if len(operands) > 2 and name in _CHAINS:
        yield f"{name} of many"
    elif len(operands) == 1 and name in _FOLDS:
        yield f"{name} of one"
    else:
        yield ("set" if name == "among" else name) + place
    if not variables_in(operands):
        yield "constant operation"
    numbers = [own for own in operands[truths:] if not is_symbol(own, domains)]
    used = [domains[x] for x in variables_in(operands)] if name in ("mul", "min", "max") else []
    if name in ("min", "max") and any(map(has_holes, used)):
        yield f"{name} with holes"
    if name == "mul" and any(domain.size == 2 and domain.ends != (0, 1) for domain in used):
        yield "mul of two values"
    if numbers:
        yield from _on_numbers(expression, numbers, [interval_of(own, domains) for own in numbers])


def _on_numbers(
    expression: Any, numbers: Sequence[Any], intervals: list[Interval]
) -> Iterator[str]:
    name = expression[0]
    if name == "dist" and any(isinstance(own, int) for own in numbers):
        yield "dist of a constant"
    if any(low < 0 for low, _ in intervals):
        yield f"{name} of negatives" if name in ("div", "mod", "pow", "mul", "sqr") else "negative"
    if name in ("div", "mod", "pow") and intervals[1][0] <= 0 <= intervals[1][1]:
        yield f"{name} by zero"
    if name in ("div", "mod", "pow") and not isinstance(numbers[1], int):
        yield f"{name} by a variable"
    if name == "mul" and (0, 0) in intervals:
        yield "mul by zero"
    if name in ("mul", "div", "mod", "pow") and 1 in numbers[name != "mul" :]:
        yield f"{name} by one"
    if name not in _TESTS:
        return
    sides = set(map(operator_of, numbers))
    if sides & {"dist", "abs"} and min(intervals)[0] < 0:
        yield "magnitude beside a negative"
    if "dist" in sides and (
        0 in numbers or (name, *numbers) in (("lt", numbers[0], 1), ("gt", 1, numbers[-1]))
    ):
        yield "dist against zero"
    if name not in ("eq", "ne") and "var" in sides:
        yield from (f"{own} against a variable" for own in sides & {"mul", "div", "mod", "dist"})
    is_a_truth = [operator_of(own) in LOGICAL for own in numbers]
    if any(is_a_truth) and set(intervals) != {(0, 1)}:
        yield "truth beside a number"
    plain = variables_in(own for own in numbers if operator_of(own) not in LOGICAL)
    in_truths = variables_in(own for own in numbers if operator_of(own) in LOGICAL)
    if len(set(plain)) < len(plain) or not set(plain).isdisjoint(in_truths):
        yield "repeats in a comparison"
    if name == "among" or len(numbers) == 2:
        other = expression[2] if name == "among" else intervals[1]
        if is_decided(name, intervals[0], other) is not None:
            yield "decided comparison"


def has_holes(domain: Domain) -> bool:
    return not domain.is_symbolic and domain.ends[1] - domain.ends[0] >= domain.size


def is_symbol(operand: Any, domains: Sequence[Domain]) -> bool:
    if isinstance(operand, int):
        return operand >= FIRST_SYMBOL
    return bool(operand[0] == "var" and domains[operand[1]].is_symbolic)
