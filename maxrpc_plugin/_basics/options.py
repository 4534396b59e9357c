"""The options of filtering and search, checked in one place."""

import os
from collections.abc import Callable, Sequence
from functools import lru_cache
from numbers import Integral, Real
from typing import Any, NamedTuple

from .errors import OptionError
from .units import seconds, size

LEVELS_BY_SEARCH = ("solutions", "optimal")  # Search goes on from maxRPC.
FILTER_LEVELS = ("ac", "lmaxrpc", "maxrpc", "smaxrpc", *LEVELS_BY_SEARCH)
SEARCH_LEVELS = (*FILTER_LEVELS, "auto")
ENGINES = ("native", "python")
SEARCHES = ("default", "plain")
NATIVE_ALGORITHMS = ("maxrpc3", "maxrpc3rm")
ALGORITHMS = (*NATIVE_ALGORITHMS, "maxrpc1", "maxrpc2", "maxrpcrm", "ac3rm")
HEURISTICS = ("dom", "del_ratio", "wdeg", "dom/wdeg")
PLACES = ("list", "case1", "case2", "case3", "case4")
PASSES = ("cliques", "pairs", "cost")  # Those that add implied constraints, in their order.
DEFAULT_MEMORY_LIMIT = 2**30
_SPELT_AS_TEXT: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(["level", "algorithm", "implied"], str.lower),
    "time_limit": seconds,
    "memory_limit": size,
}


class Options(NamedTuple):
    level: str | None = None
    engine: str = "native"
    algorithm: str | None = None
    heuristic: str | None = None
    time_limit: float | None = None
    memory_limit: int = DEFAULT_MEMORY_LIMIT
    search: str | None = None
    node_limit: int | None = None
    seed: int = 0
    workers: int | None = None
    implied: str = "auto"  # Or "none", or some passes with commas between.

    def parsed(self) -> "Options":
        """With what was given as text, such as "5m" or "maxRPC", in its usual form."""
        texts = {
            name: text for name in _SPELT_AS_TEXT if isinstance(text := getattr(self, name), str)
        }
        return self._replace(**{name: _SPELT_AS_TEXT[name](text) for name, text in texts.items()})

    def for_filtering(self) -> "Options":
        """These options with the defaults of filtering filled in, and checked."""
        return self._replace(level=_given(self.level, "maxrpc")).parsed()._checked(FILTER_LEVELS)

    def for_search(self) -> "Options":
        """These options with the defaults of search filled in, and checked."""
        in_python = self.engine == "python"
        level = _given(self.level, "maxrpc" if in_python or self.algorithm else "auto")
        search = _given(self.search, "plain" if in_python else "default")
        _choose("search", search, SEARCHES)
        if in_python:
            _choose("search", search, ["plain"], "the python engine")
            _choose("number of workers", _given(self.workers, 1), [1], "the python engine")
        return self._replace(level=level, search=search).parsed()._checked(SEARCH_LEVELS)

    def orders(self) -> dict[str, str]:
        """The heuristic for each place that has one. A bare name is the paper's "+H"."""
        if self.heuristic is None:
            return {}
        if "=" not in str(self.heuristic):
            _choose("heuristic", self.heuristic, HEURISTICS)
            return {"list": self.heuristic, "case1": self.heuristic}
        if self.engine == "native":
            _choose("heuristic", self.heuristic, HEURISTICS, "the native engine")
        orders = {}
        for part in self.heuristic.split(","):
            place, _, name = map(str.strip, part.partition("="))
            _choose("place for a heuristic", place, PLACES)
            _choose("heuristic", name, HEURISTICS)
            orders[place] = name
        return orders

    def passes(self) -> Sequence[str]:
        """Those that may run before another solver."""
        if self.implied in ("auto", "none"):
            return PASSES if self.implied == "auto" and self.level != "ac" else ()
        named = [name.strip() for name in str(self.implied).split(",")]
        for name in named:
            if name not in PASSES:
                raise OptionError(
                    f"unknown pass {name!r}; give auto, none, or some of {', '.join(PASSES)}"
                )
        return [name for name in PASSES if name in named]

    def _checked(self, levels: Sequence[str]) -> "Options":
        _choose("level", self.level, levels)
        _choose("engine", self.engine, ENGINES)
        self.passes()
        if self.engine == "python":
            _choose("level", self.level, FILTER_LEVELS[:3], "the python engine")
        if self.algorithm is not None:
            _choose("algorithm", self.algorithm, ALGORITHMS)
            where = f"level {self.level} of the {self.engine} engine"
            _choose("algorithm", self.algorithm, self._algorithms(), where)
        for place in self.orders():
            _choose("place for a heuristic", place, self._places(), self._method())
        _at_least("time limit", self.time_limit, 0, Real)
        _at_least("memory limit", self.memory_limit or 0, 1, Real)
        _at_least("node limit", self.node_limit, 0, Integral)
        _at_least("seed", self.seed, 0, Integral)
        _at_least("number of workers", self.workers, 0, Integral)
        nodes, workers = (own and int(own) for own in (self.node_limit, self.workers))
        # NumPy's integers would overflow.
        return self._replace(node_limit=nodes, workers=workers, seed=int(self.seed or 0))

    def _method(self) -> str:
        return (
            f"{self.algorithm} at level {self.level}" if self.algorithm else f"level {self.level}"
        )

    def _algorithms(self) -> Sequence[str]:
        if self.engine == "native":
            return () if self.level == "ac" else NATIVE_ALGORITHMS
        if self.level == "ac":
            return ("ac3rm",)
        missing = ("ac3rm", "maxrpc1") if self.level == "lmaxrpc" else ("ac3rm",)
        return [name for name in ALGORITHMS if name not in missing]

    def _places(self) -> Sequence[str]:
        return PLACES[: {"ac": 2, "lmaxrpc": 3}.get(self.level or "", 5)]


def checked(purpose: Callable[[Options], Options], *fields: Any) -> Options:
    """`purpose(Options(*fields))`, remembered: checking takes as long as solving a tiny problem."""
    try:
        return _remembered(purpose, *fields)
    except TypeError:  # A field cannot be hashed.
        return purpose(Options(*fields))


@lru_cache(maxsize=64, typed=True)
def _remembered(purpose: Callable[[Options], Options], *fields: Any) -> Options:
    return purpose(Options(*fields))


def cores() -> int:
    """Those that this process may use."""
    own = getattr(os, "sched_getaffinity", None)
    return len(own(0)) if own else os.cpu_count() or 1


def _given(value: Any, default: Any) -> Any:
    return default if value is None else value


def _choose(what: str, value: object, choices: Sequence[object], where: str = "") -> None:
    if any(value == choice for choice in choices):
        return
    complaint = f"{where} has no {what} {value!r}" if where else f"unknown {what} {value!r}"
    remedy = "choose from " + ", ".join(map(str, choices)) if choices else "leave it out"
    raise OptionError(f"{complaint}; {remedy}")


def _at_least(what: str, value: float | None, least: int, kind: type) -> None:
    if value is not None and not (isinstance(value, kind) and value >= least):
        number = "a whole number" if kind is Integral else "a number"
        raise OptionError(f"the {what} must be {number}, {least} or more, not {value!r}")
