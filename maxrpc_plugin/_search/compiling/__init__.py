"""From each kind of constraint, and from an objective, to the kernel's propagators."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ..._basics.lazy import Functions
from ..._model import (
    DEFINED,
    AllDifferent,
    AllDifferentLists,
    BinPacking,
    Cardinality,
    Channel,
    Circuit,
    Combination,
    Constraint,
    Cumulative,
    Element,
    Extremum,
    ExtremumIndex,
    HybridTable,
    Intension,
    Lex,
    NoOverlap,
    NValues,
    Objective,
    Precedence,
    Regular,
    Sum,
    Table,
)
from ..program import NoPropagator
from .expressions import Compiler
from .formula import formula
from .linear import Affine, combined

if TYPE_CHECKING:
    from . import comparison as _comparison
    from . import connection as _connection
    from . import counting as _counting
    from . import generic as _generic
    from . import logic as _logic
    from . import scheduling as _scheduling
else:
    _comparison, _connection, _counting, _generic, _logic, _scheduling = (
        Functions(f"{__name__}.{name}")
        for name in ("comparison", "connection", "counting", "generic", "logic", "scheduling")
    )

__all__ = ["Compiler", "compile_constraint", "compile_objective", "formula"]


def compile_constraint(compiler: Compiler, c: Constraint) -> None:
    """Raises NoPropagator, OverBudget or Overflow."""
    if type(c) not in _COMPILERS and type(c) not in DEFINED:
        raise NoPropagator("it has no propagator")
    _COMPILERS.get(type(c), Compiler.require_definition)(compiler, c)


def compile_objective(compiler: Compiler, objective: Objective) -> tuple[int, list[int]]:
    """An interval to minimise, and the variables that lower it by being high."""
    program = compiler.program
    cost = combined([(-1 if objective.maximize else 1, _value(compiler, objective))])
    x = program.interval(*compiler.bounds(cost))
    compiler.post_sum(compiler.true, {**cost.factors, x: -1}, -cost.constant, -cost.constant)
    return x, [y for y, factor in cost.factors.items() if factor < 0]


def _value(compiler: Compiler, objective: Objective) -> Affine:
    if objective.kind == "nValues":
        return _counting.distinct_count(compiler, objective.terms)
    if objective.kind != "lex":
        name = {"sum": "add", "product": "mul", "minimum": "min", "maximum": "max"}[objective.kind]
        return compiler.defined((name, *objective.terms))
    # Each term outweighs all that those after it can change.
    value = Affine({})
    for term in map(compiler.defined, objective.terms):
        low, high = compiler.bounds(term)
        value = combined([(high - low + 1, value), (1, term)])
    return value


# A kind that is not here is enforced by way of its definition.
_COMPILERS: dict[type, Callable[[Compiler, Any], None]] = {
    Combination: _logic.combination,
    Intension: _generic.intension,
    Table: _generic.table,
    HybridTable: _generic.hybrid_table,
    Regular: _generic.regular,
    Precedence: _generic.precedence,
    AllDifferent: _comparison.all_different,
    AllDifferentLists: _comparison.all_different_lists,
    Lex: _comparison.lex,
    Sum: _counting.weighted_sum,
    NValues: _counting.n_values,
    Cardinality: _counting.cardinality,
    BinPacking: _counting.bin_packing,
    Element: _connection.element,
    Extremum: _connection.extremum,
    ExtremumIndex: _connection.extremum_index,
    Channel: _connection.channel,
    Circuit: _connection.circuit,
    NoOverlap: _scheduling.no_overlap,
    Cumulative: _scheduling.cumulative,
}
