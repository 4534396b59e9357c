"""Makes the rows of a group of expressions or tables without reading the template for each."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping
from functools import partial
from itertools import count
from typing import Any

from maxrpc_plugin._model import Constraint, Expression, Intension, Table, substituted

from .context import Context
from .expression import parse
from .template import Template

_SHORT_NUMBER = re.compile(r"-?\d{1,18}", re.A)
_SET = re.compile("set", re.I)
_Maker = Callable[[tuple[int, ...]], Constraint]


def can_share(template: Template) -> bool:
    return template.tag in ("intension", "extension") and not any(
        map(_names_a_variable, template.parts)
    )


class Sharing:
    """Only rows of `ordinary` variables and numbers are shared."""

    def __init__(self, context: Context, template: Template, ordinary: Mapping[str, int]) -> None:
        self._context, self._template, self._ordinary = context, template, ordinary
        # For each pattern: how to make the constraint, and where its scope is among the variables.
        self._makers: dict[Hashable, tuple[_Maker, list[int] | None]] = {}
        # For each number of arguments: the expression, with a variable for each of them.
        self._expressions: dict[int, Expression] = {}
        self._words: list[str] = []

    def like_an_earlier(self, words: list[str]) -> Constraint | None:
        """If there is none, the row has to be read, and its constraint noted."""
        variables, pattern = self._pattern(words)
        if pattern not in self._makers:
            self._words = words
            if len(words) not in self._expressions or not self._are_plain(words):
                return None
            return self._remember(self._instantiated(words), variables, pattern)
        make, places = self._makers[pattern]
        if places is None:
            return make(variables)
        self._context.mentioned.update(variables)
        return make(tuple([variables[place] for place in places]))

    def note(self, constraint: Constraint) -> None:
        words, template = self._words, self._template
        if not isinstance(constraint, Intension | Table) or not self._are_plain(words):
            return
        self._remember(constraint, *self._pattern(words))
        # A set is read in another way if its members are constants.
        if template.tag == "intension" and not template.children and not _SET.search(template.text):
            names = [f"%{place}" for place in range(len(words))]
            text, variables = template.fill(template, names), self._context.variables
            self._expressions[len(words)] = parse(text, variables, dict(zip(names, count())))

    def _remember(
        self, c: Intension | Table, variables: tuple[int, ...], pattern: Hashable
    ) -> Constraint:
        places = None if c.scope == variables else list(map(variables.index, c.scope))
        self._makers[pattern] = _on_other_variables(c), places
        self._context.mentioned.update(variables)
        return c

    def _instantiated(self, words: list[str]) -> Intension:
        ordinary = self._ordinary
        arguments = [("var", ordinary[word]) if word in ordinary else int(word) for word in words]
        expression = substituted(self._expressions[len(words)], arguments.__getitem__)
        return self._context.model.intension(expression)

    def _are_plain(self, words: list[str]) -> bool:
        return all(word in self._ordinary or _SHORT_NUMBER.fullmatch(word) for word in words)

    def _pattern(self, words: list[str]) -> tuple[tuple[int, ...], Hashable]:
        """The distinct variables among some arguments, and all else about those."""
        found: Any = tuple(map(self._ordinary.get, words))
        if None not in found and len(set(found)) == len(found):
            return found, len(found)
        slots: dict[int, int] = {}
        key = [w if x is None else slots.setdefault(x, len(slots)) for w, x in zip(words, found)]
        return tuple(slots), tuple(key)


def _on_other_variables(c: Intension | Table) -> _Maker:
    if isinstance(c, Intension):
        return partial(Intension, c.formula)
    return lambda scope: Table(scope, c.tuples, c.allowed)


def _names_a_variable(part: Template) -> bool:
    if part.tag in ("supports", "conflicts"):
        return False
    leaves = re.findall(r"([^\s(),]+)\s*(\(?)", part.text)
    return any(not call and not re.fullmatch(r"[%+-]?\d+|%\.\.\.", word) for word, call in leaves)
