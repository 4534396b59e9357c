"""`maxrpc solve`."""

from __future__ import annotations

import time
from collections.abc import Hashable
from types import SimpleNamespace
from typing import Any

from maxrpc_plugin._basics import Deadline, OptionError, Options, UnsupportedError, counted
from maxrpc_plugin._model import Cost
from maxrpc_plugin._search import Answer, SearchRun

from ..terminal import ProgressBar, notice
from ..xcsp3.builtin import instantiation, prepare, spelt
from ..xcsp3.errors import Unread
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

    def __init__(self, arguments: SimpleNamespace) -> None:
        self.goal, self.as_json = arguments.goal, arguments.json
        self._listed: list[dict[Hashable, Any]] = []
        self._cost: Cost | None = None

    def solution(self, solution: dict[Hashable, Any]) -> None:
        """For --all."""
        if self.as_json:
            self._listed.append(solution)
        else:
            print("v", instantiation(solution))

    def improvement(self, cost: Cost) -> None:
        if not self.as_json and cost != self._cost:
            self._cost = cost
            print("o", spelt(cost), flush=True)

    def finish(self, answer: dict[str, Any], cause: str = "a limit") -> None:
        if self.as_json:
            import json

            print(
                json.dumps(answer | ({"all_solutions": self._listed} if self.goal == "all" else {}))
            )
            return
        if answer["objective"] is not None:
            self.improvement(answer["objective"])  # Ctrl-C may have come before its line.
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


def run(arguments: SimpleNamespace) -> int:
    options = options_of(arguments).for_search()
    deadline, output = Deadline(options.time_limit, interrupts=True), _Output(arguments)
    solver = arguments.solver
    try:
        instance = load(arguments.file, deadline)
    except Unread:
        instance = None
    if instance is None or not instance.is_whole:
        seconds = {"read": options.time_limit or 0.0, "build": 0.0, "search": 0.0}
        nothing = Answer("unknown", None, 0, 0, False, seconds, None, None)
        output.finish(_as_dict(nothing, "maxrpc"), "the time limit, while the file was being read,")
        return 0
    if instance.model.objective and output.goal != "first":
        raise OptionError(f"--{output.goal} needs an instance without an objective")
    if solver in ("auto", "maxrpc"):
        with ProgressBar() as progress:
            try:
                search = prepare(instance, options, deadline, progress)
            except UnsupportedError as obstacle:
                if solver == "maxrpc":
                    raise UnsupportedError(
                        f"{instance.name}: {obstacle}; try --solver ace"
                    ) from None
                progress.close()
                notice(f"filtering for another solver, because {obstacle}")
            else:
                return _search(instance, search, output, progress)
    return _hand_over(instance, solver, options, deadline, output)


def _search(instance: Instance, search: SearchRun, output: _Output, progress: ProgressBar) -> int:
    def tell(_: object, cost: Cost) -> None:
        with progress.aside():
            output.improvement(cost)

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
        search.optimise(tell)
    else:
        search.first()
    progress.close()
    if output.goal != "first" and search.pinned:
        notice(f"the count leaves out {counted(len(search.pinned), 'variable')} in no constraint")
    answer = _as_dict(search.answer(instance.seconds), "maxrpc")
    output.finish(answer, "Ctrl-C" if search.was_interrupted else "a limit")
    return 130 if search.was_interrupted else 0


def _as_dict(answer: Answer, solver: str) -> dict[str, Any]:
    fields = answer._asdict() | {"solver": solver}
    if answer.checks is None:
        del fields["checks"]
    return fields


def _hand_over(
    instance: Instance, solver: str, options: Options, deadline: Deadline, output: _Output
) -> int:
    from maxrpc_plugin import FilterResult

    from ..xcsp3 import external
    from ..xcsp3.filtering import filter_instance
    from ..xcsp3.writer import filtered_text

    level = "maxrpc" if options.level == "auto" else options.level
    found = filter_instance(instance, options._replace(level=level), deadline.halved())
    filtered, started = FilterResult(found), time.perf_counter()
    notice(found.notice)
    # CPMpy crashes on the constraint that states a wipe-out.
    if solver in ("auto", "cpsat") and filtered.status == "unsat":
        solver, answer = "maxrpc", external.Answer("unsat", [], 0, None, True)
    else:
        if options.node_limit is not None or options.workers is not None:
            notice("--node-limit and --workers apply only to the built-in search")
        text, tell = filtered_text(instance, found, deadline), output.improvement
        installed = [*filter(external.is_installed, external.NAMES)] or ["ace"]
        solvers = installed if solver == "auto" else [solver]
        for solver in solvers:
            try:
                answer = external.run(
                    solver, instance, text, output.goal, deadline, options.seed, tell
                )
                break
            except external.SolverError as error:
                if solver == solvers[-1]:
                    others = [name for name in installed if name not in solvers]
                    notice(f"error: {error}" + (f"; try --solver {others[0]}" if others else ""))
                    return 1
                notice(f"{error}; trying {external.NAMES[solvers[solvers.index(solver) + 1]]}")
    for solution in answer.solutions if output.goal == "all" else ():
        output.solution(solution)
    seconds = filtered.seconds
    seconds["search"] = seconds.pop("filter") + time.perf_counter() - started
    first = answer.solutions[0] if answer.solutions else None
    whole = Answer(
        answer.status,
        first,
        answer.count,
        0,
        answer.complete,
        seconds,
        filtered.checks,
        answer.objective,
    )
    fields = _as_dict(whole, solver) | {"nodes": 0 if solver == "maxrpc" else None}
    output.finish(fields, "Ctrl-C" if answer.was_interrupted else "a limit")
    return 130 if answer.was_interrupted else 0
