"""Whether a model is worth an LP. Loading HiGHS takes longer than filtering most models."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from .._filter.workspace import Workspace
from .._model import (
    COMPARISON_BOUNDS,
    MOST_TO_LIST,
    BinPacking,
    Cardinality,
    Conjunction,
    Constraint,
    Count,
    Cumulative,
    Flow,
    Formula,
    Instantiation,
    Intension,
    NoOverlap,
    Sum,
    Table,
    WeightedSum,
    operator_of,
    summands,
)

_SUMS = Sum, Count, Cardinality, BinPacking, Flow, WeightedSum, Instantiation
_MOST_TERMS, _MOST_COLUMNS = 60_000, 4_000
_TERMS_FOR_A_PROPAGATOR = 10  # Compiling a constraint, or an operand, costs about as much as those.


class LpSize(NamedTuple):
    terms: int  # Of the constraints that are sums, which the LP takes as they stand.
    operands: int  # Of the others.

    @property
    def share_of_sums(self) -> float:
        return self.terms / max(1, self.terms + self.operands)


def lp_size(constraints: Iterable[Constraint], work: Workspace) -> LpSize | None:
    """None if it would be too large to solve at once, or blind to the model's resources.

    What is no sum needs a column for each value of its variables. A table on over two of them also
    needs one for each row.
    """
    terms, operands, columns, is_linear = 0, 0, 0, cache(_is_linear)
    counted: set[object] = set()
    for count, whole in enumerate(constraints):
        for c in whole.leaves() if isinstance(whole, Conjunction) else (whole,):
            if isinstance(c, Cumulative | NoOverlap):
                return None
            if isinstance(c, _SUMS) or (isinstance(c, Intension) and is_linear(c.formula)):
                terms += len(c.variables())
                continue
            operands += len(scope := c.variables())
            columns += sum(min(work.size(x), MOST_TO_LIST) for x in scope if x not in counted)
            counted.update(scope)
            if isinstance(c, Table) and len(scope) > 2 and c.tuples not in counted:
                columns += len(c.tuples)
                counted.add(c.tuples)
        if (
            terms + _TERMS_FOR_A_PROPAGATOR * (operands + count) > _MOST_TERMS
            or columns > _MOST_COLUMNS
        ):
            return None
    return LpSize(terms, operands)


def _is_linear(formula: Formula) -> bool:
    shape = formula.shape
    if not isinstance(shape, tuple) or shape[0] not in COMPARISON_BOUNDS:
        return False
    return all(operator_of(part) in ("", "var") for _, part in summands(("add", *shape[1:])))
