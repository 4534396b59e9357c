"""What gives way in a repair, as the user gets it."""

from __future__ import annotations

from typing import Any

from .._model import Source
from .._questions import Repaired
from .layout import layout


class Violations(list[tuple[Source, Any]]):
    """Each constraint with the amount by which it is violated. `str()` lays them out by rule."""

    def __str__(self) -> str:
        remarks = [f"off by {amount}" for _, amount in self]
        return "\n".join(layout([source for source, _ in self], (), remarks))


def repair_text(repaired: Repaired) -> str:
    answer, violated, _ = repaired
    cause = "Ctrl-C came" if answer.was_interrupted else "The time limit ran out"
    if answer.status == "unsat":
        return "There is no repair: the rules that are not soft cannot all hold."
    if violated is None:
        return f"{cause} before search found a repair."
    if not violated:
        return "The model has a solution, so nothing has to give way."
    if answer.complete:
        return f"The least repair costs {answer.objective}. These give way:\n{Violations(violated)}"
    floor = f" None costs less than {answer.bound}." if answer.bound else ""
    heading = f"The best repair found costs {answer.objective}. These give way:"
    return f"{heading}\n{Violations(violated)}\n{cause}, and a cheaper one may exist.{floor}"
