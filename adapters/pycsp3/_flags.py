"""Our words on a model's command line."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import NamedTuple

from maxrpc_plugin._basics import LEVELS_BY_SEARCH, SEARCH_LEVELS, OptionError

from ..questions import Question
from ._settings import Settings, from_environment

OUR_SOLVERS = ("maxrpc", "cosoco", "cpsat")
_FLAG = re.compile(r"--?(filter|explain|report|time-limit|memory-limit|solver)(?:=(.*))?", re.S)
_HELP = """\
usage: python MODEL.py [PyCSP3's options] [--filter LEVEL] [-solver=maxrpc] ...

  --filter LEVEL       remove values: ac, lmaxrpc, maxrpc, smaxrpc, solutions, optimal or auto
  --explain QUESTION   'x[0]=3' says why that value went, and conflict why there is no solution
  --report OUT.html    write a page on what was removed
  --time-limit S       for filtering, and for our solvers: seconds, or such as 500ms, 5m or 1h
  --memory-limit SIZE  leave out relations beyond this, such as 500M (default: 1G)
  -solver=maxrpc       use the built-in search; [maxrpc,limit=10s,seed=1,v] gives it options
  -solver=NAME         beside --filter: ace, choco, cosoco or cpsat

MAXRPC_FILTER=LEVEL in the environment does what --filter does."""


class _Flag(NamedTuple):
    value: str
    places: range  # In the command line.


def solver_name(solving: object) -> str:
    """From "maxrpc" or "[maxrpc,v]"."""
    return solving.strip("[]").split(",")[0].lower() if isinstance(solving, str) else ""


def take_flags(argv: list[str]) -> Settings | None:
    """Takes our words out of `argv`, where PyCSP3 would stumble on them."""
    found = _find(argv)
    if any(flag.value and not _is_like_a_level(flag.value) for flag in found.get("filter", ())):
        del found["filter"]  # It is the program's own.
    if not all(_is_like_a_question(flag.value) for flag in found.get("explain", ())):
        del found["explain"]
    values = {name: flags[-1].value for name, flags in found.items()}
    solver = solver_name(values.get("solver"))
    if "filter" not in values and solver != "maxrpc":
        return from_environment()
    if solver not in (*OUR_SOLVERS, "ace", "choco"):
        found.pop("solver", None)
    if "--help" in argv[1:] or "-h" in argv[1:]:
        print(_HELP)
        raise SystemExit(0)
    for name, flags in found.items():
        if not all(flag.value for flag in flags):
            example = ", as in --filter maxrpc" if name == "filter" else ""
            raise OptionError(f"--{name} needs a value{example}")
    inherited = None if "filter" in values else from_environment()
    level = values.get("filter", inherited.options.level if inherited else None)
    limits = values.get("time-limit"), values.get("memory-limit")
    settings = Settings.checked(level, *limits, values.get("report"))
    questions = [flag.value for flag in found.get("explain", ())]
    for question in questions:
        Question.read(question)
    taken = {place for flags in found.values() for flag in flags for place in flag.places}
    argv[:] = [word for place, word in enumerate(argv) if place not in taken]
    if "solver" in found:
        argv.insert(1, f"-solver={values['solver']}")
    return replace(
        settings,
        filters=level is not None or "report" in values or bool(questions),
        questions=questions,
        from_flags=True,
        solver=values["solver"] if solver in OUR_SOLVERS else None,
    )


def _find(argv: list[str]) -> dict[str, list[_Flag]]:
    found: dict[str, list[_Flag]] = {}
    for place, word in enumerate(argv):
        if place and (flag := _FLAG.fullmatch(word)):
            value, end = flag[2], place + 1
            if value is None and end < len(argv) and not re.match(r"-\D", argv[end]):
                value, end = argv[end], end + 1
            found.setdefault(flag[1], []).append(_Flag(value or "", range(place, end)))
    return found


def _is_like_a_level(word: str) -> bool:
    word = word.lower()
    if word in (*SEARCH_LEVELS, "rpc") or sorted(word) in map(sorted, SEARCH_LEVELS[1:]):
        return True
    # A program's own --filter may well be "solution" or "optional".
    return _is_close(word, set(SEARCH_LEVELS).difference(LEVELS_BY_SEARCH))


def _is_like_a_question(word: str) -> bool:
    return "=" in word or "[" in word or _is_close(word.lower(), {"conflict"})


def _is_close(word: str, ours: set[str]) -> bool:
    from difflib import get_close_matches

    return bool(get_close_matches(word, ours, cutoff=0.8))
