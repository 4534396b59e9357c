"""CP-SAT on an XCSP3 file, with no filter or second opinion. It answers as other solvers do.

It takes FILE and a number of workers. Its `c start` line comes once the model has been translated,
which is our work and not CP-SAT's.
"""

from __future__ import annotations

import os
import sys
import time
from importlib import import_module

from maxrpc_plugin._backends import CpSat, Question
from maxrpc_plugin._basics import Deadline, Options
from maxrpc_plugin._model import Cost
from maxrpc_plugin._search import Goal, Response
from maxrpc_plugin.adapters.xcsp3.answers import spelt
from maxrpc_plugin.adapters.xcsp3.reader import load

_VERDICTS = {"sat": "SATISFIABLE", "unsat": "UNSATISFIABLE", "optimal": "OPTIMUM FOUND"}


def tell(cost: Cost) -> None:
    print("o", spelt(cost), flush=True)


def main(path: str, workers: str) -> None:
    import_module("maxrpc_plugin._backends.cpsat.search")
    response = Response(load(path).model, tell)
    response.wants_one, started = True, time.perf_counter()
    batches = CpSat(Options(workers=int(workers))).solve(Question(Goal(), response, Deadline(None)))
    print(f"c start after {time.perf_counter() - started:.3f} s of translating", flush=True)
    list(batches)
    print("s", _VERDICTS.get(response.answer().status, "UNKNOWN"), flush=True)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
