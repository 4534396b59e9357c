"""The commands and their arguments, in argparse's terms."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from maxrpc_plugin._basics import (
    ALGORITHMS,
    DEFAULT_MEMORY_LIMIT,
    FILTER_LEVELS,
    HEURISTICS,
    SEARCH_LEVELS,
    Options,
)

_PAPER = "the paper's algorithms"


class Argument:
    """`settings` are those of `add_argument`. Flags that share a `dest` exclude each other."""

    def __init__(self, *names: str, heading: str = "", **settings: Any) -> None:
        self.names, self.heading, self.settings = names, heading, settings
        self.dest: str = settings.get("dest", names[-1].lstrip("-").replace("-", "_"))


def _either(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} or {names[-1]}"


def _common(levels: Sequence[str], usual: str) -> list[Argument]:
    return [
        Argument("file", metavar="FILE", help="XCSP3, plain or compressed; - for stdin"),
        Argument("--filter", dest="level", help=f"{_either(levels)} (default: {usual})"),
        Argument("--time-limit", metavar="S", help="stop after S seconds; or 500ms, 5m, 1h"),
        Argument(
            "--memory-limit",
            default=DEFAULT_MEMORY_LIMIT,
            metavar="SIZE",
            help="leave out relations beyond this, such as 500M (default: 1G)",
        ),
        _switch("--json", "json", True, False, "print one JSON object"),
    ]


def _switch(name: str, dest: str, on: object, off: object, purpose: str) -> Argument:
    return Argument(name, dest=dest, action="store_const", const=on, default=off, help=purpose)


_ENGINE = [
    Argument(
        "--engine", heading=_PAPER, default="native", help="native, or python to count checks"
    ),
    Argument("--algorithm", heading=_PAPER, metavar="NAME", help=_either(ALGORITHMS)),
    Argument("--heuristic", heading=_PAPER, metavar="NAME", help=_either(HEURISTICS)),
]
PURPOSES = {
    "filter": "remove values that are in no solution",
    "solve": "find the best solution, or list or count them",
    "explain": "say why a value went, or which constraints conflict",
}
ARGUMENTS = {
    "filter": [
        *_common(FILTER_LEVELS, "maxrpc"),
        Argument("-o", "--output", metavar="OUT", help="write the filtered instance"),
        Argument("--report", metavar="OUT.html", help="write a page on what was removed"),
        *_ENGINE,
    ],
    "solve": [
        *_common(SEARCH_LEVELS, "auto"),
        _switch("--all", "goal", "all", "first", "print every solution"),
        _switch("--count", "goal", "count", "first", "count the solutions"),
        _switch("--stats", "stats", True, False, "print what the built-in search has done"),
        Argument("--search", help="default, or plain for the paper's set-up"),
        Argument("--node-limit", type=int, metavar="N", help="stop after N assignments"),
        Argument("--workers", type=int, metavar="N", help="search on N cores; 0 takes all"),
        Argument("--scheduler", metavar="ADDRESS", help="search on the workers of a Dask cluster"),
        Argument("--seed", type=int, default=0, metavar="N", help="break ties differently"),
        Argument(
            "--solver",
            type=str.lower,
            choices=("auto", "maxrpc", "ace", "choco", "cosoco", "cpsat"),
            default="auto",
            help="auto uses the built-in search where it can, and otherwise filters for the others",
        ),
        *_ENGINE,
    ],
    "explain": [
        *_common(FILTER_LEVELS, "maxrpc"),
        Argument(
            "question",
            nargs="?",
            metavar="VAR=VALUE",
            help="the value to explain; without it, a conflict",
        ),
        Argument(
            "--depth", type=int, default=1, metavar="N", help="explain N steps back (default: 1)"
        ),
    ],
}


def options_of(arguments: SimpleNamespace) -> Options:
    given = vars(arguments)
    return Options(**{name: given[name] for name in Options._fields if name in given})
