"""`maxrpc filter` at a usual size and at ten times that, as whole processes."""

from __future__ import annotations

import json
import random
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from generators import array, group, instance
from measuring import MAXRPC, heading, row, run


def sparse(n: int) -> str:
    """A band of triangles, with a unary constraint now and then to start propagation."""
    near = ((i, i + gap) for gap in (1, 2) for i in range(n - gap))
    low = ((i, 2) for i in range(0, n, 7))
    return instance(
        array(n, "0..9"), [group("gt(dist(%0,%1),2)", near), group("lt(%0,%1)", low, 1)]
    )


def sparse_sums(n: int) -> str:
    triples = ((i, i + 1, i + 2) for i in range(0, n - 2, 2))
    return instance(array(n, "0..9"), [group("eq(add(%0,%1,%2),22)", triples, 3)])


def big_table(rows: int) -> str:
    rng = random.Random(0)
    cells = "".join(f"({','.join(map(str, rng.choices(range(99), k=5)))})" for _ in range(rows))
    table = f"<extension> <list> x[] </list> <supports> {cells} </supports> </extension>"
    return instance(array(5, "0..99"), [table])


def all_different(n: int) -> str:
    constraints = ["<allDifferent> x[] </allDifferent>", group("eq(%0,%1)", [(0, 0), (1, 1)], 1)]
    return instance(array(n, f"0..{n - 1}"), constraints)


# What grows, the usual size, and how much more work ten times that size is.
MODELS = {
    "sparse, variables": (sparse, 10_000, 10),
    "sparse sums, variables": (sparse_sums, 10_000, 10),
    "table, rows": (big_table, 100_000, 10),
    "allDifferent, variables": (all_different, 200, 100),
}


def _write(path: Path, make: Callable[[int], str], size: int) -> None:
    path.write_text(make(size))


def main() -> None:
    columns = "size", "seconds", "MB", "10 x: seconds", "10 x: MB", "time grew", "memory grew"
    heading("Whole processes", "model", *columns, "the job grew")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.xml")
        for name, (make, size, growth) in MODELS.items():
            runs = []
            for scale in (1, 10):
                # A child's peak memory starts from its parent's, so this process must stay small.
                with ProcessPoolExecutor(1) as pool:
                    pool.submit(_write, path, make, size * scale).result()
                runs.append(run([MAXRPC, "filter", path, "--json", "-o", "out.xml"], 600))
                summary = json.loads(runs[-1].output)
                assert summary["complete"] and not summary["ignored"], (
                    name,
                    summary["constraints"],
                )
            small, large = runs
            figures = small.seconds, round(small.megabytes), large.seconds, round(large.megabytes)
            grew = large.seconds / small.seconds, large.megabytes / small.megabytes
            row(name, f"{size:,}", *figures, *grew, growth)


if __name__ == "__main__":
    main()
