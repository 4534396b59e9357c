"""Small predicates on three or more variables, as tables."""

from __future__ import annotations

from itertools import chain, compress, product
from math import prod

from .._model import Predicate, Source
from .program import Program

_MOST_CELLS, _MOST_CELLS_IN_ALL = 2**12, 2**19


class PredicateTables:
    """A table takes more calls than one search would, but propagates more and gives reasons."""

    def __init__(self, program: Program, is_wanted: bool) -> None:
        self._program, self._work = program, program.work
        self._cells_left = _MOST_CELLS_IN_ALL if is_wanted else 0
        self._paid_for: set[object] = set()
        self.waiting: list[tuple[Predicate, Source]] = []

    def take(self, c: Predicate, source: Source) -> bool:
        """Returns whether it is to be posted here. Its variables are listed."""
        if not self._cells_left or len(c.scope) < 3:
            return False
        key, cells = self._key(c), prod(map(self._work.size, c.scope))
        if key not in self._paid_for:
            if cells > min(_MOST_CELLS, self._cells_left - 1):
                return False
            self._paid_for.add(key)
            self._cells_left -= cells
        self.waiting.append((c, source))
        return True

    def post(self, c: Predicate) -> bool:
        """Returns whether it allows a tuple on which the predicate has raised."""
        program, work = self._program, self._work
        scope = list(map(program.by_position, c.scope))

        def tabulate() -> tuple[int, bool]:
            axes = list(map(work.positions, c.scope))
            answers = work.cache.of(c.function, [work.domains[x] for x in c.scope])
            flags, has_raised = answers.tabulate(axes, work.deadline.check, None)
            columns = ([program.positions[x][a] for a in axis] for x, axis in zip(scope, axes))
            return program.block(
                chain.from_iterable(compress(product(*columns), flags))
            ), has_raised

        block, has_raised = program.shared(self._key(c), tabulate)
        program.keep_listed(*scope)
        program.post("supports", scope, block)
        return has_raised

    def _key(self, c: Predicate) -> tuple[object, ...]:
        work = self._work
        return id(c.function), *((work.domains[x], work.alive.get(x)) for x in c.scope)
