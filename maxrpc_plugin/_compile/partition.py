"""Decides which constraints become edges. The others are left to propagators."""

from __future__ import annotations

from collections.abc import Hashable
from math import prod

from .._basics import Options
from .._model import (
    LOGICAL,
    MOST_TO_LIST,
    AllDifferent,
    Constraint,
    Instantiation,
    Intension,
    Matrix,
    Model,
    OnVariables,
    Predicate,
    Table,
    Unless,
    WeightedSum,
    operators_in,
    variables_in,
)

# In pairs of values. Beyond the first, bounds do for an inequality what an edge would, and sooner.
_MOST_CELLS_FOR_BOUNDS, _MOST_CELLS_IN_AN_EDGE, _MOST_CELLS_IN_ALL = 2**14, 2**22, 2**28
_MOST_ITEMS_IN_A_CLIQUE = 150
_ARITHMETIC_OF_BOUNDS = {"var", "add", "sub", "neg", "abs", "dist", "min", "max", *LOGICAL}


class EdgeChoice:
    """A level that was asked for is kept on every binary constraint. `auto` spares the costly."""

    def __init__(self, model: Model, options: Options) -> None:
        self._domains = model.domains
        self._is_thrifty = options.level == "auto"
        # Arc consistency gains nothing from the pairs that a propagator's constraint implies.
        self._takes_all = options.level not in ("auto", "ac") or options.engine == "python"
        self._are_all_small = all(d.size**2 <= _MOST_CELLS_FOR_BOUNDS for d in set(model.domains))
        self._cells_left = _MOST_CELLS_IN_ALL
        self._verdicts: dict[Hashable, bool] = {}

    def __call__(self, c: Constraint) -> bool:
        """Whether the filter gets the constraint."""
        if self._are_all_small and isinstance(c, OnVariables) and len(c.scope) <= 2:
            return True
        if isinstance(c, Predicate | WeightedSum):
            is_sum = self._is_thrifty and isinstance(c, WeightedSum)
            cells = prod(self._domains[x].size for x in c.scope)
            return len(c.scope) <= 2 and not (is_sum and cells > _MOST_CELLS_FOR_BOUNDS)
        if isinstance(c, Unless):
            return False
        if self._takes_all or isinstance(c, Matrix | Instantiation):
            return True
        if isinstance(c, AllDifferent):
            return self._is_clique(c)
        scope = c.scope if isinstance(c, Intension | Table) else c.variables()
        if len(scope) != 2 or not self._is_thrifty:
            return len(scope) <= 2
        xs, ys = self._domains[scope[0]], self._domains[scope[1]]
        if (cells := xs.size * ys.size) <= _MOST_CELLS_FOR_BOUNDS:
            return True
        if not isinstance(c, Intension | Table):
            return False
        key = c.formula if isinstance(c, Intension) else c.tuples, xs, ys
        if key not in self._verdicts:
            fits = cells <= min(_MOST_CELLS_IN_AN_EDGE, self._cells_left)
            self._verdicts[key] = fits and not (
                isinstance(c, Intension) and _suits_bounds(c, cells)
            )
            self._cells_left -= cells * self._verdicts[key]
        return self._verdicts[key]

    def _is_clique(self, c: AllDifferent) -> bool:
        domains = [self._domains[x] for x in c.variables()]
        if not self._is_thrifty or not all(domain.is_integer for domain in domains):
            return True
        is_small = len(c.items) <= _MOST_ITEMS_IN_A_CLIQUE and not any(d.is_vast for d in domains)
        return is_small and all(len(set(variables_in([item]))) <= 1 for item in c.items)


def _suits_bounds(c: Intension, cells: int) -> bool:
    """Differences alone do not while they are affordable: they make cliques, and leave holes."""
    operators = set(operators_in(c.formula.shape))
    only_differs = operators.isdisjoint(("lt", "le", "ge", "gt", "eq"))
    return operators <= _ARITHMETIC_OF_BOUNDS and not (only_differs and cells <= MOST_TO_LIST**2)
