"""Random binary networks, and their closures and solutions straight from the definitions."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np

from maxrpc_plugin import Network

WORD_BORDERS = (1, 2, 7, 8, 9, 16, 17, 32, 33, 63, 64, 65, 127, 128, 129, 130)


@dataclass
class Model:
    sizes: list
    constraints: list  # (x, y, matrix); a pair may come twice, and in either order.

    def __post_init__(self):
        self.relations = {}
        for x, y, matrix in self.constraints:
            self.relations[x, y] = self.relations.get((x, y), True) & matrix
            self.relations[y, x] = self.relations[x, y].T

    def network(self):
        network = Network()
        for x, size in enumerate(self.sizes):
            network.add_variable(x, range(size))
        for x, y, matrix in self.constraints:
            network.add_matrix(x, y, matrix)
        return network

    def full(self):
        return [list(range(size)) for size in self.sizes]

    def closure(self, level, domains=None):
        """The values left to each variable, or None on a wipe-out."""
        domains = self.full() if domains is None else domains
        if level == "smaxrpc":
            return self._singleton_closure(domains)
        alive = [np.isin(np.arange(size), own) for size, own in zip(self.sizes, domains)]
        count = None
        while count != (count := sum(map(np.count_nonzero, alive))):
            for (x, y), allowed in self.relations.items():
                pairs = allowed & alive[y]
                for z in range(len(alive)) if level == "maxrpc" else ():
                    if (x, z) in self.relations and (z, y) in self.relations:
                        witnesses = (self.relations[x, z] & alive[z]).astype(np.float32)
                        pairs &= witnesses @ self.relations[z, y].astype(np.float32) > 0
                alive[x] &= pairs.any(axis=1)
        return [own.nonzero()[0].tolist() for own in alive] if all(map(np.any, alive)) else None

    def _singleton_closure(self, domains):
        while domains := self.closure("maxrpc", domains):
            kept = [
                [a for a in own if self.closure("maxrpc", [*domains[:x], [a], *domains[x + 1 :]])]
                for x, own in enumerate(domains)
            ]
            if kept == domains:
                return domains
            domains = kept
        return None

    def solutions(self):
        rows = np.zeros((1, 0), int)
        for y, size in enumerate(self.sizes):
            fits = np.ones((len(rows), size), bool)
            for x in range(y):
                if (x, y) in self.relations:
                    fits &= self.relations[x, y][rows[:, x]]
            earlier, values = fits.nonzero()
            rows = np.column_stack([rows[earlier], values])
        return list(map(tuple, rows.tolist()))

    def check_level(self, level, before, after):
        """Holds `after`, which is None for a wipe-out, to what `level` promises."""
        if level != "lmaxrpc":
            assert after == self.closure(level, before)
        else:
            assert is_within(self.closure("maxrpc", before), after)
            assert is_within(after, self.closure("ac", before))
            assert after is None or after == self.closure("ac", after)


def is_within(small, large):
    if small is None or large is None:
        return small is None
    return all(set(a) <= set(b) for a, b in zip(small, large))


def random_model(seed, wide=False):
    """Near the point where maxRPC removes values that AC keeps. `wide` crosses word borders."""
    rng = np.random.default_rng(seed)
    n = int(rng.integers(3, 6) if wide else rng.integers(3, 9))
    if wide:
        sizes = rng.choice(WORD_BORDERS[: rng.integers(4, 17)][-5:], n).tolist()
    else:
        sizes = rng.choice([1, 2, 3, 4, 5, 6], n, p=[0.04, 0.12, 0.24, 0.3, 0.2, 0.1]).tolist()
    density, looseness = rng.uniform(0.5, 1), rng.uniform(0.7, 1.5)
    constraints = []
    for pair in combinations(range(n), 2):
        for _ in range(1 + (rng.random() < 0.1) if rng.random() < density else 0):
            x, y = pair if rng.random() < 0.5 else pair[::-1]
            constraints.append((x, y, _random_matrix(rng, sizes[x], sizes[y], looseness)))
    return Model(sizes, constraints)


def _random_matrix(rng, rows, columns, looseness):
    kind, (a, b) = rng.random(), np.indices((rows, columns))
    if kind < 0.08:
        return np.full((rows, columns), kind > 0.003)
    if kind < 0.2:
        return a != b
    if kind < 0.3:
        return abs(a - b) > rng.integers(0, 1 + max(rows, columns) // 3)
    return rng.random((rows, columns)) < min(0.95, 1.3 * looseness / min(rows, columns) ** 0.55)


def hard_model(seed, n=12, d=5, tightness=0.2):
    """Large enough for restarts and nogoods."""
    rng = np.random.default_rng(seed)
    pairs = [pair for pair in combinations(range(n), 2) if rng.random() < 0.7]
    return Model([d] * n, [(x, y, rng.random((d, d)) > tightness) for x, y in pairs])


def queens(n):
    a, b = np.indices((n, n))
    return Model(
        [n] * n, [(x, y, (a != b) & (abs(a - b) != y - x)) for x, y in combinations(range(n), 2)]
    )


def domains_of(result):
    return None if result.status == "unsat" else list(result.domains.values())
