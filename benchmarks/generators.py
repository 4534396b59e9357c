"""Seeded XCSP3 instances of the paper's classes, so that the benchmarks run with no corpus.

python benchmarks/generators.py FOLDER [--seeds N]
"""

from __future__ import annotations

import argparse
import math
import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from pathlib import Path

Pair = tuple[int, int]


def instance(variables: str, constraints: Iterable[str]) -> str:
    body = "\n".join(constraints)
    return (
        f'<instance format="XCSP3" type="CSP">\n<variables>\n{variables}\n</variables>\n'
        f"<constraints>\n{body}\n</constraints>\n</instance>\n"
    )


def array(size: int, values: str) -> str:
    return f'<array id="x" size="[{size}]"> {values} </array>'


def group(expression: str, rows: Iterable[Sequence[int]], variables: int = 2) -> str:
    """In each row, the first few numbers are indices of x and the rest are constants."""
    lines = (
        " ".join([*(f"x[{i}]" for i in row[:variables]), *map(str, row[variables:])])
        for row in rows
    )
    arguments = "".join(f"<args> {line} </args>\n" for line in lines)
    return f"<group>\n<intension> {expression} </intension>\n{arguments}</group>"


def _random_tables(
    n: int, d: int, edges: Iterable[Pair], tightness: float, rng: random.Random
) -> str:
    pairs = list(product(range(d), repeat=2))

    def table(i: int, j: int) -> str:
        rows = "".join(f"({a},{b})" for a, b in sorted(rng.sample(pairs, round(tightness * d * d))))
        return (
            f"<extension> <list> x[{i}] x[{j}] </list> <conflicts> {rows} </conflicts> </extension>"
        )

    return instance(array(n, f"0..{d - 1}"), [table(i, j) for i, j in edges])


def model_b(n: int, d: int, edges: int, tightness: float, seed: int) -> str:
    """Exactly so many edges, each forbidding exactly that share of the pairs."""
    rng = random.Random(seed)
    chosen = sorted(rng.sample(list(combinations(range(n), 2)), edges))
    return _random_tables(n, d, chosen, tightness, rng)


def geometric(n: int, d: int, reach: float, tightness: float, seed: int) -> str:
    """Random points in the unit square, constrained if they are within reach of each other."""
    rng = random.Random(seed)
    points = [(rng.random(), rng.random()) for _ in range(n)]
    near = [
        (i, j) for i, j in combinations(range(n), 2) if math.dist(points[i], points[j]) <= reach
    ]
    return _random_tables(n, d, near, tightness, rng)


def latin_square(order: int, rng: random.Random) -> list[list[int]]:
    """Row by row, each a random perfect matching of columns to the symbols that they lack."""
    square: list[list[int]] = []
    lacking = [list(range(order)) for _ in range(order)]

    def match(column: int, taker: dict[int, int], seen: set[int]) -> bool:
        for symbol in rng.sample(lacking[column], len(lacking[column])):
            if symbol not in seen:
                seen.add(symbol)
                if symbol not in taker or match(taker[symbol], taker, seen):
                    taker[symbol] = column
                    return True
        return False

    for _ in range(order):
        taker: dict[int, int] = {}
        for column in range(order):
            match(column, taker, set())
        square.append(sorted(taker, key=taker.__getitem__))
        for symbol, column in taker.items():
            lacking[column].remove(symbol)
    return square


def quasigroup(order: int, holes: int, seed: int) -> str:
    """A Latin square with holes punched in it, so that it can be completed."""
    rng = random.Random(seed)
    cells = [symbol for row in latin_square(order, rng) for symbol in row]
    given = sorted(rng.sample(range(len(cells)), len(cells) - holes))
    in_line = (
        (i, j)
        for i, j in combinations(range(len(cells)), 2)
        if i // order == j // order or i % order == j % order
    )
    constraints = [
        group("eq(%0,%1)", [(i, cells[i]) for i in given], 1),
        group("ne(%0,%1)", in_line),
    ]
    return instance(array(len(cells), f"0..{order - 1}"), constraints)


def queens(n: int) -> str:
    rows = [(i, j, j - i) for i, j in combinations(range(n), 2)]
    return instance(array(n, f"0..{n - 1}"), [group("and(ne(%0,%1),ne(dist(%0,%1),%2))", rows)])


def frequency_assignment(links: int, channels: int, reach: float, seed: int) -> str:
    """A link has two frequencies a fixed way apart, and nearby links keep their distance."""
    rng = random.Random(seed)
    points = [(rng.random(), rng.random()) for _ in range(2 * links)]
    duplex = [(2 * link, 2 * link + 1, channels // 2) for link in range(links)]
    apart = [
        (i, j, int(3 * (1 - distance / reach)))
        for i, j in combinations(range(2 * links), 2)
        if (distance := math.dist(points[i], points[j])) < reach and i // 2 != j // 2
    ]
    constraints = [group("eq(dist(%0,%1),%2)", duplex), group("gt(dist(%0,%1),%2)", apart)]
    return instance(array(2 * links, f"0..{channels - 1}"), constraints)


def standard_set(seeds: int) -> Iterator[tuple[str, str]]:
    """Names and texts, at sizes that the Python engine solves in seconds."""
    for seed in range(seeds):
        yield f"rand-2-25-8-200-{seed}", model_b(25, 8, 200, 0.22, seed)
        yield f"geo-30-10-{seed}", geometric(30, 10, 0.6, 0.22, seed)
        yield f"qwh-15-106-{seed}", quasigroup(15, 106, seed)
        yield f"queens-{20 + 5 * seed}", queens(20 + 5 * seed)
        yield f"fap-40-20-{seed}", frequency_assignment(40, 20, 0.2, seed)


def write(folder: Path, seeds: int) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in standard_set(seeds):
        (folder / f"{name}.xml").write_text(text)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    write(arguments.folder, arguments.seeds)
