"""The command's arguments."""

from __future__ import annotations

import os
from argparse import ArgumentParser, HelpFormatter, Namespace

from maxrpc_plugin import __version__
from maxrpc_plugin._basics import (
    ALGORITHMS,
    DEFAULT_MEMORY_LIMIT,
    FILTER_LEVELS,
    HEURISTICS,
    SEARCH_LEVELS,
    Options,
)


def _formatter(prog: str) -> HelpFormatter:
    """The usual one finds the width by way of `shutil`, which is slow to import."""
    try:
        columns = int(os.environ.get("COLUMNS") or os.get_terminal_size().columns)
    except (OSError, ValueError):
        columns = 0
    return HelpFormatter(prog, width=(columns or 80) - 2)


def parser() -> ArgumentParser:
    main = ArgumentParser(
        prog="maxrpc",
        formatter_class=_formatter,
        description="Filter, solve and explain XCSP3 instances with maxRPC.",
    )
    main.add_argument("--version", action="version", version=f"maxrpc-plugin {__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, purpose: str, levels: tuple[str, ...], usual: str) -> ArgumentParser:
        # Without abbreviations, a new option can never break an old command line.
        own = commands.add_parser(
            name, help=purpose, description=purpose, allow_abbrev=False, formatter_class=_formatter
        )
        own.add_argument("file", metavar="FILE", help="XCSP3, plain or compressed; - for stdin")
        own.add_argument("--filter", dest="level", help=f"{_either(levels)} (default: {usual})")
        own.add_argument("--time-limit", metavar="S", help="stop after S seconds; or 500ms, 5m, 1h")
        own.add_argument(
            "--memory-limit",
            default=DEFAULT_MEMORY_LIMIT,
            metavar="SIZE",
            help="leave out relations beyond this, such as 500M (default: 1G)",
        )
        own.add_argument("--json", action="store_true", help="print one JSON object")
        return own

    filtering = command("filter", "remove values that are in no solution", FILTER_LEVELS, "maxrpc")
    filtering.add_argument("-o", "--output", metavar="OUT", help="write the filtered instance")
    filtering.add_argument("--report", metavar="OUT.html", help="write a page on what was removed")
    _add_engine(filtering)

    solving = command(
        "solve", "find the best solution, or list or count them", SEARCH_LEVELS, "auto"
    )
    goals = solving.add_mutually_exclusive_group()
    for goal, purpose in (("all", "print every solution"), ("count", "count the solutions")):
        goals.add_argument(
            f"--{goal}",
            dest="goal",
            action="store_const",
            const=goal,
            default="first",
            help=purpose,
        )
    solving.add_argument("--search", help="default, or plain for the paper's set-up")
    solving.add_argument("--node-limit", type=int, metavar="N", help="stop after N assignments")
    solving.add_argument("--workers", type=int, metavar="N", help="search on N cores")
    solving.add_argument("--seed", type=int, default=0, metavar="N", help="break ties differently")
    solving.add_argument(
        "--solver",
        type=str.lower,
        choices=("auto", "maxrpc", "ace", "choco", "cosoco", "cpsat"),
        default="auto",
        help="auto uses the built-in search where it can, and otherwise filters for the others",
    )
    _add_engine(solving)

    explaining = command(
        "explain",
        "say why a value went, or which constraints conflict",
        FILTER_LEVELS,
        "maxrpc",
    )
    explaining.add_argument(
        "question",
        nargs="?",
        metavar="VAR=VALUE",
        help="the value to explain; without it, a conflict",
    )
    explaining.add_argument(
        "--depth", type=int, default=1, metavar="N", help="explain N steps back (default: 1)"
    )
    return main


def _add_engine(command: ArgumentParser) -> None:
    group = command.add_argument_group("the paper's algorithms")
    group.add_argument("--engine", default="native", help="native, or python to count checks")
    group.add_argument("--algorithm", metavar="NAME", help=_either(ALGORITHMS))
    group.add_argument("--heuristic", metavar="NAME", help=_either(HEURISTICS))


def _either(names: tuple[str, ...]) -> str:
    return f"{', '.join(names[:-1])} or {names[-1]}"


def options_of(arguments: Namespace) -> Options:
    given = vars(arguments)
    return Options(**{name: given[name] for name in Options._fields if name in given})
