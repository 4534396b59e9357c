"""Combinations of constraints, by way of a literal for the truth of each part."""

from __future__ import annotations

from collections import defaultdict

from ..._model import (
    AllDifferent,
    Circuit,
    Combination,
    Composite,
    Constraint,
    Expression,
    Formula,
    Regular,
    all_of,
    normalised,
    span,
    total,
    truth_of,
)
from ..program import NoPropagator
from .expressions import Compiler
from .linear import Literal, difference


def combination(compiler: Compiler, c: Combination) -> None:
    if (expression := truth_of(c, compiler.domains)) is None:
        compiler.imposed(_literal(compiler, c), True)
    else:
        shape, scope = normalised(expression)
        compiler.require(Formula(shape), scope)


def _literal(compiler: Compiler, c: Constraint) -> Literal:
    if isinstance(c, Composite):
        return compiler.connect(c.operator, [_literal(compiler, part) for part in c.parts])
    if isinstance(c, Regular):
        return _is_accepted(compiler, c)
    if isinstance(c, Circuit):
        return _is_a_circuit(compiler, c)
    if (expression := truth_of(c, compiler.domains)) is None:
        raise NoPropagator("a part of it has no propagator")
    return compiler.test(expression)


def _is_accepted(compiler: Compiler, c: Regular) -> Literal:
    """After each letter, each state has a literal for whether the word has led there."""
    reached = {0: compiler.true}
    for x in c.scope:
        compiler.program.work.deadline.check()
        ways = defaultdict[int, list[Literal]](list)
        for source, symbol, target in c.automaton.transitions:
            if source in reached:
                is_read = compiler.test(("eq", ("var", x), symbol))
                ways[target].append(compiler.all_of([reached[source], is_read]))
        reached = {state: compiler.any_of(own) for state, own in ways.items()}
    return compiler.any_of(reached[state] for state in c.automaton.finals if state in reached)


def _is_a_circuit(compiler: Compiler, c: Circuit) -> Literal:
    """The successors are a permutation, and a walk meets every node that moves before it ends."""
    successors, axis = c.successors
    if not successors:
        return compiler.false
    moves = [("ne", successor, i) for successor, i in zip(successors, axis)]
    are_nodes: list[Expression] = [("among", successor, span(axis)) for successor in successors]
    sizes = [] if c.size is None else [("eq", total(moves), c.size)]
    tests = [
        compiler.test(all_of([*are_nodes, *sizes, ("gt", total(moves), 0)])),
        _literal(compiler, AllDifferent(successors)),
    ]
    # The walk must have a value whatever the successors are.
    steps = {i: compiler.defined(("if", *pair, i)) for i, *pair in zip(axis, are_nodes, successors)}
    firsts = (("if", move, i, axis[-1]) for move, i in zip(moves, axis))
    start = node = compiler.defined(("min", axis[-1], *firsts))
    for length in range(1, len(axis)):
        node = compiler.element(node, steps)
        is_back = compiler.between(difference(node, start), 0, 0)
        tests.append(
            compiler.connect("imp", [is_back, compiler.test(("le", total(moves), length))])
        )
    return compiler.all_of(tests)
