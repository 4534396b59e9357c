"""Takes a common variable out of products: bounds tell more of x * (y + z) than of its terms."""

from collections import Counter
from collections.abc import Callable
from typing import Any

from ..._model import Expression, operator_of, total

_Summands = list[tuple[int, Expression]]
_MOST_SUMMANDS = 16


def factored(summands: _Summands, is_wide: Callable[[int], bool]) -> _Summands:
    """Only a wide variable is taken out, and only of products of variables."""
    if len(summands) > _MOST_SUMMANDS or all(operator_of(part) != "mul" for _, part in summands):
        return summands
    operands = [_variables_of(part) for _, part in summands]
    counts = Counter(own for some in operands for own in set(some) if is_wide(own[1]))
    common = max(sorted(counts), key=counts.__getitem__, default=None)
    if common is None or sum(common in own and len(own) > 1 for own in operands) < 2:
        return summands
    inside, outside = list[Expression](), _Summands()
    for (factor, part), own in zip(summands, operands):
        if common in own:
            own.remove(common)
            inside.append(
                ("mul", factor, ("mul", *own) if len(own) > 1 else own[0]) if own else factor
            )
        else:
            outside.append((factor, part))
    return [(1, ("mul", common, total(inside))), *factored(outside, is_wide)]


def _variables_of(part: Any) -> list[Any]:
    """Those that it is the product of, if it is one."""
    if operator_of(part) == "var":
        return [part]
    if operator_of(part) == "sqr":
        return _variables_of(("mul", part[1], part[1]))
    is_plain = operator_of(part) == "mul" and all(operator_of(own) == "var" for own in part[1:])
    return list(part[1:]) if is_plain else []
