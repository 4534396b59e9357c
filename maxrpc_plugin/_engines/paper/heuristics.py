"""The fail-first orders of the paper's Section 4. The least score goes first."""

from __future__ import annotations

from collections.abc import Callable

from .state import State

# Scores a variable, given the weight of the constraints that lead to it.
Score = Callable[[State, int, float], float]

SCORES: dict[str, Score] = {
    "dom": lambda state, x, weight: len(state.values[x]),
    "del_ratio": lambda state, x, weight: len(state.values[x]) / state.initial_sizes[x],
    "wdeg": lambda state, x, weight: -weight,
    "dom/wdeg": lambda state, x, weight: len(state.values[x]) / (state.wdeg[x] or 1e-9),
}
