"""Who sees which words of `sys.argv`: we, PyCSP3, and the program's own parser."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager

from ..environment import asks_for_our_solver
from ._flags import HELP, Flag, our_flags, settings_of
from ._own_options import options_in_the_script
from ._settings import Settings, is_a_worker


class _CommandLine:
    def __init__(self) -> None:
        self._owned: set[str] = set()  # By the program's parsers.
        self._ours: list[Flag] = []
        self._taken: list[Flag] | None = None  # Out of `sys.argv`, once PyCSP3 is imported.
        self._solving: str | None = None

    @contextmanager
    def for_the_host(self) -> Iterator[Settings | None]:
        """While PyCSP3 is imported. It stumbles on our words, and solves only after its -solver."""
        argv, owned = sys.argv, self._owned | options_in_the_script()
        present = our_flags(argv, owned)
        if present and not {"--help", "-h"}.isdisjoint(argv[1:]):
            print(HELP)
            raise SystemExit(0)
        # A program that has parsed its arguments may have cleared them.
        self._ours = present or self._ours
        self._solving = {own.name: own.value for own in self._ours}.get("solver")
        names_another = any(word.lower().startswith("-solver=") for word in argv[1:])
        if not (self._solving or names_another or is_a_worker()) and asks_for_our_solver():
            self._solving = "maxrpc"
        settings, typed = settings_of(self._ours, self._solving), list(argv)
        self._taken = [own for own in present if own.spelling not in owned]
        argv[:] = _without(present, typed)
        argv[1:1] = [f"-solver={self._solving}"] if self._solving else []
        try:
            yield settings
        finally:
            argv[:] = _without(self._taken, typed)

    def for_a_parser(self, options: Collection[str]) -> list[str]:
        """The arguments for one of the program's own, which has those options."""
        self._owned.update(options)
        if self._taken is None:
            self._ours = our_flags(sys.argv, self._owned | options_in_the_script())
        else:
            self._give_back([own for own in self._taken if own.spelling in options])
        strange = [own for own in our_flags(sys.argv, options) if own.spelling not in options]
        return _without(strange, sys.argv)[1:]

    def _give_back(self, flags: Sequence[Flag]) -> None:
        """They belong to a parser that is not in the script itself."""
        from . import _patches

        for flag in flags:
            self._taken = taken = [own for own in self._taken or () if own != flag]
            place = flag.place - sum(len(own.words) for own in taken if own.place < flag.place)
            sys.argv[place:place] = flag.words
        words = ["", *(word for own in self._ours for word in own.words)]
        if flags and len(ours := our_flags(words, self._owned)) < len(self._ours):
            _patches.uninstall()
            if settings := settings_of(ours, self._solving):
                _patches.install(settings)


def _without(flags: Sequence[Flag], argv: Sequence[str]) -> list[str]:
    places = {own.place + step for own in flags for step in range(len(own.words))}
    return [word for place, word in enumerate(argv) if place not in places]


command_line = _CommandLine()
