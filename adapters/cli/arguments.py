"""The commands and their arguments."""

from argparse import ArgumentParser, HelpFormatter, Namespace
from collections.abc import Sequence
from functools import partial

from maxrpc_plugin import __version__
from maxrpc_plugin._basics import (
    ALGORITHMS,
    DEFAULT_MEMORY_LIMIT,
    FILTER_LEVELS,
    HEURISTICS,
    PASSES,
    SEARCH_LEVELS,
    Options,
)

# To ask the terminal for its width, argparse would import shutil, which takes 4 ms of every run.
_FORMATTER = partial(HelpFormatter, width=80)


def parser() -> ArgumentParser:
    main = ArgumentParser(
        prog="maxrpc",
        description="Filter, solve and explain XCSP3 instances with maxRPC.",
        formatter_class=_FORMATTER,
    )
    main.add_argument("--version", action="version", version=f"maxrpc-plugin {__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose, add_arguments in (
        ("filter", "remove values that are in no solution", _add_for_filter),
        ("solve", "find the best solution, or list, count or sample them", _add_for_solve),
        (
            "explain",
            "say why a value went, which constraints conflict, or what must give way",
            _add_for_explain,
        ),
    ):
        # Without abbreviations, a new option can never break an old command line.
        command = commands.add_parser(
            name, help=purpose, description=purpose, allow_abbrev=False, formatter_class=_FORMATTER
        )
        add_arguments(command)
    return main


def options_of(arguments: Namespace) -> Options:
    given = vars(arguments)
    return Options(**{name: given[name] for name in Options._fields if name in given})


def _add_for_filter(command: ArgumentParser) -> None:
    _add_common(command, FILTER_LEVELS, "maxrpc")
    command.add_argument("-o", "--output", metavar="OUT", help="write the filtered instance")
    command.add_argument("--report", metavar="OUT.html", help="write a page on what was removed")
    _add_implied(command, "to OUT")
    _add_for_the_paper(command)


def _add_for_solve(command: ArgumentParser) -> None:
    _add_common(command, SEARCH_LEVELS, "auto")
    goals, add = command.add_mutually_exclusive_group(), command.add_argument
    for goal, purpose in (("all", "print every solution"), ("count", "count the solutions")):
        goals.add_argument(f"--{goal}", dest="goal", action="store_const", const=goal, help=purpose)
    goals.add_argument(
        "--sample", type=int, metavar="N", help="draw N solutions, exactly uniformly"
    )
    command.set_defaults(goal="first")
    add("--csv", metavar="OUT", help="with --all or --sample, write the solutions to OUT as CSV")
    add("--stats", action="store_true", help="print what the built-in search has done")
    add("--search", help="default, or plain for the paper's set-up")
    add("--node-limit", type=int, metavar="N", help="stop after N assignments")
    add("--workers", type=int, metavar="N", help="search on N cores; 0 takes all")
    add("--scheduler", metavar="ADDRESS", help="search on the workers of a Dask cluster")
    add("--seed", type=int, default=0, metavar="N", help="break ties, or draw, differently")
    add(
        "--solver",
        type=str.lower,
        choices=("auto", "maxrpc", "ace", "choco", "cosoco", "cpsat"),
        default="auto",
        help="auto uses the built-in search where it can, and otherwise filters for the others",
    )
    _add_implied(command, "for another solver")
    _add_for_the_paper(command)


def _add_for_explain(command: ArgumentParser) -> None:
    _add_common(command, FILTER_LEVELS, "maxrpc")
    add = command.add_argument
    add(
        "question",
        nargs="?",
        metavar="VAR=VALUE",
        help="the value to explain; or conflict, which is the default; or repair",
    )
    add("--depth", type=int, default=1, metavar="N", help="explain N steps back (default: 1)")
    purpose = "in a repair, only the rules with this id, note or class may give way"
    add("--soft", action="append", default=[], metavar="RULE[=WEIGHT]", help=purpose)
    add("--workers", type=int, metavar="N", help="search for a repair on N cores; 0 takes all")


def _add_common(command: ArgumentParser, levels: Sequence[str], usual: str) -> None:
    add = command.add_argument
    add("file", metavar="FILE", help="XCSP3, plain or compressed; - for stdin")
    add("--filter", dest="level", help=f"{_either(levels)} (default: {usual})")
    add("--time-limit", metavar="S", help="stop after S seconds; or 500ms, 5m, 1h")
    add(
        "--memory-limit",
        default=DEFAULT_MEMORY_LIMIT,
        metavar="SIZE",
        help="leave out relations beyond this, such as 500M (default: 1G)",
    )
    add("--json", action="store_true", help="print one JSON object")


def _add_implied(command: ArgumentParser, where: str) -> None:
    purpose = f"the implied constraints to add {where}: auto, none, or some of {','.join(PASSES)}"
    command.add_argument("--implied", default="auto", metavar="PASSES", help=purpose)


def _add_for_the_paper(command: ArgumentParser) -> None:
    add = command.add_argument_group("the paper's algorithms").add_argument
    add("--engine", default="native", help="native, or python to count checks")
    add("--algorithm", metavar="NAME", help=_either(ALGORITHMS))
    add("--heuristic", metavar="NAME", help=_either(HEURISTICS))


def _either(names: Sequence[str]) -> str:
    return f"{', '.join(names[:-1])} or {names[-1]}"
