"""MaxRPCSolver beside python-constraint's own backtracking solvers, tabulation included."""

from __future__ import annotations

import argparse
import signal
import time
from collections.abc import Callable
from functools import partial
from multiprocessing import Pipe, get_context
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import constraint as host
import problems as p
from measuring import geometric_mean, heading, row, use_one_core

from maxrpc_plugin.adapters.python_constraint import MaxRPCSolver, with_maxrpc


class Case(NamedTuple):
    model: p.Model
    wants_all: bool
    repeats: int = 1  # If there are several, making the problem and the solver is timed too.


GROUPS = {
    "Hard binary": {
        "11 queens, all": Case(partial(p.queens, 11), True),
        "Latin square completion, order 18": Case(partial(p.latin_completion, 18, 140), False),
        "Langford 9, none": Case(partial(p.langford, 9), True),
        "4-colouring of 70 vertices": Case(partial(p.colouring, 70, 310, 4), False),
        "random tables, 28 variables": Case(partial(p.random_tables, 28, 10, 190, 0.26), True),
    },
    "Sums and listing": {
        "coin change, all": Case(partial(p.coins, 400, [1, 5, 10, 25, 50, 100]), True),
        "coin change in floats, all": Case(
            partial(p.coins, 3.0, [0.01, 0.05, 0.1, 0.5, 1.0]), True
        ),
        "shares as fractions, all": Case(p.shares, True),
        "4 by 4 magic square, first": Case(partial(p.magic_square, 4), False),
        "tuning space of lambdas, all": Case(p.tuning_space, True),
        "one predicate on six variables, all": Case(p.wide_predicate, True),
        "nearly free choices, all": Case(p.free_choices, True),
    },
    "Easy first solutions and timetables": {
        "70 queens": Case(partial(p.queens, 70), False),
        "two huge predicates": Case(p.huge_predicate, False),
        "school timetable, 600 lessons": Case(partial(p.lessons, 30, 20), False),
        "800 exams": Case(partial(p.exams, 800), False),
        "roster, 20 nurses": Case(partial(p.roster, 20, 42), False),
        "3,000 tiny problems, all": Case(p.tiny, True, 3000),
        "3,000 tiny sums, first": Case(p.tiny_sum, False, 3000),
        "3,000 tiny chains of lambdas, first": Case(p.tiny_chain, False, 3000),
        "500 tiny problems as strings, first": Case(p.tiny_strings, False, 500),
        "40 easy colourings of 100 vertices": Case(p.easy_colouring, False, 40),
    },
    "Costly predicates and users' classes": {
        "costly chain, first": Case(partial(p.costly_chain, 8, 300, 0.8), False),
        "costly chain, all": Case(partial(p.costly_chain, 6, 14, 0.2), True),
        "costly triples, first": Case(p.costly_triples, False),
        "10 queens and a class, all": Case(p.queens_with_a_class, True),
        "predicate on partial assignments, all": Case(p.partial_budget, True),
    },
    "Tuning spaces as strings": {
        "matrix product": Case(p.matrix_product, True),
        "stencil": Case(p.stencil, True),
        "convolution": Case(p.convolution, True),
        "tiling": Case(p.tiling, True),
        "strict sum": Case(p.strict_sum, True),
    },
}


def _solve(case: Case, solver: Callable[[], Any], limit: float, reply: Connection) -> None:
    def made() -> Any:
        case.model(problem := host.Problem(solver()))
        return problem

    times: list[float] = []
    while len(times) < 3 and sum(times) < 1:
        problems = [made()] if case.repeats == 1 else (made() for _ in range(case.repeats))
        signal.setitimer(signal.ITIMER_REAL, limit)  # It kills: compiled solvers heed no handler.
        started = time.perf_counter()
        for problem in problems:
            found = problem.getSolutions() if case.wants_all else problem.getSolution()
        times.append(time.perf_counter() - started)
        count, found = len(found) if case.wants_all else int(bool(found)), None
    reply.send((min(times), count))


def timed(case: Case, solver: Callable[[], Any], limit: float) -> tuple[float, int | None]:
    """The best of up to three runs, and the number of solutions unless time ran out."""
    answers, reply = Pipe(duplex=False)
    process = get_context("fork").Process(target=_solve, args=(case, solver, limit, reply))
    process.start()
    process.join()
    assert process.exitcode in (0, -signal.SIGALRM)
    return answers.recv() if answers.poll() else (limit, None)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--limit", type=float, default=20, help="seconds for each run")
    options.add_argument("--only", default="", help="part of a model's name or of its group's")
    arguments = options.parse_args()
    limit = arguments.limit
    use_one_core()
    stock = host.BacktrackingSolver, host.OptimizedBacktrackingSolver
    for title, cases in GROUPS.items():
        chosen = {name: case for name, case in cases.items() if arguments.only in f"{title} {name}"}
        if not chosen:
            continue
        columns = "solutions", "stock seconds", "MaxRPCSolver", "at ac", "with_maxrpc"
        heading(f"{title}: times as fast as the better stock solver", "model", *columns)
        gains = []
        for name, case in chosen.items():
            best, better = min((timed(case, kind, limit)[0], n) for n, kind in enumerate(stock))
            ours = MaxRPCSolver, partial(MaxRPCSolver, "ac"), partial(_wrapped, stock[better])
            runs = [timed(case, solver, limit) for solver in ours]
            (count,) = {count for _, count in runs} - {None} or {0}
            gains.append([best / seconds for seconds, _ in runs])
            row(name, f"{count:,}", f"{best:.3g}" + " or more" * (best >= limit), *gains[-1])
        row("geometric mean", "", "", *map(geometric_mean, zip(*gains)))


def _wrapped(kind: type) -> Any:
    return with_maxrpc(kind())


if __name__ == "__main__":
    main()
