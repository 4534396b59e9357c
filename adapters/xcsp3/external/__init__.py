"""Runs another solver. Its solutions are checked, and its run is complete only if it says so."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from maxrpc_plugin._basics import Deadline, OutOfTime, counted
from maxrpc_plugin._model import Cost

from ...terminal import notice
from ..errors import excerpt
from ..reader import Instance
from .answer import Answer, Status, better_of, is_better
from .misreadings import misreading, solvers_for
from .process import Process, running
from .solutions import Checker, Rejected, Solution, Unchecked, counted_from_zero, warm_start
from .solvers import NAMES, SolverError, command, flags, takes_a_seed, warm_start_flags

__all__ = [
    "NAMES",
    "Answer",
    "SolverError",
    "Status",
    "better_of",
    "caveat",
    "checked_output",
    "command",
    "misreading",
    "run",
    "solvers_for",
    "warm_start",
    "warm_start_flags",
]

# How solvers tell of a fault, the most telling first. Python's last line is its error.
_COMPLAINTS = [
    re.compile(pattern, re.M)
    for pattern in (
        r"^Problem:\s*\S.*",
        r"\b[\w.]*(?:Exception|Error)\b:? \S.*",
        r"\b[\w.]*(?:Exception|Error)\b.*",
        r"(?i)^.*(?:missing|error|unsupported|not (?:yet )?(?:supp|impl)|what\(\)|assert).*",
    )
]
_MOST_REMARKS = 400
_PROOFS = "unsat", "optimal"


def run(
    solver: str,
    instance: Instance,
    text: str,
    goal: str = "first",
    deadline: Deadline | None = None,
    seed: int = 0,
    tell: Callable[[Cost], None] | None = None,
    ours: Answer | None = None,
) -> Answer:
    """Solves `text`, the filtered form of `instance`. `goal` is "first", "count" or "all".

    `tell` gets the cost of each better solution. The answer is no worse than `ours`.
    """
    if obstacle := misreading(solver, instance):
        raise SolverError(obstacle)
    words, deadline, ours = command(solver), deadline or Deadline(None), ours or Answer()
    objective = instance.model.objective
    if not deadline.left():
        return better_of(ours, Answer(), objective, NAMES[solver])
    if seed and not takes_a_seed(solver):
        notice(f"{NAMES[solver]} takes no seed")

    def note(cost: Cost) -> None:
        if tell and is_better(objective, cost, ours.objective):
            tell(cost)
        if (
            cost == ours.bound and not process.was_stopped
        ):  # A bound that is just a constraint does not tell it to stop.
            process.stop()

    listener = _Listener(solver, instance, goal, note)
    files = {"instance.xml": counted_from_zero(instance, text)}
    options = flags(solver, goal != "first", seed)
    if objective and ours.solutions and (more := warm_start_flags(solver, "start.txt")):
        files["start.txt"], options = warm_start(instance, ours.solutions[0]), options + more
    try:
        with running([*words, "instance.xml", *options], files, deadline) as process:
            try:
                listener.follow(process, deadline)
            except KeyboardInterrupt:
                listener.was_interrupted = True
                process.stop()
                listener.follow(process, deadline)
    except Rejected as fault:
        raise _wrong(solver, fault) from None
    except OSError as error:
        raise SolverError(f"{NAMES[solver]} could not be run: {error.strerror}") from None
    return better_of(ours, listener.answer(process), objective, NAMES[solver])


def checked_output(solver: str, instance: Instance, output: str, status: Status) -> Answer:
    """For a run that someone else has made, and has taken to have that status."""
    checker, answer = Checker(instance, False), Answer(status, complete=status in _PROOFS)
    for text in re.findall(r"<instantiation.*?</instantiation>", _plain(output), re.S):
        try:
            solution, cost = checker.checked(text.replace("\nv", " "))
        except Rejected as fault:
            raise _wrong(solver, fault) from None
        answer = replace(answer, solutions=[solution], objective=cost)
    if checker.unchecked and status != "unknown":
        notice(caveat(solver, checker.unchecked))
    return answer


def _wrong(solver: str, fault: Rejected) -> SolverError:
    return SolverError(f"{NAMES[solver]} is wrong: its solution {fault}")


def _plain(output: str) -> str:
    return re.sub(r"\x1b\[[0-9;]*m", "", output)


def caveat(solver: str, unchecked: Sequence[Unchecked]) -> str:
    (source, reason), name = unchecked[0], NAMES[solver]
    return (
        f"{counted(len(unchecked), 'constraint')} could not be checked, so this answer rests on "
        f"{name} alone, which may misread what we do not understand, such as {source}: {reason}"
    )


class _Listener:
    def __init__(
        self, solver: str, instance: Instance, goal: str, tell: Callable[[Cost], None] | None
    ) -> None:
        self._solver, self._goal, self._tell = solver, goal, tell
        self._objective = instance.model.objective
        self._checker = Checker(instance, goal != "first")
        self._solutions: list[Solution] = []
        self._seen: set[bytes] = set()
        self._cost: Cost | None = None
        self._remarks: list[str] = []
        self._facts: set[str] = set()  # Its `s` and `d` lines.
        self._instantiation = ""
        self.was_interrupted = False

    def follow(self, process: Process, deadline: Deadline) -> None:
        try:
            with deadline.moved(0.7).watched():
                for line in process.lines():
                    self._hear(_plain(line))
        except OutOfTime:
            process.was_stopped = True

    def _hear(self, line: str) -> None:
        if line.startswith("v "):
            self._instantiation += line[1:]
            if "</instantiation>" in line:
                self._accept(self._instantiation)
                self._instantiation = ""
        elif line.startswith(("s ", "d ")):
            self._facts.add(" ".join(line.split()))
        elif line.strip() and not line.startswith(("o ", "c solution", "Picked up ", "\tat ")):
            self._remarks[_MOST_REMARKS:] = []
            self._remarks.append(line)

    def _accept(self, instantiation: str) -> None:
        # Some print their last solution twice, and ACE one for each value of its own variables.
        solution, cost = self._checker.checked(instantiation)
        digest = hashlib.blake2b(repr([*solution.values()]).encode(), digest_size=12).digest()
        if digest in self._seen:
            return
        self._seen.add(digest)
        if not is_better(self._objective, cost, self._cost):
            return
        if self._goal != "all":
            self._solutions.clear()
        self._solutions.append(solution)
        self._cost = cost
        if self._tell and cost is not None:
            self._tell(cost)

    def answer(self, process: Process) -> Answer:
        facts, found = self._facts, bool(self._solutions)
        has_ended = not process.was_stopped and not process.status
        is_exhausted = (
            "d COMPLETE EXPLORATION" in facts
            if self._solver == "ace"
            else has_ended and "d INCOMPLETE EXPLORATION" not in facts
        )
        status: Status = "sat" if found else "unknown"
        if not found:
            if complete := "s UNSATISFIABLE" in facts and is_exhausted:
                status = "unsat"
        elif self._objective:
            if complete := "s OPTIMUM FOUND" in facts and is_exhausted:
                status = "optimal"
        else:
            complete = self._goal == "first" or ("s SATISFIABLE" in facts and is_exhausted)
        if not complete and not process.was_stopped:
            raise SolverError(f"{NAMES[self._solver]} crashed: {self._complaint(process.status)}")
        unchecked = self._checker.unchecked if status != "unknown" else []
        if unchecked:
            notice(caveat(self._solver, unchecked))
        count = len(self._seen)
        return Answer(
            status, self._solutions, count, self._cost, complete, self.was_interrupted, unchecked
        )

    def _complaint(self, status: int | None) -> str:
        remarks = self._remarks[-1:] if self._solver == "cpsat" else self._remarks
        text = "\n".join([*remarks, *sorted(self._facts)])
        for pattern in _COMPLAINTS:
            if said := pattern.search(text):
                return excerpt(said[0].removeprefix("c "), 200)
        if status and status < 0:
            return f"it was ended by signal {-status}"
        last = f", after {excerpt(remarks[-1], 120)!r}" if remarks else ""
        return f"it ended with status {status} and no full answer{last}"
