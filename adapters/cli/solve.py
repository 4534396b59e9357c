"""`maxrpc solve`."""

from __future__ import annotations

import time
from argparse import Namespace
from collections.abc import Iterable
from contextlib import closing
from itertools import chain

from maxrpc_plugin._backends import Backend, BuiltIn, Driver, SolverError
from maxrpc_plugin._basics import Deadline, OptionError, Options, UnsupportedError, counted
from maxrpc_plugin._search import NO_ANSWER, Kind

from ..cluster import executor_at
from ..terminal import ProgressBar, notice
from ..xcsp3.answers import caveat, free_variables
from ..xcsp3.errors import Unread
from ..xcsp3.files import is_the_same_file
from ..xcsp3.filtering import listener_for
from ..xcsp3.own_block import load_afresh
from ..xcsp3.reader import Instance
from ..xcsp3.solving import advice, other_solver, other_solvers
from .arguments import options_of
from .output import Output

_KINDS: dict[str, Kind] = {"first": "first", "count": "count", "all": "each"}


def run(arguments: Namespace) -> int:
    options = options_of(arguments).for_search()
    if (
        arguments.csv is not None
        and is_the_same_file(arguments.file, arguments.csv)
        and arguments.csv != "-"
    ):
        raise OptionError("--csv would overwrite the instance")
    goal = arguments.goal if arguments.sample is None else "sample"
    if arguments.csv is not None and goal not in ("all", "sample"):
        raise OptionError("--csv needs --all or --sample N")
    output = Output(goal, arguments.json, arguments.stats, arguments.csv)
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
    if output.goal == "sample":
        from .sample import sample

        return sample(instance, arguments, options, deadline, output)
    output.name_the_columns(instance.model.names)
    if instance.model.objective and output.goal != "first":
        raise OptionError(f"--{output.goal} needs an instance without an objective")

    def hand_over(name: str, title: str) -> None:
        bar.close()
        if options.node_limit is not None:
            notice("--node-limit applies only to the built-in search")
        if options.workers is not None and name != "cpsat":
            notice(f"--workers does not apply to {title}")
        if options.level == "optimal":
            output.comment(f"handing over to {title}")

    with executor_at(arguments.scheduler, deadline) as executor, ProgressBar() as bar:
        listener = listener_for(bar, output.improvement)._replace(handover=hand_over)
        backends: Iterable[Backend] = [BuiltIn(options, executor, listener)]
        if solver == "auto":
            backends = chain(backends, other_solvers(instance, options))
        elif solver != "maxrpc":
            backends = [other_solver(solver, instance, options)]
        free = free_variables(instance)
        driver = Driver(instance.model, backends, options, deadline, listener, pinned=free)
        status = _drive(driver, instance, options, output, bar)
    if status and (output.goal == "count" or driver.response.solution is None):
        return status
    if output.goal != "first" and free:
        notice(f"the count leaves out {counted(len(free), 'variable')} in no constraint")
    return _report(driver, instance, output) or status


def _drive(
    driver: Driver, instance: Instance, options: Options, output: Output, bar: ProgressBar
) -> int:
    """Returns the exit status."""
    with driver.response.until_interrupted():
        try:
            with closing(driver.batches(_KINDS[output.goal])) as batches:
                for batch in batches:
                    if not output.as_json:
                        bar.close()
                    output.solutions(batch)
        except UnsupportedError as refusal:
            remedy = advice(driver, instance, options, "--solver ")
            if driver.response.solution is None:
                raise UnsupportedError(f"{instance.name}: {refusal}{remedy}") from None
            bar.close()
            notice(f"error: {instance.name}: {refusal}{remedy}")
            return 2
        except SolverError as failure:
            bar.close()
            notice(f"error: {failure}{advice(driver, instance, options, '--solver ')}")
            return 1
    return 0


def _report(driver: Driver, instance: Instance, output: Output) -> int:
    response = driver.response
    answer = response.answer(instance.seconds)
    if driver.found is None and response.solver == "maxrpc":
        return output.finish(answer, solver="maxrpc")
    is_ours = response.solver == "maxrpc"
    unchecked = [] if is_ours or answer.status == "unknown" else response.unchecked
    if remark := caveat(response.solver, unchecked):
        notice(remark)
    return output.finish(
        answer,
        remark,
        solver=response.solver,
        nodes=answer.nodes if is_ours else None,
        unchecked=[{"constraint": str(c), "reason": why} for c, why in unchecked],
    )
