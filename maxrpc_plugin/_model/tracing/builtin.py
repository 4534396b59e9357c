"""The built-in functions that a traced one may call. Some have twins that do not branch."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from .tables import as_constant
from .terms import Term, applied, as_term


def extremum(pick: Callable[..., Any], *operands: Any, **options: Any) -> Any:
    """`min` or `max`."""
    if options or not operands:
        return pick(*operands, **options)
    operands = tuple(operands[0]) if len(operands) == 1 else operands
    first = next((own for own in operands if isinstance(own, Term)), None)
    if first is None or len(operands) == 1:
        return pick(operands)
    terms = [as_term(first.path, own) for own in operands]
    low, high = pick(term.low for term in terms), pick(term.high for term in terms)
    return applied(pick.__name__, *terms, low=low, high=high)


def _joined(name: str, decisive: bool, items: Iterable[Any]) -> Any:
    """It goes on where Python might stop, which can only raise more."""
    truths = []
    for item in items:
        if isinstance(item, Term):
            truths.append(item.truth())
        elif bool(item) == decisive:
            return decisive
    return not decisive if not truths else truths[0] if len(truths) == 1 else applied(name, *truths)


def _bool(value: Any = False) -> Any:
    return value.truth() if isinstance(value, Term) else bool(value)


def _int(value: Any = 0) -> Any:
    return value if isinstance(value, Term) else int(value)


_AS_THEY_ARE = (abs, sum, len, zip, enumerate, reversed, sorted, map, list, tuple, set, divmod, pow)
_FROM_MODULES = itertools.combinations, itertools.product, itertools.pairwise, math.prod
_TWINS: dict[Any, Any] = {
    **{own: own for own in (*_AS_THEY_ARE, *_FROM_MODULES, itertools, math)},
    **{pick: partial(extremum, pick) for pick in (min, max)},
    all: partial(_joined, "and", False),
    any: partial(_joined, "or", True),
    bool: _bool,
    int: _int,
    range: lambda *ends: as_constant(range(*ends)),
}
STAND_INS = {id(own): twin for own, twin in _TWINS.items()}
# All that a function may ask of a module or a table.
ATTRIBUTES = {"get", "keys", "values", "items", *(own.__name__ for own in _FROM_MODULES)}
