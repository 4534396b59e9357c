"""The options of a PyCSP3 program itself, with which ours share a command line."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from functools import cache, wraps
from typing import Any


def options_in_the_script() -> set[str]:
    """Those that it has as strings, whatever it parses them with."""
    return set(re.findall(r"""["'](--?[a-z][a-z-]*)=?["']""", _script()))


def share_the_command_line(arguments_for: Callable[[set[str]], list[str]]) -> None:
    """In a PyCSP3 program, argparse gets the arguments for a parser that has some options."""
    parsers = sys.modules["argparse"].ArgumentParser
    original = parsers.parse_known_args

    @wraps(original)
    def parse_known_args(parser: Any, args: Any = None, namespace: Any = None) -> Any:
        is_whole = args is None or args == sys.argv[1:]
        if is_whole and ("pycsp3" in sys.modules or re.search(r"(import|from) pycsp3", _script())):
            args = arguments_for(_options_of(parser))
        return original(parser, args, namespace)

    parsers.parse_known_args = parse_known_args


def _options_of(parser: Any) -> set[str]:
    options: set[str] = set()
    for action in parser._actions:
        options.update(action.option_strings)
        for command in action.choices.values() if action.nargs == "A..." else ():
            options |= _options_of(command)
    return options


@cache
def _script() -> str:
    try:
        with open(
            sys.modules["__main__"].__file__ or "", encoding="utf-8", errors="replace"
        ) as file:
            return file.read()
    except (AttributeError, KeyError, OSError):
        return ""
