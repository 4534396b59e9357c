"""What an expression's value lies between, wherever it has one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any

from .domain import Domain
from .expression import LOGICAL
from .ranges import INFINITY, Ranges

Interval = tuple[int, int]


def interval_of(expression: Any, domains: Sequence[Domain]) -> Interval:
    """A symbol counts as its code."""
    if isinstance(expression, int):
        return expression, expression
    name, *operands = expression
    if name == "var":
        domain = domains[operands[0]]
        return (min(domain.keys), max(domain.keys)) if domain.is_symbolic else domain.ends
    if name in LOGICAL:
        return 0, 1
    if name in ("at", "entry"):
        numbers = operands[1].values if name == "at" else operands[0].entries
        return min(numbers), max(numbers)
    return _applied(name, [interval_of(operand, domains) for operand in operands])


def is_decided(name: str, left: Interval, right: Interval | Ranges) -> bool | None:
    """The value of a comparison, or of `among`, if that is the same all over the intervals."""
    if isinstance(right, Ranges):
        inside = len(right & Ranges([left]))
        return None if 0 < inside <= left[1] - left[0] else bool(inside)
    low, high = left[0] - right[1], left[1] - right[0]
    signs = {"lt": low < 0, "eq": low <= 0 <= high, "gt": high > 0}
    accepted = {"le": ("lt", "eq"), "ge": ("gt", "eq"), "ne": ("lt", "gt")}.get(name, (name,))
    outcomes = {sign in accepted for sign, is_possible in signs.items() if is_possible}
    return outcomes.pop() if len(outcomes) == 1 else None


def _applied(name: str, operands: Sequence[Interval]) -> Interval:
    (lows, highs), (low, high) = zip(*operands), operands[0]
    reach = max(-low, high)
    match name:
        case "add":
            return sum(lows), sum(highs)
        case "neg":
            return -high, -low
        case "sub":
            return low - highs[1], high - lows[1]
        case "abs":
            return max(0, low, -high), reach
        case "dist":
            return _applied("abs", [_applied("sub", operands)])
        case "mul":
            return reduce(_product, operands)
        case "sqr":
            return max(0, low, -high) ** 2, reach**2
        case "min":
            return min(lows), min(highs)
        case "max":
            return max(lows), max(highs)
        case "if":
            return min(lows[1:]), max(highs[1:])
        case "div":
            reach //= max(1, lows[1])
            return (0 if min(lows) >= 0 else -reach), reach
        case "mod":
            most = max(-lows[1], highs[1], 1) - 1
            return max(min(low, 0), -most), min(max(high, 0), most)
    most = min(max(1, reach) ** min(max(0, highs[1]), 64), INFINITY)
    return (0 if low >= 0 else -most), most


def _product(left: Interval, right: Interval) -> Interval:
    corners = [a * b for a in left for b in right]
    return min(corners), max(corners)
