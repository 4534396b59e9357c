"""The built-in search at each level, by family: the same search, the same seeds, one core."""

from __future__ import annotations

from measuring import family, geometric_mean, heading, instances, parser, row, search, use_one_core

from maxrpc_plugin._search import Answer
from maxrpc_plugin.adapters.xcsp3.reader import load

LEVELS = "ac", "lmaxrpc", "maxrpc", "auto"
MEASURES = {
    "Reading, building and search": lambda read, r: read + r.seconds["build"] + r.seconds["search"],
    "Search alone, with filtering at the root": lambda read, r: r.seconds["search"],
    "Nodes, plus one": lambda read, r: r.nodes + 1,
}


Trial = tuple[float, dict[str, Answer]]  # The seconds of reading, and each level's answer.


def grouped(trials: list[tuple[str, float, dict[str, Answer]]]) -> dict[str, list[Trial]]:
    groups: dict[str, list[Trial]] = {}
    for name, read, results in trials:
        groups.setdefault(name, []).append((read, results))
    groups["all"] = [trial[1:] for trial in trials]
    # Neither level alone decides, which would favour the other.
    groups["ac or auto over a second"] = [
        (read, results)
        for read, results in groups["all"]
        if any(results[n].seconds["search"] > 1 for n in ("ac", "auto") if n in results)
    ]
    return {name: own for name, own in groups.items() if own}


def cell(answer: Answer) -> str:
    return f"{'' if answer.complete else 'over '}{answer.seconds['search']:.3f}, {answer.nodes}"


def main() -> None:
    options = parser(__doc__, limit=10)
    options.add_argument("--seeds", type=int, default=3)
    options.add_argument("--search", default="default")
    options.add_argument("--levels", nargs="+", choices=LEVELS[1:], default=LEVELS[1:])
    arguments = options.parse_args()
    levels = ["ac", *arguments.levels]
    use_one_core()
    trials: list[tuple[str, float, dict[str, Answer]]] = []
    heading("Seconds of search, and nodes", "instance", "seed", *levels)
    with instances(arguments.paths) as files:
        for path in files:
            instance = load(str(path))
            search(instance.model, node_limit=0)  # Imports and caches favour no level after this.
            for seed in range(arguments.seeds):
                common = {"seed": seed, "search": arguments.search, "time_limit": arguments.limit}
                results = {level: search(instance.model, level=level, **common) for level in levels}
                if not any(result.complete for result in results.values()):
                    row(path.stem, seed, *["out of time, and left out"] * len(levels))
                    break
                row(path.stem, seed, *map(cell, results.values()))
                trials.append((family(path), instance.seconds, results))
    for title, measure in MEASURES.items():
        heading(f"{title}, over that of ac", "family", "runs", "ac itself", *levels[1:])
        for name, own in grouped(trials).items():
            ac, *rest = (geometric_mean(measure(t, r[level]) for t, r in own) for level in levels)
            row(name, len(own), f"{ac:.3g}", *(mean / ac for mean in rest))
    unfinished = {level: sum(not r[level].complete for _, _, r in trials) for level in levels}
    print("\nOut of time, and counted as far as they got:", unfinished)


if __name__ == "__main__":
    main()
