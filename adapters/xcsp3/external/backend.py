"""ACE, Choco and cosoco, as back ends that we start ourselves."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence

from maxrpc_plugin._backends import Batches, Question, SolverError
from maxrpc_plugin._basics import OutOfTime

from ...terminal import notice
from ..reader import Instance
from .handing import handed_file
from .process import Process, running
from .solutions import warm_start
from .solvers import TITLES, command, flags, own_limit, require_java, warm_start_flags
from .transcript import Transcript


class FileSolver:
    def __init__(self, name: str, instance: Instance, seed: int = 0) -> None:
        self.name, self.title = name, TITLES[name]
        self._instance, self._seed = instance, seed

    def solve(self, question: Question) -> Batches:
        name, instance, start = self.name, self._instance, question.response.solution
        words = [*command(name), "instance.xml"]
        handed = handed_file(name, instance, question)
        files, objective = {"instance.xml": handed.text}, instance.model.objective
        words += flags(name, question.goal.kind != "first" and not objective, self._seed)
        if start and objective and (more := warm_start_flags(name, "start.txt")):
            files["start.txt"], words = warm_start(instance, start), words + more
        transcript = Transcript(name, instance, question, handed.has_our_costs)
        return self._run(words, files, question, transcript)

    def _run(
        self,
        words: Sequence[str],
        files: Mapping[str, str],
        question: Question,
        transcript: Transcript,
    ) -> Batches:
        response, deadline, started = question.response, question.deadline, time.perf_counter()
        if not deadline.left():
            return
        if self._seed and self.name == "cosoco":
            notice("cosoco takes no seed")
        seconds, limit = own_limit(self.name, deadline.left())
        try:
            with running([*words, *limit], files, deadline) as process:
                try:
                    yield from self._follow(process, question, transcript)
                except KeyboardInterrupt:
                    response.was_interrupted = True
                    process.stop()
                    yield from self._follow(process, question, transcript)
        except OSError as error:
            raise SolverError(f"{self.title} could not be run: {error.strerror}") from None
        # Choco says the same after its limit as after the last solution of a count.
        may_be_late = time.perf_counter() - started >= seconds
        transcript.conclude(has_ended=not (process.was_stopped or process.status or may_be_late))
        is_cut_short = process.was_stopped or (may_be_late and transcript.has_a_verdict)
        if not (response.is_complete or is_cut_short):
            require_java(self.name)
            raise SolverError(f"{self.title} crashed: {transcript.complaint(process.status)}")

    def _follow(self, process: Process, question: Question, transcript: Transcript) -> Batches:
        response, lines = question.response, process.lines()
        while True:
            try:
                with question.deadline.moved(0.7).watched():
                    solution = next(filter(None, map(transcript.hear, lines)), None)
            except OutOfTime:
                process.was_stopped, solution = True, None
            if solution is None:
                return
            # A bound that is just a constraint does not tell it to stop.
            if response.cost is not None and response.is_complete and not process.was_stopped:
                process.stop()
            if question.goal.kind in ("each", "all"):
                yield [solution]
