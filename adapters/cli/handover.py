"""`maxrpc solve` by way of another solver."""

from __future__ import annotations

import time
from itertools import pairwise

from maxrpc_plugin import FilterResult
from maxrpc_plugin._basics import Deadline, Options, UnsupportedError
from maxrpc_plugin._model import Unknown
from maxrpc_plugin._search import Answer

from ..terminal import notice
from ..xcsp3 import external
from ..xcsp3.filtering import filter_instance
from ..xcsp3.reader import Instance
from ..xcsp3.writer import filtered_text
from .output import Output


class Handover:
    def __init__(
        self, instance: Instance, options: Options, deadline: Deadline, output: Output
    ) -> None:
        self._instance, self._options = instance, options
        self._deadline, self._output = deadline, output

    def run(self, solver: str, refusal: UnsupportedError | None) -> int:
        """`refusal` is that of the built-in search, if it has been asked."""
        solvers = self._solvers(solver, refusal)
        instance, options = self._instance, self._options
        level = "maxrpc" if options.level == "auto" else options.level
        found = filter_instance(instance, options._replace(level=level), self._deadline.halved())
        filtered, started = FilterResult(found), time.perf_counter()
        notice(found.notice)
        # CPMpy crashes on the constraint that states a wipe-out.
        if solver in ("auto", "cpsat") and filtered.status == "unsat":
            solver, answer = "maxrpc", external.Answer("unsat", [], 0, None, True)
        elif not solvers:
            raise UnsupportedError(f"{instance.name}: {refusal}{self._advice()}")
        else:
            try:
                solver, answer = self._ask(solvers, filtered_text(instance, found, self._deadline))
            except external.SolverError as error:
                notice(f"error: {error}{self._advice(*solvers)}")
                return 1
        seconds = filtered.seconds
        seconds["search"] = seconds.pop("filter") + time.perf_counter() - started
        return self._report(solver, answer, seconds, filtered.checks)

    def _solvers(self, solver: str, refusal: UnsupportedError | None) -> list[str]:
        instance = self._instance
        if solver == "maxrpc":
            raise UnsupportedError(f"{instance.name}: {refusal}{self._advice()}")
        if solver == "auto":
            if solvers := external.solvers_for(instance):
                notice(f"filtering for another solver, because {refusal}")
            return solvers
        if obstacle := external.misreading(solver, instance):
            is_understood = not any(isinstance(c, Unknown) for c in instance.model.constraints)
            advice = "; use --solver maxrpc" if is_understood else self._advice()
            raise UnsupportedError(f"{instance.name}: {obstacle}{advice}")
        return [solver]

    def _advice(self, *tried: str) -> str:
        solvers = external.solvers_for(self._instance)
        if not solvers:
            return f"; no other solver will do, as {external.misreading('ace', self._instance)}"
        others = [name for name in solvers if name not in tried]
        return f"; try --solver {others[0]}" if others else ""

    def _ask(self, solvers: list[str], text: str) -> tuple[str, external.Answer]:
        """Each in turn, until one does not crash."""
        options, output = self._options, self._output
        if options.node_limit is not None or options.workers is not None:
            notice("--node-limit and --workers apply only to the built-in search")
        request = self._instance, text, output.goal, self._deadline, options.seed
        for solver, following in pairwise(solvers):
            try:
                return solver, external.run(solver, *request, output.improvement)
            except external.SolverError as error:
                notice(f"{error}; trying {external.NAMES[following]}")
        return solvers[-1], external.run(solvers[-1], *request, output.improvement)

    def _report(
        self, solver: str, own: external.Answer, seconds: dict[str, float], checks: int | None
    ) -> int:
        if self._output.goal == "all":
            self._output.solutions(own.solutions)
        first = own.solutions[0] if own.solutions else None
        answer = Answer(
            own.status, first, own.count, 0, own.complete, seconds, checks, own.objective
        )
        bound = own.objective if own.status == "optimal" else None
        return self._output.finish(
            answer._replace(bound=bound, was_interrupted=own.was_interrupted),
            external.caveat(solver, own.unchecked) if own.unchecked else "",
            solver=solver,
            nodes=0 if solver == "maxrpc" else None,
            unchecked=[{"constraint": str(c), "reason": why} for c, why in own.unchecked],
        )
