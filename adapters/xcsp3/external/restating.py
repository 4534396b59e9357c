"""States a constraint or an objective again, in forms that a solver gets right."""

from __future__ import annotations

from operator import contains

from maxrpc_plugin._model import (
    Cardinality,
    Condition,
    Conjunction,
    Constraint,
    Count,
    Expression,
    Extremum,
    NValues,
    Objective,
    Table,
    all_of,
    among,
    any_of,
    declared_values,
    linear,
    total,
    truth_of,
    variables_in,
)

from .flattening import Flattener
from .folding import folded
from .respelling import respell
from .statements import LARGE_TABLE, TooLarge


def restate(flattener: Flattener, c: Constraint) -> None:
    """As a plainer global constraint, or else from its definition, or else as a table."""
    out, scope = flattener.out, c.variables()
    if isinstance(c, Conjunction):
        for leaf in c.leaves():
            restate(flattener, leaf)
    elif isinstance(c, Cardinality):
        for value, condition in zip(c.wanted, c.occurs):
            restate(flattener, Count(c.items, [value], condition))
        flattener.require(all_of(among(item, c.wanted) for item in c.items if c.closed))
    elif isinstance(c, Table) and c.allowed and not c.tuples.has_stars:
        keys = [out.domains[x].keys for x in scope]
        rows = {row for row in c.tuples.rows() if all(map(contains, keys, row))}
        out.table(scope, sorted(rows))
    elif isinstance(c, Table) and out.tuples(scope) <= LARGE_TABLE:
        out.tabulate(scope, c.holds)
    elif any(out.domains[x].is_symbolic for x in scope) or not respell(flattener, c):
        _by_its_definition(flattener, c)


def _by_its_definition(flattener: Flattener, c: Constraint) -> None:
    out = flattener.out
    values = declared_values(c.items, out.domains) if isinstance(c, NValues) else None
    if isinstance(c, NValues) and values and len(values) < len(c.items):
        counted = [value for value in values if value not in c.exceptions]
        taken = (any_of(("eq", item, value) for item in c.items) for value in counted)
        flattener.require(c.condition.on(total(taken)))
    elif (truth := truth_of(c, out.domains)) is not None:
        flattener.require(truth)
    else:
        out.tabulate(c.variables(), c.holds)


def restated_objective(flattener: Flattener, objective: Objective) -> str:
    """One to be minimised. The ranks of a `lex` become the digits of one number."""
    out = flattener.out
    cost: Expression = 0
    for sign, number in zip(objective.signs, _ranks(flattener, objective)):
        low, high = out.interval(number)
        cost = "add", ("mul", high - low + 1, cost), ("mul", sign, number)
    factors, _ = linear(cost, flattener.atom)
    text = f'<minimize type="sum"> {out.speller.terms(factors)} </minimize>'
    if len(factors) > 1 and out.is_a_good_objective(text):
        out.mention(variables_in(factors))
        return text
    flattener.require(("eq", cost, x := out.variable(*out.interval(cost))))
    if not out.is_a_good_objective(text := f"<minimize> {out.spelt(x)} </minimize>"):
        raise TooLarge
    return text


def _ranks(flattener: Flattener, objective: Objective) -> list[Expression]:
    out, kind = flattener.out, objective.kind
    terms = [folded(term, out.domains) for term in objective.terms]
    if kind in ("sum", "product"):
        return [total(terms) if kind == "sum" else flattener.atom(("mul", *terms))]
    atoms = list(map(flattener.atom, terms))
    if kind == "lex":
        return atoms
    if kind == "nValues":
        result = out.variable(1, len(atoms))
        restate(flattener, NValues(atoms, Condition("eq", result)))
    else:
        result = out.variable(*out.interval((kind[:3], *atoms)))
        restate(flattener, Extremum(kind[:3], atoms, Condition("eq", result)))
    return [result]
