"""`maxrpc solve` by way of another solver."""

from __future__ import annotations

import time
from itertools import pairwise

from maxrpc_plugin import FilterResult
from maxrpc_plugin._basics import Deadline, Options, UnsupportedError
from maxrpc_plugin._filter import Findings
from maxrpc_plugin._model import Unknown
from maxrpc_plugin._queries import Filtering
from maxrpc_plugin._search import Answer

from ..terminal import notice
from ..xcsp3 import external
from ..xcsp3.filtering import on_the_terminal
from ..xcsp3.head_start import answer_of, head_start, our_answer, tell_of_settling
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
        instance, started = self._instance, time.perf_counter()
        ours, found = self._go_first()
        solver, answer, status = "maxrpc", ours, 0
        if ours.complete:
            tell_of_settling(ours)
        elif not solvers:
            raise UnsupportedError(f"{instance.name}: {refusal}{self._advice()}")
        elif found and not ours.was_interrupted:
            try:
                text = filtered_text(instance, found, self._deadline)
                solver, answer = self._ask(solvers, text, ours)
            except external.SolverError as error:
                notice(f"error: {error}{self._advice(*solvers)}")
                if ours.objective is None:
                    return 1
                status = 1
        build = found.seconds["build"] if found else 0.0
        rest = time.perf_counter() - started - build
        seconds = {"read": instance.seconds, "build": build, "search": rest}
        checks = FilterResult(found).checks if found else None
        return self._report(solver, answer, seconds, checks, bool(status)) or status

    def _go_first(self) -> tuple[external.Answer, Findings | None]:
        """No domains are needed if the search for a solution has ended the matter."""
        instance, options, wants_one = self._instance, self._options, self._output.goal == "first"
        options = options._replace(level="maxrpc") if options.level == "auto" else options
        is_ahead = options.level == "optimal"
        deadline = self._deadline.halved()
        if is_ahead:
            deadline = head_start(self._deadline, options.time_limit)
        with on_the_terminal(self._output.improvement) as listener:
            filtering = Filtering(instance.model, options, deadline, listener)
            best = filtering.search_first() if is_ahead and wants_one else None
            if best and (best.complete or best.was_interrupted):
                return answer_of(best), None
            found = filtering.findings(instance.seconds)
        notice(found.notice)
        return our_answer(instance, found, wants_one), found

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

    def _ask(
        self, solvers: list[str], text: str, ours: external.Answer
    ) -> tuple[str, external.Answer]:
        """Each in turn, until one does not crash."""
        options, output = self._options, self._output
        if options.node_limit is not None or options.workers is not None:
            notice("--node-limit and --workers apply only to the built-in search")
        if options.level == "optimal":
            output.comment(f"handing over to {external.NAMES[solvers[0]]}")
        request = self._instance, text, output.goal, self._deadline, options.seed
        for solver, following in pairwise(solvers):
            try:
                return solver, external.run(solver, *request, output.improvement, ours)
            except external.SolverError as error:
                notice(f"{error}; trying {external.NAMES[following]}")
        return solvers[-1], external.run(solvers[-1], *request, output.improvement, ours)

    def _report(
        self,
        solver: str,
        own: external.Answer,
        seconds: dict[str, float],
        checks: int | None,
        has_failed: bool,
    ) -> int:
        if self._output.goal == "all":
            self._output.solutions(own.solutions)
        first = own.solutions[0] if own.solutions else None
        answer = Answer(
            own.status, first, own.count, 0, own.complete, seconds, checks, own.objective
        )
        mishap = "the other solver's failure" if has_failed else ""
        return self._output.finish(
            answer._replace(bound=own.bound, was_interrupted=own.was_interrupted, mishap=mishap),
            external.caveat(solver, own.unchecked) if own.unchecked else "",
            solver=solver,
            nodes=0 if solver == "maxrpc" else None,
            unchecked=[{"constraint": str(c), "reason": why} for c, why in own.unchecked],
        )
