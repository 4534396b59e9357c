"""Propagators for allDifferent and lex."""

from __future__ import annotations

from collections import Counter
from itertools import combinations, pairwise

from ..._model import AllDifferent, AllDifferentLists, Lex, Ranges, variables_in
from .expressions import Compiler

_MOST_EDGES_IN_A_MATCHING = 2**18
_MOST_VARIABLES_IN_A_MATCHING = 2000  # It recurses.


def all_different(compiler: Compiler, c: AllDifferent) -> None:
    program = compiler.program
    are_integers = all(compiler.domains[x].is_integer for x in c.variables())
    xs = compiler.variables(c.items, wants_holes=True) if are_integers else _labelled(compiler, c)
    for x, occurrences in Counter(xs).items():
        if occurrences > 1:
            compiler.among(compiler.of(x), Ranges.of(c.exceptions), True)
    program.post("distinct", xs, c.exceptions)
    listed = [x for x in xs if program.is_small(x)]
    edges = sum(len(program.values[x]) for x in listed)
    if (
        not c.exceptions
        and 2 < len(listed) <= _MOST_VARIABLES_IN_A_MATCHING
        and edges <= _MOST_EDGES_IN_A_MATCHING
    ):
        program.post("matching", listed)


def _labelled(compiler: Compiler, c: AllDifferent) -> list[int]:
    """For variables with any values that can be hashed, a number for the value of each."""
    program, labels = compiler.program, dict[object, int]()
    return [
        program.image(
            program.by_position(x),
            [labels.setdefault(key, len(labels)) for key in compiler.domains[x].keys],
        )
        for x in variables_in(c.items)
    ]


def all_different_lists(compiler: Compiler, c: AllDifferentLists) -> None:
    if c.exceptions or len(c.lists[0]) < 2:
        compiler.require_definition(c)
        return
    for xs, ys in combinations(
        [compiler.variables(items, wants_holes=True) for items in c.lists], 2
    ):
        compiler.program.post("lists differ", xs, ys)


def lex(compiler: Compiler, c: Lex) -> None:
    lists = list(map(compiler.variables, c.lists))
    for xs, ys in pairwise(lists if c.order[0] == "l" else lists[::-1]):
        compiler.program.post("lex", xs, ys, c.order[1] == "t")
