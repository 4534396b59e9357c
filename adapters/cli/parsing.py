"""Reads a command line. argparse is a tenth of a short run, so it gets only the unusual ones."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from types import SimpleNamespace
from typing import TYPE_CHECKING

from maxrpc_plugin import __version__

from .arguments import ARGUMENTS, PURPOSES, Argument

if TYPE_CHECKING:
    from argparse import ArgumentParser


def parse(words: Sequence[str]) -> SimpleNamespace:
    with suppress(LookupError, ValueError):
        return read_plainly(words)
    return parser().parse_args(words, SimpleNamespace())


def read_plainly(words: Sequence[str]) -> SimpleNamespace:
    """A command, a file, and flags that each come once. Raises LookupError or ValueError if not."""
    arguments, rest = ARGUMENTS[words[0]], [*reversed(words[1:])]
    named = {name: argument for argument in arguments for name in argument.names}
    given: dict[str, object] = {"command": words[0]}
    while rest:
        argument = named[rest.pop() if rest[-1].startswith("-") else "file"]
        if argument.dest in given:
            raise ValueError
        is_switch = "const" in argument.settings
        given[argument.dest] = argument.settings["const"] if is_switch else _value(argument, rest)
    if "file" not in given:
        raise ValueError
    return SimpleNamespace(**{a.dest: a.settings.get("default") for a in arguments} | given)


def _value(argument: Argument, rest: list[str]) -> object:
    value = argument.settings.get("type", str)(word := rest.pop())
    if word.startswith("-") or value not in argument.settings.get("choices", [value]):
        raise ValueError
    return value


def parser() -> ArgumentParser:
    from argparse import ArgumentParser

    main = ArgumentParser(
        prog="maxrpc", description="Filter, solve and explain XCSP3 instances with maxRPC."
    )
    main.add_argument("--version", action="version", version=f"maxrpc-plugin {__version__}")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, purpose in PURPOSES.items():
        # Without abbreviations, a new option can never break an old command line.
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        _add(command, ARGUMENTS[name])
    return main


def _add(command: ArgumentParser, arguments: Sequence[Argument]) -> None:
    dests = [argument.dest for argument in arguments]
    headed = {h: command.add_argument_group(h) for h in {a.heading for a in arguments} if h}
    rivals = {d: command.add_mutually_exclusive_group() for d in {*dests} if dests.count(d) > 1}
    for argument in arguments:
        group = rivals.get(argument.dest) or headed.get(argument.heading) or command
        group.add_argument(*argument.names, **argument.settings)
