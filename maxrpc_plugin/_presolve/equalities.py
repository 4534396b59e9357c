"""Variables that must be equal, but for a constant, as one variable."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from functools import cache
from itertools import pairwise, starmap
from typing import Any

from .._model import (
    COMPARISON_BOUNDS,
    Composite,
    Constraint,
    Expression,
    Formula,
    Intension,
    Model,
    OnVariables,
    Sum,
    WeightedSum,
    operator_of,
    summands,
    total,
)
from .extension import has_numbers
from .splitting import as_a_sum

_MOST_OFFSET = 2**40


def merge_equal_variables(model: Model) -> Model:
    """Each variable stays, tied to the one that stands for it. So the way back is no work."""
    forest, domains = _Forest(), model.domains
    for x, y, offset in _fixed_differences(model.constraints):
        if has_numbers(domains[x]) and has_numbers(domains[y]) and abs(offset) < _MOST_OFFSET:
            forest.join(x, y, offset)
    if not forest.parents:
        return model
    stand_ins = {x: _plus(*forest.root(x)) for x in list(forest.parents)}
    merged, untied = model.with_constraints([]), dict(stand_ins)
    for c in model.constraints:
        if not (met := [x for x in c.variables() if x in stand_ins]):
            merged.constraints.append(c)
            continue
        for x in met:
            if x in untied:
                merged.add(merged.intension(("eq", ("var", x), untied.pop(x))), c.source)
        merged.add(_with_stand_ins(merged, c, stand_ins), c.source)
    if objective := model.objective:
        merged.objective = objective._replace(terms=_replaced(objective.terms, stand_ins))
    return merged


class _Forest:
    """Union-find, in which a variable is its parent plus an offset."""

    def __init__(self) -> None:
        self.parents: dict[int, tuple[int, int]] = {}

    def join(self, x: int, y: int, offset: int) -> None:
        (left, to_x), (right, to_y) = self.root(x), self.root(y)
        if left != right:
            self.parents[left] = right, to_y + offset - to_x

    def root(self, x: int) -> tuple[int, int]:
        path, offset = [], 0
        while x in self.parents:
            path.append((x, offset))
            x, step = self.parents[x]
            offset += step
        for y, before in path:
            self.parents[y] = x, offset - before
        return x, offset


def _plus(x: int, offset: int) -> Expression:
    return ("add", ("var", x), offset) if offset else ("var", x)


def renumbered(c: Constraint, numbers: Mapping[int, int]) -> Constraint:
    """A copy on other variables. It is not made of other constraints."""
    other = copy(c)
    if isinstance(other, OnVariables):
        other.scope = tuple(map(numbers.__getitem__, other.scope))
        return other
    stand_ins: dict[int, Expression] = {x: ("var", numbers[x]) for x in c.variables()}
    vars(other).update({name: _replaced(part, stand_ins) for name, part in vars(c).items()})
    return other


def _with_stand_ins(model: Model, c: Constraint, stand_ins: dict[int, Expression]) -> Constraint:
    if isinstance(c, Intension):
        return model.intension(_replaced(c.expression, stand_ins))
    own = as_a_sum(c) or c if isinstance(c, WeightedSum) else c
    if isinstance(own, OnVariables | Composite):
        return own
    changed = copy(own)
    vars(changed).update({name: _replaced(part, stand_ins) for name, part in vars(own).items()})
    return changed


def _replaced(part: Any, stand_ins: dict[int, Expression]) -> Any:
    """In an expression, or in lists and records of those. An `entry` needs its own variables."""
    if not isinstance(part, list | tuple) or not part or part[0] == "entry":
        return part
    if part[0] == "var":
        return stand_ins.get(part[1], part)
    return getattr(part, "_make", type(part))(_replaced(own, stand_ins) for own in part)


def _fixed_differences(constraints: Iterable[Constraint]) -> Iterator[tuple[int, int, int]]:
    """Each x, y and offset such that the constraints on just those two say x = y + offset."""
    ranges: dict[tuple[int, int], tuple[float, float]] = {}
    for name, *operands in _comparisons(constraints):
        for left, right in pairwise(operands):
            if (found := _difference(left, right)) is None:
                continue
            x, y, sign, constant = found
            low, high = sorted(sign * (end - constant) for end in COMPARISON_BOUNDS[name])
            old_low, old_high = ranges.get((x, y), (low, high))
            ranges[x, y] = max(low, old_low), min(high, old_high)
    return ((x, y, int(low)) for (x, y), (low, high) in ranges.items() if low == high)


def _comparisons(constraints: Iterable[Constraint]) -> Iterator[Any]:
    """An inequality matters only if there is another on the same variables."""
    by_scope = defaultdict[frozenset[int], list[Intension]](list)
    has_a_difference = cache(_has_a_difference)
    for c in constraints:
        if isinstance(c, Intension) and (name := operator_of(c.formula.shape)) in COMPARISON_BOUNDS:
            if name == "eq" and has_a_difference(c.formula):
                yield c.expression
            elif len(c.scope) == 2 and name != "eq":
                by_scope[frozenset(c.scope)].append(c)
        elif isinstance(c, Sum) and len(c.terms) <= 2 and c.condition.operator in COMPARISON_BOUNDS:
            yield c.condition.on(total(c.terms))
    yield from (c.expression for own in by_scope.values() if len(own) > 1 for c in own)


def _has_a_difference(formula: Formula) -> bool:
    shape: Any = formula.shape
    return any(starmap(_difference, pairwise(shape[1:])))


def _difference(left: Expression, right: Expression) -> tuple[int, int, int, int] | None:
    """Left less right, as sign * (x - y) + constant, where x comes after y."""
    constant, factors = 0, defaultdict[int, int](int)
    for factor, part in summands(("sub", left, right)):
        if isinstance(part, int):
            constant += factor * part
        elif part[0] == "var":
            factors[part[1]] += factor
        else:
            return None
    if sorted(factors.values()) != [-1, 1]:
        return None
    return max(factors), min(factors), factors[max(factors)], constant
