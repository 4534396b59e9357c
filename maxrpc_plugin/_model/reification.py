"""The truth of a constraint as an expression, for where it is part of a combination."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any

from .constraints.base import Composite, Constraint
from .constraints.comparison import AllDifferent, Lex
from .constraints.connection import Channel
from .constraints.generic import Table
from .constraints.language import Precedence
from .constraints.packing import NoOverlap
from .definitions import DEFINED, definition
from .domain import Domain
from .evaluation import as_truth
from .expression import Expression, all_of, among, any_of, partial_operands, span
from .ranges import Ranges
from .tuples import STAR


def truth_of(c: Constraint, domains: Sequence[Domain]) -> Expression | None:
    """None for an automaton or a circuit, whose expression would grow exponentially."""
    if isinstance(c, Composite):
        parts = [truth_of(part, domains) for part in c.parts]
        return None if None in parts else (c.operator, *parts)
    if type(c) in DEFINED:
        expressions = definition(c, domains)
    elif type(c) in _DECOMPOSITIONS:
        expressions = _DECOMPOSITIONS[type(c)](c)
    else:
        return None
    are_defined = [("eq", operand, operand) for operand in partial_operands(c.operands())]
    return as_truth(all_of([*are_defined, *expressions]))


def _table(c: Table) -> Iterator[Expression]:
    if len(c.scope) == 1 and not c.tuples.has_stars:
        matches: Expression = "among", ("var", c.scope[0]), Ranges.of(c.tuples.cells())
    else:
        matches = any_of(
            all_of(("eq", ("var", x), cell) for x, cell in zip(c.scope, row) if cell != STAR)
            for row in c.tuples.rows()
        )
    yield matches if c.allowed else ("not", matches)


def _all_different(c: AllDifferent) -> Iterator[Expression]:
    for x, y in combinations(c.items, 2):
        yield ("or", ("ne", x, y), among(x, c.exceptions)) if c.exceptions else ("ne", x, y)


def _first_place(tests: Sequence[Expression]) -> Expression:
    """Of the first that is true, or else their number."""
    return "min", len(tests), *(("if", test, i, len(tests)) for i, test in enumerate(tests))


def _lex(c: Lex) -> Iterator[Expression]:
    """The first place where one list is ahead comes before the first where it is behind."""
    for xs, ys in pairwise(c.lists if c.order[0] == "l" else c.lists[::-1]):
        ahead, behind = ([(name, x, y) for x, y in zip(xs, ys)] for name in ("lt", "gt"))
        yield "l" + c.order[1], _first_place(ahead), _first_place(behind)


def _precedence(c: Precedence) -> Iterator[Expression]:
    """A word has no room for more of the chain than it has letters."""
    word, chain = [("var", x) for x in c.scope], c.chain[: len(c.scope)]
    firsts = [_first_place([("eq", x, value) for x in word]) for value in chain]
    for earlier, later in pairwise(firsts):
        yield "or", ("lt", earlier, later), ("eq", later, len(word))
    if len(chain) < len(c.chain):
        yield int(not c.covered)
        yield from (("not", ("among", x, c.beyond(len(word)))) for x in word)
    elif c.covered and chain:
        yield "lt", firsts[-1], len(word)


def _channel(c: Channel) -> Iterator[Expression]:
    for x, i in zip(*c.first):
        yield "among", x, span(c.second.axis)
        yield from (("or", ("ne", x, j), ("eq", y, i)) for y, j in zip(*c.second))


def _no_overlap(c: NoOverlap) -> Iterator[Expression]:
    for one, other in combinations(c.boxes, 2):
        apart: list[Expression] = [
            ("le", ("add", origin, length), later)
            for first, second in ((one, other), (other, one))
            for origin, length, later in zip(*first, second.origins)
        ]
        lengths = [*one.lengths, *other.lengths] if c.zero_ignored else []
        yield any_of([*apart, *(("eq", length, 0) for length in lengths)])


# Alone, these kinds have better relaxations and propagators than any expression would give them.
_DECOMPOSITIONS: dict[type, Callable[[Any], Iterable[Expression]]] = {
    Table: _table,
    AllDifferent: _all_different,
    Lex: _lex,
    Precedence: _precedence,
    Channel: _channel,
    NoOverlap: _no_overlap,
}
