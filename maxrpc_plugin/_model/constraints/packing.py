"""Constraints on tasks, boxes, bins and arcs."""

from collections import Counter
from itertools import accumulate, islice
from typing import NamedTuple

from ..evaluation import Assignment, meets, values_of
from ..expression import Condition, Expression
from .base import Constraint


class Box(NamedTuple):
    """An origin and a length in each dimension."""

    origins: list[Expression]
    lengths: list[Expression]


class NoOverlap(Constraint):
    def __init__(self, boxes: list[Box], zero_ignored: bool = True) -> None:
        self.boxes = boxes
        self.zero_ignored = zero_ignored  # A box with a length of zero may lie anywhere.

    def _holds(self, values: Assignment) -> bool:
        extents = [
            [(o, o + n) for o, n in zip(values_of(origins, values), values_of(lengths, values))]
            for origins, lengths in self.boxes
        ]
        if self.zero_ignored:
            extents = [box for box in extents if all(start != end for start, end in box)]
        extents.sort()
        for place, box in enumerate(extents, 1):
            for other in islice(extents, place, None):
                if other[0][0] >= box[0][1]:
                    break
                if not any(b <= c or d <= a for (a, b), (c, d) in zip(box, other)):
                    return False
        return True


class Task(NamedTuple):
    origin: Expression
    length: Expression
    height: Expression


class Cumulative(Constraint):
    """At every time, idle ones too, the heights of the running tasks meet the condition."""

    def __init__(self, tasks: list[Task], condition: Condition) -> None:
        self.tasks = tasks
        self.condition = condition

    def _holds(self, values: Assignment) -> bool:
        steps = Counter[int]()
        for origin, length, height in (values_of(task, values) for task in self.tasks):
            if length > 0:
                steps[origin] += height
                steps[origin + length] -= height
        loads = accumulate((steps[time] for time in sorted(steps)), initial=0)
        return all(meets(load, self.condition, values) for load in set(loads))


class BinPacking(Constraint):
    """Items take bins as values. Without `bins`, the one condition is on each bin in use."""

    def __init__(
        self,
        items: list[Expression],
        sizes: list[int],
        conditions: list[Condition],
        bins: range | None = None,
    ) -> None:
        self.items = items
        self.sizes = sizes
        self.conditions = conditions
        self.bins = bins

    def _holds(self, values: Assignment) -> bool:
        loads = Counter[int]()
        for bin_, size in zip(values_of(self.items, values), self.sizes):
            loads[bin_] += size
        if self.bins is None:
            return all(meets(load, self.conditions[0], values) for load in loads.values())
        return all(meets(loads[b], own, values) for b, own in zip(self.bins, self.conditions))


class Flow(Constraint):
    """At each node, what the arcs take out less what they bring in is its balance."""

    def __init__(
        self, amounts: list[Expression], arcs: list[tuple[int, int]], balances: dict[int, int]
    ) -> None:
        self.amounts = amounts
        self.arcs = arcs
        self.balances = balances

    def _holds(self, values: Assignment) -> bool:
        left = dict(self.balances)
        for (source, target), amount in zip(self.arcs, values_of(self.amounts, values)):
            left[source] -= amount
            left[target] += amount
        return not any(left.values())
