"""Counting with one worker and with more, as whole processes."""

from __future__ import annotations

import argparse
import json
import tempfile
from pathlib import Path

import generators
from measuring import MAXRPC, geometric_mean, heading, row, run

INSTANCES = {
    "queens-15": lambda: generators.queens(15),
    "rand-2-23-23-253": lambda: generators.model_b(23, 23, 253, 0.215, 0),
}


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--workers", type=int, default=2)
    workers = options.parse_args().workers
    heading("Seconds to count", "instance", "solutions", "one", f"{workers} workers", "speed-up")
    gains = []
    with tempfile.TemporaryDirectory() as folder:
        for name, make in INSTANCES.items():
            (path := Path(folder, f"{name}.xml")).write_text(make())
            command = [MAXRPC, "solve", path, "--count", "--json", "--workers"]
            one, many = (run([*command, n], 120) for n in (1, workers))
            (count,) = {json.loads(done.output)["solutions"] for done in (one, many)}
            gains.append(one.seconds / many.seconds)
            row(name, f"{count:,}", one.seconds, many.seconds, gains[-1])
    print(f"\nGeometric mean: {geometric_mean(gains):.2f}")


if __name__ == "__main__":
    main()
