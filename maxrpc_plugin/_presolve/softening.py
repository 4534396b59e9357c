"""A model in which some constraints may be violated, with variables for how far."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any, NamedTuple

from .._model import (
    INFINITY,
    Assignment,
    Cardinality,
    Condition,
    Constraint,
    Count,
    Expression,
    Model,
    Ranges,
    Sum,
    all_of,
    any_of,
    definition,
    interval_of,
    partial_operands,
    value_of,
)
from .pricing import Penalty, penalties
from .stated_sums import GridSum
from .switching import Switches, is_true


class Slack(NamedTuple):
    variable: int
    unit: Any = 1  # What one step of it is in the user's own numbers, exactly.


class Softened(NamedTuple):
    """At their least, a constraint's slacks add up to the amount by which it is violated."""

    model: Model
    slacks: dict[int, list[Slack]]  # By the place of the constraint in the first model.
    amounts: dict[int, Callable[[Assignment], Any]]  # The same.
    penalties: dict[int, Penalty]  # The same, for those that can do without.
    priced: Model  # It lacks those, and their slacks, which are the last variables.


def softened(model: Model, places: Collection[int]) -> Softened:
    """A sum, count or cardinality is violated by how far it is off, and anything else by 1."""
    switches = Switches(model, forgives_raising=True)
    soft = Softened(switches.model, {}, {}, penalties(model, places), switches.model)
    soft.model.objective = None
    for place, c in enumerate(model.constraints):
        if place not in places:
            soft.model.constraints.append(c)
        elif place in soft.penalties:
            continue
        elif (grid := GridSum.of(c, model)) is not None:
            soft.slacks[place] = [Slack(grid.add_to(switches), grid.unit)]
            soft.amounts[place] = grid.amount
        elif isinstance(c, Sum | Count | Cardinality):
            gaps = _Gaps(c, model)
            soft.slacks[place] = list(map(Slack, gaps.add_to(switches)))
            soft.amounts[place] = gaps.amount
        else:
            _switch(soft, switches, place, c)
    priced = switches.finish().with_constraints(soft.model.constraints)
    for place in soft.penalties:
        _switch(soft, switches, place, model.constraints[place])
    switches.finish()
    return soft._replace(priced=priced)


def _switch(soft: Softened, switches: Switches, place: int, c: Constraint) -> None:
    soft.slacks[place] = [Slack(switches.add(c))]
    soft.amounts[place] = partial(_is_violated, c)


def _is_violated(c: Constraint, values: Assignment) -> int:
    return int(not is_true(c.holds, values))


class _Gaps:
    """Between some numbers and their conditions. With an undefined operand, all is off by 1."""

    def __init__(self, c: Sum | Count | Cardinality, model: Model) -> None:
        self._source, self._domains = c.source, model.domains
        tests: list[Any] = list(definition(c, model.domains))
        measured = len(c.wanted) if isinstance(c, Cardinality) else 1
        self._gaps = [(value, Condition(name, own)) for name, value, own in tests[:measured]]
        # An item of a closed cardinality that has another value is off by 1.
        self._gaps += [(test, Condition("ge", 1)) for test in tests[measured:]]
        self._needs = [("eq", own, own) for own in partial_operands(c.operands())]

    def amount(self, values: Assignment) -> int:
        if not all(value_of(need, values) for need in self._needs):
            return 1
        return sum(_distance(value_of(value, values), own, values) for value, own in self._gaps)

    def add_to(self, switches: Switches) -> Iterator[int]:
        """Yields its slacks."""
        model, is_defined = switches.model, all_of(self._needs)
        for value, condition in self._gaps:
            yield (slack := switches.variable(self._widest(value, condition)))
            for test in _within(value, condition, ("var", slack)):
                if self._needs:
                    model.add(model.intension(("or", ("not", is_defined), test)), self._source)
                elif isinstance(test, tuple) and test[0] != "or":
                    model.add(Sum([test[1]], Condition(test[0], test[2])), self._source)
                else:
                    model.add(model.intension(test), self._source)
        if self._needs:
            yield (switch := switches.variable(1))
            model.add(model.intension(("or", is_defined, ("gt", ("var", switch), 0))), self._source)

    def _widest(self, value: Expression, condition: Condition) -> int:
        (name, operand), (low, high) = condition, interval_of(value, self._domains)
        if name == "ne" or (name == "among" and not operand):
            return 1
        if name == "among":  # No value is further from its nearest run than from any one.
            return min(max(0, first - low, high - last) for first, last in operand.runs)
        least, most = interval_of(operand, self._domains)
        below = most - low + (name == "gt") if name in ("ge", "gt", "eq") else 0
        above = high - least + (name == "lt") if name in ("le", "lt", "eq") else 0
        return min(max(0, below, above), INFINITY - 1)


def _within(value: Expression, condition: Condition, slack: Expression) -> list[Expression]:
    """That the value is no further than the slack from meeting the condition."""
    (name, operand), raised, lowered = condition, ("add", value, slack), ("sub", value, slack)
    if name == "ne" or (name == "among" and not operand):
        return [("or", condition.on(value), ("gt", slack, 0))]
    if name == "eq":
        return [("ge", raised, operand), ("le", lowered, operand)]
    if name != "among":
        return [condition.on(raised if name[0] == "g" else lowered)]
    runs: list[list[Expression]] = [
        [
            *[("ge", raised, low)] * (low > 1 - INFINITY),
            *[("le", lowered, high)] * (high < INFINITY - 1),
        ]
        for low, high in operand.runs
    ]
    return runs[0] if len(runs) == 1 else [any_of(map(all_of, runs))]


def _distance(value: int, condition: Condition, values: Assignment) -> int:
    name, operand = condition
    if isinstance(operand, Ranges):
        return min((max(0, low - value, value - high) for low, high in operand.runs), default=1)
    excess = value - value_of(operand, values)
    by_name = {"lt": excess + 1, "le": excess, "ge": -excess, "gt": 1 - excess, "eq": abs(excess)}
    return max(0, by_name.get(name, int(not excess)))
