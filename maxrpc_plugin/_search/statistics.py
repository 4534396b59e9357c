"""What a search has done, added up over its restarts from scratch and its workers."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

_COUNTERS = (
    "conflicts",
    "restarts",
    "max_depth",
    "learnt_nogoods",
    "restart_nogoods",
    "received_nogoods",
    "maxrpc_calls",
    "maxrpc_removals",
    "maxrpc_refutations",
    "probes",
    "probe_removals",
    "tightenings",
    "symmetric_removals",
    "neighbourhoods",
    "neighbourhood_improvements",
    "local_suggestions",
    "local_improvements",
    "lp_solves",
    "lp_iterations",
    "lp_cuts",
    "lp_refutations",
)
# As the kernel gives them: counters, and two tables of counters. Some may be absent.
Counts = Mapping[str, Any]


def counts_since(before: Counts, now: Counts) -> Counts:
    """Of one kernel. The greatest depth is that of its whole life."""
    changes = {
        name: counts_since(before[name], own) if isinstance(own, Mapping) else own - before[name]
        for name, own in now.items()
        if name in before and name != "max_depth"
    }
    return {**now, **changes}


def work_in(counts: Counts) -> int:
    return sum(counts.get("work", {}).values())


def statistics_of(parts: Sequence[Counts] | None) -> dict[str, Any] | None:
    """The public form, in which the work of each strategy is a share of all work."""
    if parts is None:
        return None
    total: dict[str, Any] = {name: sum(part.get(name, 0) for part in parts) for name in _COUNTERS}
    total["max_depth"] = max((part.get("max_depth", 0) for part in parts), default=0)
    propagations, work = Counter[str](), Counter[str]()
    for part in parts:
        propagations.update(part.get("propagations", {}))
        work.update(part.get("work", {}))
    all_work = work.total()
    total["propagations"] = dict((+propagations).most_common())
    total["work"] = {name: round(own / all_work, 4) for name, own in (+work).most_common()}
    return total


def statistics_lines(statistics: Counts) -> Iterator[str]:
    """As the `d` lines of the XCSP3 competitions."""
    for name in _COUNTERS:
        yield f"d {name.upper().replace('_', ' ')} {statistics[name]}"
    for kind, runs in statistics["propagations"].items():
        yield f"d PROPAGATIONS {kind} {runs}"
    for strategy, share in statistics["work"].items():
        yield f"d WORK {strategy} {share:.1%}"
