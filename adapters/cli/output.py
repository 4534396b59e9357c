"""What `maxrpc solve` prints: XCSP3's `o`, `s`, `v` and `d` lines, or one JSON object."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Iterable, Sequence
from contextlib import redirect_stdout
from typing import Any

from maxrpc_plugin._model import Cost
from maxrpc_plugin._search import Answer, statistics_lines

from ..signals import interruptions
from ..xcsp3.answers import instantiation, spelt

_VERDICTS = {
    "sat": "SATISFIABLE",
    "unsat": "UNSATISFIABLE",
    "optimal": "OPTIMUM FOUND",
    "unknown": "UNKNOWN",
}
_LISTS = {"all": "all_solutions", "sample": "samples"}  # Their keys in the JSON.


class Output:
    """`goal` is "first", "count", "all" or "sample". The last two may go to a `csv` file."""

    def __init__(
        self, goal: str, as_json: bool, with_statistics: bool = False, csv: str | None = None
    ) -> None:
        self._sheet = None
        if csv is not None:
            from .sheet import Sheet

            self._sheet = Sheet(csv)
        self._with_statistics = with_statistics
        self.goal, self.as_json = goal, as_json
        self._solutions: list[dict[Hashable, Any]] = []
        self._count = 0
        self.is_finished = False
        self._cost: Cost | None = None

    def name_the_columns(self, names: Sequence[Hashable]) -> None:
        if self._sheet:
            self._sheet.add(names)

    def solutions(self, solutions: Iterable[dict[Hashable, Any]]) -> None:
        """For --all and --sample."""
        with interruptions.held():
            for solution in solutions:
                self._count += 1
                if self._sheet:
                    self._sheet.add(solution.values())
                elif self.as_json:
                    self._solutions.append(solution)
                else:
                    print("v", instantiation(solution))

    def improvement(self, cost: Cost) -> None:
        if not self.as_json and cost != self._cost:
            with interruptions.held():
                self._cost = cost
                print("o", spelt(cost), flush=True)

    def comment(self, text: str) -> None:
        if not self.as_json and not self._sheet:
            print("c", text, flush=True)

    def finish(self, answer: Answer, remark: str = "", **fields: Any) -> int:
        """`fields` add to the answer's. Returns the exit status."""
        if self.goal in _LISTS:
            answer = answer._replace(solutions=self._count)
        fields = answer.public_fields() | fields
        if answer.checks is None:
            del fields["checks"]
        with interruptions.held():
            self.is_finished = True
            getattr(sys, "set_int_max_str_digits", int)(0)  # A count may have any number.
            if self._sheet and (self._count or answer.complete):
                self._sheet.write()
            is_taken = self._sheet and self._sheet.is_standard_output
            with redirect_stdout(sys.stderr if is_taken else sys.stdout):
                if self.as_json:
                    self._print_json(fields)
                else:
                    self._print_lines(answer, fields, remark)
            sys.stdout.flush()
        return 130 if answer.was_interrupted else 0

    def _print_json(self, fields: dict[str, Any]) -> None:
        import json

        has_a_list = self.goal in _LISTS and not self._sheet
        print(json.dumps(fields | ({_LISTS[self.goal]: self._solutions} if has_a_list else {})))

    def _print_lines(self, answer: Answer, fields: dict[str, Any], remark: str) -> None:
        if fields["objective"] not in (None, self._cost):  # A signal has come before its line.
            print("o", spelt(fields["objective"]))
        print("s", _VERDICTS[fields["status"]])
        if fields["solution"] is not None and self.goal == "first":
            print("v", instantiation(fields["solution"], fields["objective"]))
        if self.goal != "first":
            print(
                "d SAMPLES" if self.goal == "sample" else "d FOUND SOLUTIONS", fields["solutions"]
            )
        for key in ("nodes", "checks"):
            if fields.get(key) is not None:
                print("d", key.upper(), fields[key])
        if self._with_statistics and fields["statistics"]:
            print(*statistics_lines(fields["statistics"]), sep="\n")
        if not fields["complete"]:
            doubt = "" if answer.objective is None else ", so this is not proved to be the best"
            print(f"c {interruptions.cause_of(answer)} cut the search short{doubt}{answer.proof}")
        if remark:
            print("c", remark)
