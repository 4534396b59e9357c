"""A user's constraint as the user knows it."""

from __future__ import annotations

import os
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from .._basics import abridged, in_ranges, listing


class Rule(NamedTuple):
    """What is known of the statement that has made some constraints, or declared some variables."""

    label: str = ""
    place: str = ""
    code: tuple[str, ...] = ()  # Its lines of Python.


def python_rule(path: str, line: int) -> Rule:
    import linecache

    text = linecache.getline(path, line).strip()
    return Rule("", f"{os.path.basename(path)}:{line}", (text,) if text else ())


class StatedSum(NamedTuple):
    """A sum in the user's own numbers, which lies between bounds. Either may be None."""

    terms: Sequence[tuple[Hashable, Any]]  # Names, each with its factor or a function of its value.
    low: Any
    high: Any
    is_strict: bool = False


class Source:
    """`str()` names the constraint, and `origin` is the user's own object where there is one."""

    __slots__ = ()

    @property
    def origin(self) -> object:
        return None

    @property
    def group(self) -> Hashable:
        """The same for constraints that the user wrote in one go."""
        return self

    @property
    def rule(self) -> Rule:
        return Rule()

    @property
    def handles(self) -> Sequence[object]:
        """What a user may call its rule, the most particular first."""
        return ()

    def as_a_sum(self) -> StatedSum | None:
        """If that is what the user has written, and the constraint itself may not tell."""
        return None

    def brief(self, most_items: int | None) -> str:
        """It need not repeat its rule. A list with more items is abridged."""
        return str(self)

    def part(self, text: str) -> Source:
        """For what is said in `text`, which is some of the constraint."""
        return self

    def __repr__(self) -> str:
        return f"<{self}>"


class PythonSource(Source):
    """A constraint given as a Python object over some variables."""

    __slots__ = ("_caller", "_label", "_origin", "_variables")

    def __init__(
        self,
        origin: object,
        label: object,
        variables: Sequence[Hashable],
        caller: tuple[str, int] | None = None,
    ) -> None:
        """`label` is the text to show, or a function. `caller` is the place that gave it."""
        self._origin, self._label, self._variables, self._caller = origin, label, variables, caller

    @property
    def origin(self) -> object:
        return self._origin

    @property
    def group(self) -> Hashable:
        function = getattr(self._label, "func", self._label)
        return (
            function if isinstance(function, str) else id(getattr(function, "__code__", function))
        )

    @property
    def rule(self) -> Rule:
        place = self._caller or self._place_of_the_function()
        return python_rule(*place) if place else Rule()

    @property
    def handles(self) -> Sequence[object]:
        return self._origin, self._label

    def brief(self, most_items: int | None) -> str:
        return f"{self._name()} on {abridged(in_ranges(map(str, self._variables)), most_items)}"

    def __str__(self) -> str:
        text = f"{self._name()} on {listing(self._variables, len(self._variables))}"
        place = self._place_of_the_function()
        return f"{text} at {os.path.basename(place[0])}:{place[1]}" if place else text

    def _name(self) -> str:
        label = getattr(self._label, "func", self._label)  # functools.partial
        if isinstance(label, str):
            return label
        return str(getattr(label, "__name__", type(label).__name__)).strip("<>")

    def _place_of_the_function(self) -> tuple[str, int] | None:
        code = getattr(getattr(self._label, "func", self._label), "__code__", None)
        return (code.co_filename, code.co_firstlineno) if code else None
