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
    Precedence,
    Regular,
    Sum,
    Table,
    Unless,
)
from ..program import NoPropagator
from . import comparison, connection, counting, generic, logic, scheduling
from .costs import post_networks
from .expressions import Compiler
from .formula import formula, is_evaluated
from .objective import CompiledObjective, better_if_high, compile_objective
from .weighted import Referee, is_linear, linear_sum

__all__ = [
    "CompiledObjective",
    "Compiler",
    "Referee",
    "better_if_high",
    "compile_constraint",
    "compile_objective",
    "formula",
    "is_evaluated",
    "is_linear",
    "linear_sum",
    "post_networks",
]


def compile_constraint(compiler: Compiler, c: Constraint) -> None:
    """Raises NoPropagator, OverBudget or Overflow."""
    if type(c) not in _COMPILERS and type(c) not in DEFINED:
        raise NoPropagator("it has no propagator")
    _COMPILERS.get(type(c), Compiler.require_definition)(compiler, c)


def _unless(compiler: Compiler, c: Unless) -> None:
    program = compiler.program
    with program.guarded(compiler.test(("eq", ("var", c.switch), 0)), c.constraint.variables()):
        compile_constraint(Compiler(program, compiler.caps_products), c.constraint)


# A kind that is not here is enforced by way of its definition.
_COMPILERS: dict[type, Callable[[Compiler, Any], None]] = {
    Combination: logic.combination,
    Unless: _unless,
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
