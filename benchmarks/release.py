"""This checkout beside an earlier release: whole processes, in turns, on one core.

Install the release in an environment of its own, and give its `maxrpc` as --before.
"""

from __future__ import annotations

import json
from collections.abc import Sequence

from measuring import (
    MAXRPC,
    Run,
    geometric_mean,
    heading,
    instances,
    parser,
    row,
    run,
    use_one_core,
)


def best_of(
    programs: Sequence[str], words: Sequence[object], turns: int, limit: float
) -> list[Run]:
    runs = [[run([program, *words], limit) for program in programs] for _ in range(turns)]
    return [min(own, key=lambda done: done.seconds) for own in zip(*runs)]


def outcome(done: Run) -> object:
    """The values left by a filter, or the status of a search."""
    answer = json.loads(done.output or "{}")
    return answer.get("values_after", answer.get("status", "none"))


def main() -> None:
    options = parser(__doc__, limit=30)
    options.add_argument("--before", required=True, help="the release's maxrpc command")
    options.add_argument("--command", choices=["filter", "solve"], default="filter")
    options.add_argument("--turns", type=int, default=3, help="the best of this many counts")
    arguments = options.parse_args()
    use_one_core()
    ratios: dict[str, list[float]] = {}
    worse = []
    heading(f"maxrpc {arguments.command}", "instance", "before", "now", "seconds before", "now")
    with instances(arguments.paths) as files:
        for path in files:
            words = arguments.command, path, "--json"
            before, now = best_of(
                [arguments.before, MAXRPC], words, arguments.turns, arguments.limit
            )
            old, new = outcome(before), outcome(now)
            row(path.stem, old, new, before.seconds, now.seconds)
            ratios.setdefault(path.parent.name, []).append(now.seconds / before.seconds)
            if new > old if isinstance(old, int) and isinstance(new, int) else new != old:
                worse.append(path.stem)
    heading("Time now, over time before", "folder", "instances", "mean", "most")
    for folder, own in ratios.items():
        row(folder, len(own), geometric_mean(own), max(own))
    print("\nMore values left, or another answer:", ", ".join(worse) or "none")


if __name__ == "__main__":
    main()
