"""What all the constraints of an instance share: its variables, and what has been read before."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable
from itertools import filterfalse
from typing import Any, TypeVar

from maxrpc_plugin._model import Expression, Model

from .errors import Malformed
from .expression import number, tighten_brackets
from .template import Locator
from .variables import MOST_VARIABLES, Variables

RANGE = re.compile(r"([+-]?\d+)\.\.([+-]?\d+)", re.A)
_REPEAT = re.compile(r"(.+)x(\d{1,12})", re.A)
_LOOSE_CALL = re.compile(r"[(,]\s|\s[(,)]")
_T = TypeVar("_T")


class Context:
    def __init__(self, locator: Locator) -> None:
        self.locator = locator
        self.model = Model()
        self.variables = Variables(self.model)
        self.memo: dict[Hashable, Any] = {}
        self.table_bytes = 0  # Of the packed cells of all tables so far.
        # Variables that a constraint names, though what it is read as may do without them.
        self.mentioned: set[int] = set()
        # Operands by their spelling, unless there are symbols, which not every place takes.
        self.operands: dict[str, Expression] = {}
        self._plain: set[str] = set()  # The words that have been seen to stand for themselves.

    def mention(self, words: Iterable[str]) -> None:
        index = self.variables.index
        self.mentioned.update(map(index.__getitem__, filter(index.__contains__, words)))

    def remembered(self, key: Hashable, read: Callable[[], _T]) -> _T:
        """What `read` gives, read once. The rows of a group often repeat a long list."""
        if key in self.memo:
            self.variables.holes_met += self.memo[key][1]
        else:
            holes = self.variables.holes_met
            self.memo[key] = read(), self.variables.holes_met - holes
        found: _T = self.memo[key][0]
        return found

    def arguments(self, tokens: list[str]) -> list[str]:
        """`words`, for a text that has been split at spaces."""
        return tokens if self._are_plain(tokens) else self.words(" ".join(tokens))

    def words(self, text: str) -> list[str]:
        """The items of a list, with parts of arrays and repeats such as 5x3 written out."""
        if self._are_plain(tokens := text.split()) and len(tokens) <= MOST_VARIABLES:
            return tokens
        if "(" in text and _LOOSE_CALL.search(text):
            text = re.sub(r" ?([(,]) ?| (\))", r"\1\2", " ".join(tokens))
        variables, words = self.variables, []
        for token in tighten_brackets(text).split():
            if self._is_plain(token):
                words.append(token)
                self._plain.add(token)
            elif token[-1] == "]":
                words += (cells := variables.expand(token))
                self._plain.update(cells if cells != [token] else ())
            elif (repeat := _REPEAT.fullmatch(token)) and (
                token[0] in "+-*0123456789" or repeat[1] in variables.symbols
            ):
                words += [repeat[1]] * min(int(repeat[2]), MOST_VARIABLES + 1)
            else:
                words.append(token)
            if len(words) > MOST_VARIABLES:
                raise Malformed(f"a list is over the limit of {MOST_VARIABLES:,} items")
        return words

    def values(self, text: str) -> list[str]:
        """The same, with ranges such as 2..5 written out too."""
        if ".." not in text:
            return self.words(text)
        words: list[str] = []
        for word in self.words(text):
            run = RANGE.fullmatch(word)
            numbers = range(number(run[1]), number(run[2]) + 1) if run else ()
            if len(words) + len(numbers) > MOST_VARIABLES:
                raise Malformed(f"a list is over the limit of {MOST_VARIABLES:,} items")
            words += map(str, numbers) if run else [word]
        return words

    def _are_plain(self, tokens: list[str]) -> bool:
        if not all(map(self._is_plain, new := set(filterfalse(self._plain.__contains__, tokens)))):
            return False
        self._plain |= new
        return True

    def _is_plain(self, token: str) -> bool:
        variables = self.variables
        return token in variables.index or token in variables.symbols or token.lstrip("-").isdigit()
