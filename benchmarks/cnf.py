"""A CNF with the same solutions as some constraints, for Ganak and UniGen.

As a script, it gives one of those the CNF in a file, and prints its seconds and its answer.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations, product
from pathlib import Path
from typing import Any


class Cnf:
    """A variable has a literal for each value, and one of two values has just one Boolean."""

    def __init__(self, domains: Sequence[Sequence[Any]]) -> None:
        self._domains, self._literals = domains, list[list[int]]()
        self.booleans, self.clauses = 0, list[list[int]]()
        for values in domains:
            first = self.booleans + 1
            self.booleans += 1 if len(values) == 2 else len(values)
            own = [first, -first] if len(values) == 2 else [*range(first, self.booleans + 1)]
            self._literals.append(own)
            if len(values) != 2:
                self.clauses += [own, *([-a, -b] for a, b in combinations(own, 2))]

    def require(self, scope: Sequence[int], holds: Callable[..., object]) -> None:
        """It takes a clause for each box of forbidden tuples, and not for each tuple."""
        domains = [self._domains[x] for x in scope]
        places = product(*(range(len(own)) for own in domains))
        forbidden = {own for own, row in zip(places, product(*domains)) if not holds(*row)}
        for box in _boxes(forbidden, list(map(len, domains))):
            clause = []
            for x, side in zip(scope, box):
                others = [own for a, own in enumerate(self._literals[x]) if a not in side]
                clause += [-self._literals[x][side[0]]] if len(side) == 1 else others
            self.clauses.append(clause)


def _boxes(tuples: set[tuple[int, ...]], sizes: Sequence[int]) -> Iterator[list[list[int]]]:
    covered = set[tuple[int, ...]]()
    for row in sorted(tuples):
        if row not in covered:
            box = [[a] for a in row]
            for t, size in enumerate(sizes):
                fits = (
                    tuples.issuperset(product(*box[:t], [a], *box[t + 1 :])) for a in range(size)
                )
                box[t] = [a for a, does in enumerate(fits) if does]
            covered.update(product(*box))
            yield box


def main() -> None:
    booleans, clauses = json.loads(Path(sys.argv[1]).read_text())
    if samples := int(sys.argv[2]):
        from pyunigen import Sampler as Peer
    else:
        from pyganak import Counter as Peer
    peer = Peer()
    peer.add_clause([booleans, -booleans])  # The last may be in no other.
    for clause in clauses:
        peer.add_clause(clause)
    every = list(range(1, booleans + 1))
    print("c start", flush=True)
    started = time.perf_counter()
    answer = len(peer.sample(samples, every)[2]) if samples else peer.count()
    print("answer", time.perf_counter() - started, hex(answer))


if __name__ == "__main__":
    main()
