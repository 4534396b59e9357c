"""`maxrpc solve`."""

from __future__ import annotations

import time
from argparse import Namespace
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from maxrpc_plugin import FilterResult
from maxrpc_plugin._basics import Deadline, OptionError, Options, UnsupportedError, counted
from maxrpc_plugin._filter import Findings, run_filter
from maxrpc_plugin._model import Cost
from maxrpc_plugin._search import SearchRun

from ..terminal import ProgressBar, notice
from ..xcsp3.builtin import instantiation, prepare, spelt
from ..xcsp3.reader import Instance, load
from .arguments import options_of

_VERDICTS = {
    "sat": "SATISFIABLE",
    "unsat": "UNSATISFIABLE",
    "optimal": "OPTIMUM FOUND",
    "unknown": "UNKNOWN",
}


class _Output:
    """XCSP3's `s`, `v` and `d` lines, or one JSON object."""

    def __init__(self, arguments: Namespace) -> None:
        self.goal, self.as_json = arguments.goal, arguments.json
        self._listed: list[dict[Hashable, Any]] = []

    def solution(self, solution: dict[Hashable, Any]) -> None:
        """For --all."""
        if self.as_json:
            self._listed.append(solution)
        else:
            print("v", instantiation(solution))

    def improvement(self, cost: Cost) -> None:
        if not self.as_json:
            print("o", spelt(cost), flush=True)

    def finish(self, answer: dict[str, Any], cause: str = "a limit") -> None:
        if self.as_json:
            import json

            print(
                json.dumps(answer | ({"all_solutions": self._listed} if self.goal == "all" else {}))
            )
            return
        print("s", _VERDICTS[answer["status"]])
        if answer["solution"] is not None and self.goal == "first":
            print("v", instantiation(answer["solution"], answer["objective"]))
        if self.goal != "first":
            print("d FOUND SOLUTIONS", answer["solutions"])
        for key in ("nodes", "checks"):
            if answer.get(key) is not None:
                print("d", key.upper(), answer[key])
        if not answer["complete"]:
            proof = "" if answer["objective"] is None else ", so this is not proved to be the best"
            print(f"c {cause} cut the search short{proof}")


def run(arguments: Namespace) -> int:
    options = options_of(arguments).for_search()
    deadline, output = Deadline(options.time_limit), _Output(arguments)
    instance, solver = load(arguments.file), arguments.solver
    if instance.model.objective and output.goal != "first":
        raise OptionError(f"--{output.goal} needs an instance without an objective")
    with ProgressBar() as progress:
        if solver in ("auto", "maxrpc"):
            try:
                solving = prepare(instance, options, deadline, progress)
            except UnsupportedError as obstacle:
                if solver == "maxrpc":
                    raise UnsupportedError(
                        f"{instance.name}: {obstacle}; try --solver ace"
                    ) from None
                notice(f"filtering for ACE, because {obstacle}")
            else:
                return _search(instance, solving, output, progress)
        level = "maxrpc" if options.level == "auto" else options.level
        filtering = run_filter(instance.model, replace(options, level=level), progress, deadline)
    return _hand_over(
        instance, Findings(filtering, instance.seconds), solver, options, deadline, output
    )


def _search(instance: Instance, search: SearchRun, output: _Output, progress: ProgressBar) -> int:
    for message in search.notices:
        notice(message)
    if output.goal == "all":
        if not output.as_json:
            progress.close()
        for solution in search.solutions():
            output.solution(solution)
    elif output.goal == "count":
        search.count()
    elif instance.model.objective:
        for _, cost in search.improvements():
            with progress.aside():
                output.improvement(cost)
    else:
        search.first()
    progress.close()
    if output.goal != "first" and search.pinned:
        notice(f"the count leaves out {counted(len(search.pinned), 'variable')} in no constraint")
    answer = dict(search.answer(instance.seconds)._asdict(), solver="maxrpc")
    if answer["checks"] is None:
        del answer["checks"]
    output.finish(answer, "Ctrl-C" if search.was_interrupted else "a limit")
    return 130 if search.was_interrupted else 0


def _hand_over(
    instance: Instance,
    found: Findings,
    solver: str,
    options: Options,
    deadline: Deadline,
    output: _Output,
) -> int:
    from ..xcsp3 import external
    from ..xcsp3.writer import filtered_text

    filtered = FilterResult(found)
    notice(filtered)
    started = time.perf_counter()
    if solver == "auto" and filtered.status == "unsat":
        solver, answer = "maxrpc", external.Answer("unsat", [], 0, None, True)
    else:
        solver = "ace" if solver == "auto" else solver
        if options.node_limit is not None or options.workers is not None:
            notice(f"--node-limit and --workers do not apply to {external.NAMES[solver]}")
        text = filtered_text(instance, found)
        try:
            answer = external.run(
                solver, instance, text, output.goal, deadline.left(), options.seed
            )
        except external.SolverError as error:
            notice(f"error: {error}")
            return 1
    if answer.objective is not None:
        output.improvement(answer.objective)
    for solution in answer.solutions if output.goal == "all" else ():
        output.solution(solution)
    seconds = filtered.seconds
    searching = seconds.pop("filter") + time.perf_counter() - started
    output.finish(
        {
            "status": answer.status,
            "solution": answer.solutions[0] if answer.solutions else None,
            "solutions": answer.count,
            "nodes": 0 if solver == "maxrpc" else None,
            "complete": answer.complete,
            "seconds": {**seconds, "search": searching},
            "objective": answer.objective,
            "solver": solver,
            **({} if filtered.checks is None else {"checks": filtered.checks}),
        }
    )
    return 0
