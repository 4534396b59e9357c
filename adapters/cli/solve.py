"""`maxrpc solve`."""

from __future__ import annotations

import time
from argparse import Namespace

from maxrpc_plugin._basics import Deadline, OptionError, Options, UnsupportedError, counted
from maxrpc_plugin._model import Cost
from maxrpc_plugin._search import NO_ANSWER, SearchRun

from ..cluster import executor_at
from ..terminal import ProgressBar, notice
from ..xcsp3.builtin import free_variables, prepare
from ..xcsp3.errors import Unread
from ..xcsp3.own_block import load_afresh
from ..xcsp3.reader import Instance
from .arguments import options_of
from .output import Output


def run(arguments: Namespace) -> int:
    options = options_of(arguments).for_search()
    output = Output(arguments.goal, arguments.json, arguments.stats)
    started = time.perf_counter()
    try:
        return _solve(arguments, options, output)
    except Unread:
        was_interrupted = False
    except KeyboardInterrupt:
        if output.is_finished:
            raise
        was_interrupted = True
    seconds = {"read": time.perf_counter() - started, "build": 0.0, "search": 0.0}
    mishap = "the time limit, while the file was being read,"
    answer = NO_ANSWER._replace(seconds=seconds)
    return output.finish(
        answer._replace(was_interrupted=was_interrupted, mishap=mishap), solver="maxrpc"
    )


def _solve(arguments: Namespace, options: Options, output: Output) -> int:
    solver, deadline = arguments.solver, Deadline(options.time_limit, interrupts=True)
    if arguments.scheduler is not None and solver not in ("auto", "maxrpc"):
        raise OptionError(f"--scheduler is for the built-in search, not for --solver {solver}")
    instance = load_afresh(arguments.file, deadline)
    if not instance.is_whole:
        raise Unread(instance.name)
    if instance.model.objective and output.goal != "first":
        raise OptionError(f"--{output.goal} needs an instance without an objective")
    refusal = None
    if solver in ("auto", "maxrpc"):
        with executor_at(arguments.scheduler, deadline) as executor, ProgressBar() as progress:
            try:
                search = prepare(instance, options, deadline, progress, executor)
            except UnsupportedError as obstacle:
                refusal = obstacle
            else:
                return _search(instance, search, output, progress)
    from .handover import Handover

    return Handover(instance, options, deadline, output).run(solver, refusal)


def _search(instance: Instance, search: SearchRun, output: Output, progress: ProgressBar) -> int:
    def tell(_: object, cost: Cost) -> None:
        with progress.aside():
            output.improvement(cost)

    for message in search.notices:
        notice(message)
    with search.until_interrupted():
        if output.goal == "all":
            if not output.as_json:
                progress.close()
            for batch in search.batches():
                output.solutions(batch)
        elif output.goal == "count":
            search.count()
        elif instance.model.objective:
            search.optimise(tell)
        else:
            search.first()
    progress.close()
    if output.goal != "first" and (free := free_variables(instance)):
        notice(f"the count leaves out {counted(len(free), 'variable')} in no constraint")
    return output.finish(search.answer(instance.seconds), solver="maxrpc")
