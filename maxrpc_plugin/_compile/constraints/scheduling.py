"""Propagators for noOverlap and cumulative."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import combinations

from ..._model import INFINITY, Cumulative, Expression, NoOverlap
from ..program import Overflow, Program
from .expressions import Compiler

_MOST_TASKS_TO_ORDER, _MOST_TASKS_FOR_EDGE_FINDING = 100, 200


def _times(compiler: Compiler, items: Iterable[Expression]) -> list[int]:
    """Variables that are small enough to be added up."""
    program, variables = compiler.program, compiler.variables(items)
    if _reach(program, variables) >= INFINITY // 4:
        raise Overflow
    return variables


def _reach(program: Program, variables: Iterable[int]) -> int:
    """No sum of them has a larger magnitude."""
    return sum(map(program.reach.__getitem__, variables))


def no_overlap(compiler: Compiler, c: NoOverlap) -> None:
    program, axes = compiler.program, len(c.boxes[0].origins) if c.boxes else 1
    origins = _times(compiler, (origin for box in c.boxes for origin in box.origins))
    lengths = _times(compiler, (length for box in c.boxes for length in box.lengths))
    if (
        axes == 1
        and len(origins) <= _MOST_TASKS_TO_ORDER
        and all(0 < program.low[n] == program.high[n] for n in lengths)
    ):
        # Deciding which of two goes first refutes far more than deciding when one starts.
        for (x, m), (y, n) in combinations(zip(origins, lengths), 2):
            first = program.interval(0, 1, is_decision=True)
            program.post("either order", first, x, y, program.low[m], program.low[n])
    else:
        program.post("no overlap", axes, origins, lengths, c.zero_ignored)
    by_axis = (origins[axis::axes] for axis in range(axes))
    program.times.update(dict.fromkeys(max(by_axis, key=partial(_reach, program))))
    if axes == 1:
        _find_edges(program, origins, lengths)
        program.resources.append((origins, lengths, [program.constant(1)] * len(origins)))
    elif axes == 2 and all(program.low[length] >= 0 for length in lengths):
        # The boxes that a line crosses fit beside each other.
        for along, across in ((0, 1), (1, 0)):
            sides = list(zip(origins[across::2], lengths[across::2]))
            room = max(program.high[o] + program.high[n] for o, n in sides) - min(
                program.low[o] for o, _ in sides
            )
            tasks = origins[along::2], lengths[along::2], lengths[across::2]
            _share_a_resource(program, *tasks, program.constant(room))


def _share_a_resource(
    program: Program, origins: list[int], lengths: list[int], heights: list[int], limit: int
) -> None:
    program.post("cumulative", origins, lengths, heights, limit)
    tall = [t for t, height in enumerate(heights) if 2 * program.low[height] > program.high[limit]]
    _find_edges(program, [origins[t] for t in tall], [lengths[t] for t in tall])
    if len(origins) > _MOST_TASKS_FOR_EDGE_FINDING or program.low[limit] < program.high[limit]:
        program.post("workload", origins, lengths, heights, limit)
    if len(tall) < len(origins) and 2 < len(origins) <= _MOST_TASKS_FOR_EDGE_FINDING:
        time = _reach(program, origins + lengths)
        if time * _reach(program, [*heights, limit]) < INFINITY // 4:
            program.post("energy", origins, lengths, heights, limit)


def _find_edges(program: Program, origins: Sequence[int], lengths: Sequence[int]) -> None:
    if len(origins) > _MOST_TASKS_FOR_EDGE_FINDING:
        one = program.constant(1)
        program.post("workload", origins, lengths, [one] * len(origins), one)
    elif len(origins) > 2:
        program.post("edge finding", origins, lengths)


def cumulative(compiler: Compiler, c: Cumulative) -> None:
    program, (name, operand) = compiler.program, c.condition
    origins, lengths, heights = (
        _times(compiler, (task[part] for task in c.tasks)) for part in range(3)
    )
    if name not in ("le", "lt") or any(program.low[height] < 0 for height in heights):
        compiler.require_definition(c)
        return
    (limit,) = _times(compiler, [operand if name == "le" else ("sub", operand, 1)])
    _share_a_resource(program, origins, lengths, heights, limit)
    program.times.update(dict.fromkeys(origins))
    program.resources.append((origins, lengths, heights))
