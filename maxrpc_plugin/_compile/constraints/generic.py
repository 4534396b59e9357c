"""Propagators for expressions, tables and automata."""

from __future__ import annotations

from collections import defaultdict
from functools import cache
from itertools import chain

from ..._model import (
    STAR,
    Automaton,
    Formula,
    HybridTable,
    Intension,
    Precedence,
    Ranges,
    Regular,
    Table,
    any_of,
    definition,
    normalised,
)
from ..program import NoPropagator
from .expressions import Compiler
from .linear import difference
from .tabulation import MOST_VALUES_FOR_ROW_SETS

_BYTES_FOR_A_MOVE = 16


def intension(compiler: Compiler, c: Intension) -> None:
    compiler.require(c.formula, c.scope)


def hybrid_table(compiler: Compiler, c: HybridTable) -> None:
    for expression in definition(c, compiler.domains):
        shape, scope = normalised(expression)
        compiler.require(Formula(shape), scope)


def table(compiler: Compiler, c: Table) -> None:
    program, tuples = compiler.program, c.tuples
    if not c.scope or not len(tuples):
        compiler.imposed(compiler.true, bool(len(tuples)) == c.allowed)
        return
    if not tuples.are_integers:
        raise NoPropagator("its values are not integers")
    if c.allowed:
        kind, block = "supports", program.data(tuples, lambda: program.block(tuples.packed()))
    else:
        # A forbidden row with stars is a clause. Counting needs the others each once.
        for row in (row for row in tuples.rows() if STAR in row) if tuples.has_stars else ():
            differences = (("ne", ("var", x), v) for x, v in zip(c.scope, row) if v != STAR)
            compiler.test(any_of(differences), True)
        plain = (row for row in tuples.rows() if not tuples.has_stars or STAR not in row)
        kind = "conflicts"
        block = program.data(
            tuples, lambda: program.block(chain.from_iterable(dict.fromkeys(plain)))
        )
    scope = [_column(compiler, c, column) for column in range(len(c.scope))]
    values = sum(len(program.positions[x]) for x in scope)
    if c.allowed and values > MOST_VALUES_FOR_ROW_SETS * len(scope):
        kind = "sparse supports"
        program.charge(4 * len(tuples))
    else:
        key = block, *(program.positions[x] for x in scope)
        program.data(key, lambda: program.charge(len(tuples) * values // 8))
        program.charge(len(tuples) // 2 + 4 * values)
    program.post(kind, scope, block)


def _column(compiler: Compiler, c: Table, column: int) -> int:
    """A listed variable for a column. It lumps together the values that the column lacks."""
    program = compiler.program
    x = program.number(c.scope[column])
    if x in program.values:
        program.keep_listed(x)
        return x

    def survey() -> tuple[list[int], Ranges, bool]:
        cells = set(c.tuples.cells()[column :: c.tuples.arity])
        values = sorted(cells - {STAR})
        return values, Ranges.of(values), STAR in cells

    values, members, has_star = program.data((c.tuples, column), survey)
    if c.allowed and not has_star:
        return program.shared((x, members), lambda: compiler.listed(compiler.of(x), values))
    other = values[-1] + 1 if values else 0
    is_listed = compiler.among(compiler.of(x), members)
    lumped = program.listed([*values, other])
    compiler.any_of([is_listed, compiler.between(compiler.of(lumped), other, other)], True)
    is_same = compiler.between(difference(compiler.of(lumped), compiler.of(x)), 0, 0)
    compiler.any_of([compiler.negated(is_listed), is_same], True)
    return lumped


def regular(compiler: Compiler, c: Regular) -> None:
    program, automaton = compiler.program, c.automaton

    def prepare() -> tuple[int, list[int]]:
        symbols = sorted({symbol for _, symbol, _ in automaton.transitions})
        return program.block(chain.from_iterable(sorted(automaton.transitions))), symbols

    block, symbols = program.data(automaton, prepare)
    word = [compiler.listed(compiler.defined(("var", x)), symbols) for x in c.scope]
    moves = program.data((automaton, len(word)), lambda: _moves(automaton, len(word)))
    program.charge(_BYTES_FOR_A_MOVE * moves)
    program.post("regular", word, block, automaton.states, automaton.finals)


def _moves(automaton: Automaton, letters: int) -> int:
    """How many transitions the automaton has when it is unrolled, at most."""

    successors = defaultdict[int, list[int]](list)
    for source, _, target in automaton.transitions:
        successors[source].append(target)

    @cache
    def step(states: frozenset[int]) -> tuple[int, frozenset[int]]:
        targets = [target for state in states for target in successors[state]]
        return len(targets), frozenset(targets)

    total, states = 0, frozenset([0])
    for _ in range(letters):
        moves, states = step(states)
        total += moves
    return total


def precedence(compiler: Compiler, c: Precedence) -> None:
    """A word has no room for more of the chain than it has letters."""
    word = compiler.variables((("var", x) for x in c.scope), wants_holes=True)
    chain_, is_cut = c.chain[: len(word)], len(c.chain) > len(word)
    if is_cut:
        rest = c.beyond(len(word))
        compiler.imposed(compiler.true, not c.covered)
        for x in word:
            compiler.among(compiler.of(x), rest, False)
    compiler.program.post("precedence", word, chain_, c.covered)
