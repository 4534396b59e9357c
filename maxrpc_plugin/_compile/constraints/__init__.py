"""From each kind of constraint, and from an objective, to the kernel's propagators."""

from collections.abc import Callable
from typing import Any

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
from . import comparison, connection, counting, generic, logic, scheduling
from .expressions import Compiler
from .formula import formula
from .linear import Affine, combined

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
        return counting.distinct_count(compiler, objective.terms)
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
    Combination: logic.combination,
    Intension: generic.intension,
    Table: generic.table,
    HybridTable: generic.hybrid_table,
    Regular: generic.regular,
    Precedence: generic.precedence,
    AllDifferent: comparison.all_different,
    AllDifferentLists: comparison.all_different_lists,
    Lex: comparison.lex,
    Sum: counting.weighted_sum,
    NValues: counting.n_values,
    Cardinality: counting.cardinality,
    BinPacking: counting.bin_packing,
    Element: connection.element,
    Extremum: connection.extremum,
    ExtremumIndex: connection.extremum_index,
    Channel: connection.channel,
    Circuit: connection.circuit,
    NoOverlap: scheduling.no_overlap,
    Cumulative: scheduling.cumulative,
}
