"""Conflicts, repairs and ranked optima on real models, beside CP-SAT by CPMpy. One core each.

A model is made infeasible by seeded wishes, each for a value that arc consistency leaves. A
conflict may have any of its constraints. A repair gives up the fewest wishes. The second cost is
the weight of the wishes that are not met. The files are taken in a seeded order, one of a family,
until there are ten of which both sides find a solution, or for the ranking an optimum, in a fifth
of the limit.

CPMpy runs under `--peer`, and is charged only for the time inside CP-SAT. We are charged for all
but reading the file. A run that reaches the limit counts as that.
"""

from __future__ import annotations

import json
import random
import re
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from measuring import heading, instances, kept_rows, parser, row, use_one_core

from maxrpc_plugin import Network, Solver, filter_domains, solve
from maxrpc_plugin._basics import Deadline, Options
from maxrpc_plugin._explain import shrink_by_search
from maxrpc_plugin.adapters.xcsp3.reader import load

MODELS, WISHES = 10, 40
# Where the filter refutes a model, its conflict is minimal only for the filter.
TASKS = "conflict", "conflict by search", "repair", "ranking"
Wish = tuple[str, int, int]  # A name, a value and a weight.


def network_of(path: Path, keeps_the_objective: bool = False) -> Network:
    network = Network()
    network._model = model = load(str(path)).model
    model.objective = model.objective if keeps_the_objective else None
    return network


def wishes_for(path: Path) -> list[Wish]:
    rng, network = random.Random(path.name), network_of(path)
    domains, model = filter_domains(network, "ac").domains, network._model
    names = [str(model.names[x]) for x in sorted(model.constrained_variables())]
    names = [name for name in names if len(domains[name]) > 1 and not name.startswith("aux_gb")]
    chosen = rng.sample(names, min(WISHES, len(names)))
    return [(name, rng.choice(domains[name]), rng.randint(1, 9)) for name in chosen]


def with_wishes(path: Path, wishes: Sequence[Wish]) -> Network:
    network = network_of(path)
    for name, value, _ in wishes:
        network.add_table([name], [value], name="wish")
    return network


def ours(task: str, path: Path, wishes: Sequence[Wish], limit: float) -> tuple[float, Any]:
    """The seconds, and the answer if it is complete."""
    network = network_of(path, True) if task == "ranking" else with_wishes(path, wishes)
    started, answer = time.perf_counter(), None
    if task == "conflict":
        result = filter_domains(network, time_limit=limit)
        conflict = result.conflict(max(0.0, limit - (time.perf_counter() - started)))
        answer = len(conflict.constraints) if conflict.minimal else None
    elif task == "conflict by search":
        conflict = shrink_by_search(network._model, Options(), 0, Deadline(limit), None)
        answer = len(conflict.constraints) if conflict.minimal else None
    elif task == "repair":
        repaired = Solver(network).repair({"wish": 1}, time_limit=limit)
        answer = repaired.objective if repaired.complete else None
    else:
        answer = _ranked(network, wishes, limit)
    return min(limit, time.perf_counter() - started), answer


def _ranked(network: Network, wishes: Sequence[Wish], limit: float) -> Any:
    """As a file with two objectives states them."""
    model = network._model
    first = model.objective
    assert first is not None
    misses = [("mul", w, ("ne", ("var", model.index[name]), v)) for name, v, w in wishes]
    terms = [first.expression, ("add", 0, *misses)]
    model.objective = first._replace(kind="lex", terms=terms, opposed=(1,) * first.maximize)
    result = Solver(network).solve(time_limit=limit)
    return result.objectives if result.complete else None


def theirs(python: str, task: str, path: Path, wishes: Sequence[Wish], limit: float) -> Any:
    command = [python, Path(__file__).with_name("by_cpmpy.py"), task, path, str(limit)]
    try:
        done = subprocess.run(
            command,
            input=json.dumps(wishes),
            capture_output=True,
            text=True,
            timeout=20 + 5 * limit,
        )
        return json.loads(done.stdout.splitlines()[-1])
    except (subprocess.TimeoutExpired, IndexError, ValueError):
        return None


def eligible(files: Sequence[Path], is_ranked: bool, arguments: Any) -> Iterator[Path]:
    families, limit = set(), arguments.limit / 5
    for path in random.Random(arguments.seed).sample(files, len(files)):
        family, network = re.split("[-_]", path.stem)[0], network_of(path, is_ranked)
        has_its_objective = (network._model.objective is not None) == is_ranked
        if family in families or not has_its_objective or len(families) == MODELS:
            continue
        if solve(network, time_limit=limit).status != ("optimal" if is_ranked else "sat"):
            continue
        wishes = wishes_for(path)
        if not all(type(value) is int for _, value, _ in wishes) or not wishes:
            continue
        if not is_ranked and solve(with_wishes(path, wishes), time_limit=limit).status != "unsat":
            continue
        check = "optimum" if is_ranked else "solution"
        if (theirs(arguments.peer, check, path, wishes, limit) or [0, None])[1] is not None:
            families.add(family)
            yield path


def main() -> None:
    options = parser(__doc__, limit=10)
    options.add_argument("--peer", default=sys.executable, help="a Python with cpmpy and pycsp3")
    options.add_argument("--seed", type=int, default=0)
    options.add_argument("--rows", type=Path, default=Path("build/questions.jsonl"))
    options.add_argument("--tasks", nargs="+", choices=TASKS, default=TASKS)
    arguments = options.parse_args()
    use_one_core()
    with instances(arguments.paths) as files:
        by_name = {path.stem: path for path in files}

        def choose(kinds: list[bool]) -> Iterator[list[str]]:
            return ([path.stem for path in eligible(files, own, arguments)] for own in kinds)

        keys = {f"{kind} {arguments.seed}": kind == "ranked" for kind in ("infeasible", "ranked")}
        infeasible, ranked = kept_rows(arguments.rows, keys, choose).values()
        for task in arguments.tasks:
            names = ranked if task == "ranking" else infeasible
            compare(task, [by_name[name] for name in names], arguments)


def compare(task: str, paths: Sequence[Path], arguments: Any) -> None:
    limit, wins, kind = arguments.limit, 0, task.split()[0]

    def measure(own: list[Path]) -> Iterator[Any]:
        return (theirs(arguments.peer, kind, path, wishes_for(path), limit) for path in own)

    peers = kept_rows(arguments.rows, {f"{kind} {path.stem}": path for path in paths}, measure)
    heading(f"{task}: seconds, and the answer", "model", "ours", "", "CP-SAT", "")
    for path, peer in zip(paths, peers.values()):
        seconds, answer = ours(task, path, wishes_for(path), limit)
        row(
            path.stem,
            f"{seconds:.3f}",
            answer,
            *((f"{peer[0]:.3f}", peer[1]) if peer else ("fails", "")),
        )
        wins += bool(peer and answer is not None and seconds < peer[0])
    print(f"\nWe are faster on {wins} of the {sum(map(bool, peers.values()))} that CPMpy can do.")


if __name__ == "__main__":
    main()
