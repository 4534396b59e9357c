"""Our words on a model's command line."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from maxrpc_plugin._basics import LEVELS_BY_SEARCH, SEARCH_LEVELS, OptionError

from ..environment import asks_for_our_solver, workers_in
from ..questions import Question
from ._settings import Settings, from_environment

OUR_SOLVERS = ("maxrpc", "cosoco", "cpsat")
_FLAG = re.compile(
    r"--?(filter|explain|soft|report|time-limit|memory-limit|workers|implied|solver)(?:=(.*))?",
    re.S,
)
HELP = """\
usage: python MODEL.py [PyCSP3's options] [--filter LEVEL] [-solver=maxrpc] ...

  --filter LEVEL       remove values: ac, lmaxrpc, maxrpc, smaxrpc, solutions, optimal or auto
  --implied PASSES     what to add for the solver: auto, none, or some of cliques,pairs,cost
  --explain QUESTION   'x[0]=3' says why that value went, conflict why there is no solution,
                       and repair what has to give way
  --soft RULE[=WEIGHT] in a repair, only the statements with this comment or tag may give way
  --report OUT.html    write a page on what was removed
  --time-limit S       for filtering, and for our solvers: seconds, or such as 500ms, 5m or 1h
  --memory-limit SIZE  leave out relations beyond this, such as 500M (default: 1G)
  --workers N          search on N cores; 0 takes all
  -solver=maxrpc       use the built-in search; [maxrpc,limit=10s,seed=1,v] gives it options
  -solver=NAME         cosoco or cpsat; beside --filter, also ace or choco

In the environment, MAXRPC_FILTER, MAXRPC_SOLVER and MAXRPC_WORKERS do what those flags do."""


class Flag(NamedTuple):
    name: str
    value: str
    place: int  # In the command line.
    words: tuple[str, ...]  # As they were typed.

    @property
    def spelling(self) -> str:
        return self.words[0].partition("=")[0]


def solver_name(solving: object) -> str:
    """From "maxrpc" or "[maxrpc,v]"."""
    return solving.strip("[]").split(",")[0].lower() if isinstance(solving, str) else ""


def our_flags(argv: Sequence[str], owned: Collection[str]) -> list[Flag]:
    """A flag that the program has `owned` is ours too only if its value plainly names us."""
    flags = [own for own in _find(argv) if own.spelling not in owned or _names_us(own)]
    for name, is_like_ours in (("filter", _is_like_a_level), ("explain", _is_like_a_question)):
        if not all(is_like_ours(own.value) for own in flags if own.name == name):
            flags = [own for own in flags if own.name != name]
    values = {own.name: own.value for own in flags}
    solver = solver_name(values.get("solver"))
    if solver not in (*OUR_SOLVERS, "ace", "choco"):
        flags = [own for own in flags if own.name != "solver"]
    is_for_us = (
        not {"filter", "explain"}.isdisjoint(values)
        or values.get("report", "").lower().endswith((".html", ".htm"))
        or solver in OUR_SOLVERS
    )
    if not any(own.name == "explain" and _is_close(own.value.lower(), {"repair"}) for own in flags):
        flags = [own for own in flags if own.name != "soft"]
    if is_for_us:
        return flags
    # With only the environment to go by, --workers is likely to be a server's or a test runner's.
    rest = [own for own in flags if own.name != "workers"]
    return rest if rest and not solver and asks_for_our_solver() else []


def settings_of(flags: Sequence[Flag], solving: str | None) -> Settings | None:
    """With what the environment says. `solving` is the solver that has been asked for."""
    values = {own.name: own.value for own in flags}
    inherited = None if "filter" in values else from_environment()
    if not flags and not solving:
        return inherited
    for own in flags:
        if not own.value:
            example = ", as in --filter maxrpc" if own.name == "filter" else ""
            raise OptionError(f"--{own.name} needs a value{example}")
    level = values.get("filter", inherited.options.level if inherited else None)
    limits = values.get("time-limit"), values.get("memory-limit")
    questions = [own.value for own in flags if own.name == "explain"]
    for question in questions:
        Question.read(question)
    workers = workers_in(values["workers"], "--workers") if "workers" in values else None
    return replace(
        Settings.checked(
            level, *limits, values.get("report"), workers, values.get("implied", "auto")
        ),
        filters=level is not None or "report" in values or bool(questions),
        questions=questions,
        soft=[own.value for own in flags if own.name == "soft"],
        from_flags=bool(flags),
        solver=solving if solver_name(solving) in OUR_SOLVERS else None,
    )


def _find(argv: Sequence[str]) -> Iterator[Flag]:
    for place, word in enumerate(argv):
        if place and (flag := _FLAG.fullmatch(word)):
            value, end = flag[2], place + 1
            if value is None and end < len(argv) and not re.match(r"-\D", argv[end]):
                value, end = argv[end], end + 1
            yield Flag(flag[1], value or "", place, tuple(argv[place:end]))


def _names_us(flag: Flag) -> bool:
    return flag.name in ("filter", "solver") and "maxrpc" in flag.value.lower()


def _is_like_a_level(word: str) -> bool:
    word = word.lower()
    if word in (*SEARCH_LEVELS, "rpc", "") or sorted(word) in map(sorted, SEARCH_LEVELS[1:]):
        return True
    # A program's own --filter may well be "solution" or "optional".
    return _is_close(word, set(SEARCH_LEVELS).difference(LEVELS_BY_SEARCH))


def _is_like_a_question(word: str) -> bool:
    return "=" in word or "[" in word or _is_close(word.lower(), {"conflict", "repair"})


def _is_close(word: str, ours: set[str]) -> bool:
    from difflib import get_close_matches

    return bool(get_close_matches(word, ours, cutoff=0.8))
