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


def reading_seconds(done: Run) -> float:
    """A run that was cut off counts as having read all the time."""
    return float(json.loads(done.output or "{}").get("seconds", {}).get("read", done.seconds))


def summarise(folder: str, pairs: Sequence[Sequence[Run]]) -> None:
    ratios = [now.seconds / before.seconds for before, now in pairs]
    slowest = sorted(pairs, key=lambda pair: pair[0].seconds)[-10:]
    row(
        folder,
        len(pairs),
        geometric_mean(ratios),
        max(ratios),
        geometric_mean(now.seconds / before.seconds for before, now in slowest),
        sum(now.seconds for _, now in pairs) / sum(before.seconds for before, _ in pairs),
    )


def main() -> None:
    options = parser(__doc__, limit=30)
    options.add_argument("--before", required=True, help="the release's maxrpc command")
    options.add_argument("--command", choices=["filter", "solve"], default="filter")
    options.add_argument("--turns", type=int, default=3, help="the best of this many counts")
    arguments = options.parse_args()
    use_one_core()
    pairs: dict[str, list[list[Run]]] = {}
    worse = []
    columns = "before", "now", "seconds before", "now", "reading before", "now"
    heading(f"maxrpc {arguments.command}", "instance", *columns)
    with instances(arguments.paths) as files:
        for path in files:
            words = arguments.command, path, "--json"
            pair = best_of([arguments.before, MAXRPC], words, arguments.turns, arguments.limit)
            old, new = map(outcome, pair)
            row(path.stem, old, new, *(done.seconds for done in pair), *map(reading_seconds, pair))
            pairs.setdefault(path.parent.name, []).append(pair)
            if (
                new > old
                if isinstance(new, int) and isinstance(old, int)
                else old not in (new, "none")
            ):
                worse.append(path.stem)
    columns = "folder", "instances", "mean", "most", "mean on the ten slowest before", "in total"
    heading("Time now, over time before", *columns)
    for folder, own in pairs.items():
        summarise(folder, own)
    print("\nMore values left, or an answer lost:", ", ".join(worse) or "none")


if __name__ == "__main__":
    main()
