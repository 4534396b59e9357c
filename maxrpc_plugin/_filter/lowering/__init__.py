"""From each kind of constraint to its relaxations. docs/constraints.md lists them."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ..._basics import Deadline, OutOfTime
from ..._model import (
    AllDifferent,
    AllDifferentLists,
    AllEqual,
    BinPacking,
    Cardinality,
    Channel,
    Circuit,
    Combination,
    Conjunction,
    Constraint,
    Count,
    Cumulative,
    Element,
    Extremum,
    ExtremumIndex,
    HybridTable,
    Instantiation,
    Intension,
    Lex,
    Matrix,
    Membership,
    Model,
    NoOverlap,
    NValues,
    Precedence,
    Predicate,
    Regular,
    Table,
    Unknown,
    WeightedSum,
)
from . import comparison, connection, counting, generic, language, logic, packing
from .builder import Lowered, RelaxationBuilder
from .expressions import NoRelaxation

TOO_LATE = "the time or effort ran out first"


def lower(model: Model, deadline: Deadline) -> list[Lowered]:
    """The relaxations of each constraint. Those that there is no time for have none."""
    builder, lowered = RelaxationBuilder(model.domains), list[Lowered]()
    with suppress(OutOfTime), deadline.watched():
        for place, constraint in enumerate(model.constraints):
            if not place % 64 and not isinstance(constraint, Unknown):
                deadline.check()
            if relaxation := generic.on_two(builder, constraint):
                lowered.append(Lowered((relaxation,)))
                continue
            builder.relaxations, builder.whole = [], True
            try:
                _lower(builder, constraint)
                lowered.append(Lowered(builder.relaxations, builder.whole))
            except NoRelaxation as reason:
                lowered.append(Lowered((), False, str(reason)))
    return lowered + [Lowered((), False, TOO_LATE)] * (len(model.constraints) - len(lowered))


def _lower(builder: RelaxationBuilder, constraint: Constraint) -> None:
    _LOWERINGS.get(type(constraint), RelaxationBuilder.require_definition)(builder, constraint)


def _conjunction(builder: RelaxationBuilder, c: Conjunction) -> None:
    for part in c.parts:
        if isinstance(part, Unknown) and builder.relaxations:
            builder.whole = False
        else:
            _lower(builder, part)


def _unknown(_: RelaxationBuilder, c: Unknown) -> None:
    raise NoRelaxation(c.reason)


# A kind that is not here has the relaxations of its definition.
_LOWERINGS: dict[type, Callable[[RelaxationBuilder, Any], None]] = {
    Conjunction: _conjunction,
    Combination: logic.combination,
    Unknown: _unknown,
    Intension: generic.intension,
    Membership: generic.membership,
    Instantiation: generic.instantiation,
    Table: generic.table,
    HybridTable: generic.hybrid_table,
    Matrix: generic.matrix,
    Predicate: generic.predicate,
    WeightedSum: counting.weighted_sum,
    Count: counting.count,
    NValues: counting.n_values,
    Cardinality: counting.cardinality,
    AllDifferent: comparison.all_different,
    AllDifferentLists: comparison.all_different_lists,
    AllEqual: comparison.all_equal,
    Lex: comparison.lex,
    Regular: language.regular,
    Precedence: language.precedence,
    Element: connection.element,
    Extremum: connection.extremum,
    ExtremumIndex: connection.extremum_index,
    Channel: connection.channel,
    Circuit: connection.circuit,
    NoOverlap: packing.no_overlap,
    Cumulative: packing.cumulative,
    BinPacking: packing.bin_packing,
}
