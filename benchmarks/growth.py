"""`maxrpc solve` on pairs of instances, KIND-N and a larger KIND-M, as whole processes."""

from __future__ import annotations

import statistics
from itertools import groupby
from pathlib import Path

from measuring import MAXRPC, heading, instances, parser, row, run, use_one_core


def _kind_and_size(path: Path) -> tuple[str, int]:
    kind, _, size = path.stem.rpartition("-")
    return kind, int(size)


def main() -> None:
    own = parser(__doc__, 60)
    own.add_argument(
        "--turns", type=int, default=5, help="runs of each, of which the median counts"
    )
    arguments = own.parse_args()
    if not arguments.paths:
        own.error("name a folder of pairs")
    use_one_core()
    heading("Seconds", "kind", "size", "smaller", "larger size", "larger", "ratio", "most MB")
    with instances(arguments.paths) as paths:
        ordered = sorted(paths, key=_kind_and_size)
        for kind, pair in groupby(ordered, lambda path: _kind_and_size(path)[0]):
            small, large = pair
            turns = [
                [run([MAXRPC, "solve", path], arguments.limit) for path in (small, large)]
                for _ in range(arguments.turns)
            ]
            assert all(one.verdict == "sat" for turn in turns for one in turn), kind
            short, long = (statistics.median(one.seconds for one in side) for side in zip(*turns))
            sizes = [f"{_kind_and_size(path)[1]:,}" for path in (small, large)]
            row(kind, sizes[0], short, sizes[1], long, long / short, round(turns[0][1].megabytes))


if __name__ == "__main__":
    main()
