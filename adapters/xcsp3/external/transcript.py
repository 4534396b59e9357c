"""What a solver prints. Its solutions are checked, and its run is complete only if it says so."""

from __future__ import annotations

import hashlib
import re

from maxrpc_plugin._backends import Question
from maxrpc_plugin._model import Cost
from maxrpc_plugin._search import Rejected, Solution

from ..errors import excerpt
from ..reader import Instance
from .solutions import SolutionReader
from .solvers import TITLES

# How solvers tell of a fault, the most telling first.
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


class Transcript:
    def __init__(
        self, solver: str, instance: Instance, question: Question, has_our_costs: bool
    ) -> None:
        self._solver, self._question, self._response = solver, question, question.response
        self._objective = instance.model.objective
        self._has_our_costs = has_our_costs and self._objective is not None
        counts = question.goal.kind != "first" and not self._objective
        self._reader = SolutionReader(instance, counts, bool(self._response.unchecked))
        self._seen: set[bytes] = set()
        self._cost: Cost | None = None  # Of the best that it has told.
        self._remarks: list[str] = []
        self._facts: set[str] = set()  # Its `s` and `d` lines.
        self._instantiation = ""
        self.printed = 0  # Solutions, with the repeats.

    def hear(self, line: str) -> Solution | None:
        """Returns a solution that the line ends, if the response has taken it. Raises Rejected."""
        line = re.sub(r"\x1b\[[0-9;]*m", "", line)
        if self._instantiation or "<instantiation" in line:
            self._instantiation += line.removeprefix("v") + " "
            if "</instantiation>" in line:
                text, self._instantiation = self._instantiation, ""
                return self._accept(text)
        elif line.startswith(("s ", "d ")):
            self._facts.add(" ".join(line.split()))
        elif cost := re.match(r"o (-?\d+)(?:\s|$)", line):
            # Choco and cosoco keep their solutions to the end.
            if self._solver != "ace" and self._has_our_costs:
                self._response.announce(int(cost[1]))
        elif line.strip() and not line.startswith(("c solution", "Picked up ", "\tat ")):
            self._remarks[_MOST_REMARKS:] = []
            self._remarks.append(line)
        return None

    def _accept(self, instantiation: str) -> Solution | None:
        # Some print their last solution twice, and ACE one for each value of its own variables.
        self.printed += 1
        solution, stated = self._reader.read(instantiation)
        digest = hashlib.blake2b(repr([*solution.values()]).encode(), digest_size=12).digest()
        response, objective = self._response, self._objective
        if digest in self._seen or (response.is_complete and not objective):
            return None
        self._seen.add(digest)
        if objective and not objective.remark:
            cost = response.cost_of(solution)
            # ACE may state a worse cost than the true one: the bound of a variable of its own.
            if self._has_our_costs and stated is not None and objective.prefers(stated, cost):
                raise Rejected(f"has the cost {cost}, not the one given")
            if self._cost is None or objective.prefers(cost, self._cost):
                self._cost = cost
        return solution if response.add(solution, stated) else None

    def conclude(self, has_ended: bool) -> None:
        """Passes on its claim to have left nothing out. `has_ended` is by itself, and normally."""
        facts, response = self._facts, self._response
        if not self._seen:
            claim = "s UNSATISFIABLE"
        elif self._objective:
            claim = "s OPTIMUM FOUND"
        elif response.wants_one:
            return
        else:
            claim = "d COMPLETE EXPLORATION" if self._solver == "ace" else "s SATISFIABLE"
        is_whole = has_ended or "d COMPLETE EXPLORATION" in facts
        if claim in facts and is_whole and "d INCOMPLETE EXPLORATION" not in facts:
            self._question.conclude(TITLES[self._solver], bool(self._seen), self._cost)

    @property
    def has_a_verdict(self) -> bool:
        return any(fact.startswith("s ") for fact in self._facts)

    @property
    def has_died(self) -> bool:
        """ACE still prints a verdict then."""
        return any(line.lstrip().startswith("! ERROR") for line in self._remarks)

    def complaint(self, status: int | None) -> str:
        text = "\n".join([*self._remarks, *sorted(self._facts)])
        for pattern in _COMPLAINTS:
            if said := pattern.search(text):
                return excerpt(said[0].removeprefix("c "), 200)
        if status and status < 0:
            return f"it was ended by signal {-status}"
        last = f", after {excerpt(self._remarks[-1], 120)!r}" if self._remarks else ""
        return f"it ended with status {status} and no full answer{last}"
