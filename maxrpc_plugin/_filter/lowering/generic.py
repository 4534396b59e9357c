"""The relaxations of expressions, tables and predicates."""

from __future__ import annotations

from collections.abc import Hashable

from ..._engines.kernel import native_relaxations
from ..._model import (
    Constraint,
    HybridTable,
    Instantiation,
    Intension,
    Matrix,
    Membership,
    Predicate,
    Ranges,
    Table,
)
from ..relaxations.base import Derived, Relaxation
from ..relaxations.membership import Contradiction, Restriction
from ..relaxations.tabulated import Tabulated
from ..tabulators import MatrixTabulator, PredicateTabulator, TupleTabulator
from .builder import RelaxationBuilder


def on_two(builder: RelaxationBuilder, c: Constraint) -> Relaxation | None:
    """The short way for what most constraints are: a formula or a table on two listed variables."""
    if type(c) is Intension:
        key: Hashable = c.formula
    elif type(c) is Table:
        key = c.tuples, c.allowed
    else:
        return None
    scope, domains = c.scope, builder.domains
    if len(scope) != 2 or domains[scope[0]].is_vast or domains[scope[1]].is_vast:
        return None
    if key not in builder.on_two:
        builder.on_two[key] = (
            TupleTabulator(c.tuples, c.allowed)
            if isinstance(c, Table)
            else builder.expressions.tabulator(c.formula.shape)[0]
        )
    return Tabulated(scope, builder.on_two[key])


def intension(builder: RelaxationBuilder, c: Intension) -> None:
    builder.require(c.formula.shape, c.scope)


def membership(builder: RelaxationBuilder, c: Membership) -> None:
    match c.item:
        case ("var", x):
            builder.relaxations.append(Restriction(x, c.members))
        case _:
            builder.require_definition(c)


def instantiation(builder: RelaxationBuilder, c: Instantiation) -> None:
    for item, value in zip(c.items, c.wanted):
        membership(builder, Membership(item, Ranges.of([value])))


def table(builder: RelaxationBuilder, c: Table) -> None:
    scope, tuples = c.scope, c.tuples
    if not scope:
        builder.relaxations += [] if c.holds([]) else [Contradiction()]
    elif len(scope) <= 2:
        is_vast = builder.domains[scope[0]].is_vast or builder.domains[scope[-1]].is_vast
        cuts = is_vast and c.allowed and _is_plain(builder, c)
        tabulator = builder.shared((tuples, c.allowed), lambda: TupleTabulator(tuples, c.allowed))
        builder.relaxations.append(
            Tabulated(scope, tabulator, _projected(builder, c) if cuts else None)
        )
    elif _is_plain(builder, c):
        builder.relaxations.append(Derived(scope, _projected(builder, c)))
    else:
        rows = builder.shared(tuples, lambda: set(tuples.rows()))
        predicate(builder, Predicate(scope, lambda *row: (row in rows) == c.allowed))


def _is_plain(builder: RelaxationBuilder, c: Table) -> bool:
    return c.tuples.are_integers and all(builder.domains[x].is_plain for x in c.scope)


def _projected(builder: RelaxationBuilder, c: Table) -> native_relaxations.Derivation:
    tuples = c.tuples
    rows = builder.shared(tuples, lambda: native_relaxations.Rows(tuples.packed(), tuples.arity))
    return rows.on(c.scope, c.allowed)


def hybrid_table(builder: RelaxationBuilder, c: HybridTable) -> None:
    builder.afford(len(c.rows) * len(c.scope))
    builder.require_definition(c)


def matrix(builder: RelaxationBuilder, c: Matrix) -> None:
    builder.relaxations.append(Tabulated(c.scope, MatrixTabulator(c.allowed)))


def predicate(builder: RelaxationBuilder, c: Predicate) -> None:
    tabulator = builder.shared(id(c.function), lambda: PredicateTabulator(c.function))
    make = Tabulated if len(c.scope) <= 2 else builder.expressions.asked
    builder.relaxations.append(make(c.scope, tabulator))
