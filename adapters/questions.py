"""A question as it is written on a command line, and its answer."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

from maxrpc_plugin._basics import Deadline, OptionError, Options

if TYPE_CHECKING:
    from maxrpc_plugin._explain import Conflict, Explanation, NoConflict
    from maxrpc_plugin._filter import Findings
    from maxrpc_plugin._model import Model

_USUAL_SECONDS, _SECONDS_AFTER_CTRL_C = 10.0, 0.5


class Question(NamedTuple):
    """It is about one value or, without a name, asks for a "conflict" or a "repair"."""

    name: str = ""
    word: str = "conflict"

    @staticmethod
    def read(text: str) -> Question:
        name, equals, word = ("".join(part.split()) for part in text.partition("="))
        if name.lower() in ("conflict", "repair") and not equals:
            return Question("", name.lower())
        if not (name and equals and word):
            raise OptionError(
                f"ask about a value as VAR=VALUE, or for a conflict or a repair, not {text!r}"
            )
        return Question(name, word)

    @property
    def is_for_a_repair(self) -> bool:
        return self == ("", "repair")

    def value(self, model: Model) -> int | str:
        is_symbolic = model.domains[model.find(self.name)].is_symbolic
        is_number = not is_symbolic and re.fullmatch(r"[+-]?\d{1,99}", self.word)
        return int(self.word) if is_number else self.word

    def answer(
        self, found: Findings, deadline: Deadline, depth: int = 1
    ) -> Explanation | Conflict | NoConflict:
        """For any but a repair."""
        from maxrpc_plugin._explain import Timeline, explain, find_conflict

        from .terminal import ProgressBar

        deadline = time_for_search(found.options, deadline)
        if found.was_interrupted:
            deadline = deadline.within(_SECONDS_AFTER_CTRL_C)
        timeline = Timeline(found)
        with ProgressBar() as progress:
            if not self.name:
                return find_conflict(timeline, deadline, progress)
            value = self.value(found.model)
            return explain(timeline, self.name, value, depth, deadline, progress)


def time_for_search(options: Options, deadline: Deadline) -> Deadline:
    """What is left of the time limit or, if there is none, a while."""
    return deadline.afresh(_USUAL_SECONDS) if options.time_limit is None else deadline


def as_text(answer: Explanation | Conflict | NoConflict) -> str:
    from maxrpc_plugin._explain import NoConflict

    text = str(answer)
    return f"{text[0].upper()}{text[1:]}." if isinstance(answer, NoConflict) else text
