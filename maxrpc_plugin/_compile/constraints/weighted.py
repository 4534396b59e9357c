"""A weighted sum as a linear one, where its weights by position would be slow or not enough."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..._model import Domain, WeightedSum
from .expressions import Compiler
from .linear import Literal, combined

_MOST_VALUES_BY_POSITION = 64


class Referee(NamedTuple):
    """Asks the constraint itself about the assignments that its weights leave in doubt."""

    is_sure: Literal
    scope: Sequence[int]
    columns: Sequence[Sequence[Any] | None]  # The values, where the kernel has only positions.
    function: Callable[..., object]

    def holds(self, row: list[int]) -> bool:
        return bool(self.function(*[own[a] if own else a for own, a in zip(self.columns, row)]))


def is_linear(c: WeightedSum, domains: Sequence[Domain]) -> bool:
    weights = c.weights
    if not weights.exact:
        return weights.sure is not None or weights.expression is not None
    rows = zip(c.scope, weights.rows.values())
    return any(type(row) is int and domains[x].size > _MOST_VALUES_BY_POSITION for x, row in rows)


def linear_sum(compiler: Compiler, c: WeightedSum) -> Referee | None:
    program, weights = compiler.program, c.weights
    if weights.expression is not None:
        compiler.test(weights.expression, True)
        return None
    total = combined(
        (row, compiler.defined(("var", x)))
        if isinstance(row, int)
        else (1, compiler.of(program.image(program.by_position(x), row)))
        for x, row in zip(c.scope, weights.rows.values())
    )
    compiler.between(total, weights.low, weights.high, True)
    if weights.exact or weights.sure is None:
        return None
    domains = [compiler.domains[x] for x in c.scope]
    columns = [
        None if domain.is_integer and program.number(x) == x else domain.as_list
        for x, domain in zip(c.scope, domains)
    ]
    return Referee(compiler.between(total, *weights.sure), c.scope, columns, c.function)
