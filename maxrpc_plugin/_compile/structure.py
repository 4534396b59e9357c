"""What neighbourhoods and bounds on the cost are told of a model's global constraints."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from .._filter.run import FilterRun
from .._model import (
    COMPARISON_BOUNDS,
    AllDifferent,
    Cardinality,
    Condition,
    Conjunction,
    Model,
    operator_of,
    variables_in,
)
from .program import Program


class Capacities(NamedTuple):
    """How many of some distinct variables may take each value."""

    variables: list[int]
    usual: int
    others: list[tuple[int, int, int]]  # A variable, the position of a value there, its capacity.
    are_edges: bool


class Structure(NamedTuple):
    resources: list[tuple[list[int], list[int], list[int]]]
    circuits: list[tuple[list[int], int]]
    capacities: list[Capacities]  # The largest first.


def structure_of(model: Model, program: Program, root: FilterRun) -> Structure:
    found = sorted(_capacities(model, root), key=lambda own: -len(own.variables) - len(own.others))
    return Structure(program.resources, program.circuits, found)


def _capacities(model: Model, root: FilterRun) -> Iterator[Capacities]:
    filtered, domains = set(root.model.constraints), root.work.domains
    for c in Conjunction(model.constraints).leaves():
        if not isinstance(c, AllDifferent | Cardinality):
            continue
        variables, count = variables_in(c.items), len(c.items)
        are_plain = all(operator_of(item) == "var" for item in c.items)
        if not are_plain or len(set(variables)) < max(3, count):
            continue
        if isinstance(c, AllDifferent):
            usual, limits = 1, dict.fromkeys(c.exceptions, count)
        else:
            stated = zip(c.wanted, c.occurs)
            usual, limits = count, {v: _most(own, count) for v, own in stated if type(v) is int}
        holders = {domains[x]: x for x in variables} if limits else {}
        if not any(domain.is_vast or not domain.is_hashable for domain in holders):
            others = [
                (x, position, most)
                for domain, x in holders.items()
                for value, most in limits.items()
                for position in domain.where.get(value, ())
            ]
            yield Capacities(variables, usual, others, usual == 1 and c in filtered)


def _most(condition: Condition, count: int) -> int:
    name, operand = condition
    if name == "among":
        return max(0, min(count, operand[-1])) if operand else 0
    if name == "ne" or not isinstance(operand, int):
        return count
    return int(max(0, min(count, operand + COMPARISON_BOUNDS[name][1])))
