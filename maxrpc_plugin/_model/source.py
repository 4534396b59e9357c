"""A user's constraint as the user knows it."""

from __future__ import annotations

import os
from collections.abc import Hashable, Sequence

from .._basics import listing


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

    def __repr__(self) -> str:
        return f"<{self}>"


class PythonSource(Source):
    """A constraint given as a Python object over some variables."""

    __slots__ = ("_label", "_origin", "_variables")

    def __init__(self, origin: object, label: object, variables: Sequence[Hashable]) -> None:
        """`label` is the text to show, or a function, shown with its file and line."""
        self._origin, self._label, self._variables = origin, label, variables

    @property
    def origin(self) -> object:
        return self._origin

    @property
    def group(self) -> Hashable:
        function = getattr(self._label, "func", self._label)
        return (
            function if isinstance(function, str) else id(getattr(function, "__code__", function))
        )

    def __str__(self) -> str:
        label, place = self._label, ""
        label = getattr(label, "func", label)  # functools.partial
        if code := getattr(label, "__code__", None):
            place = f" at {os.path.basename(code.co_filename)}:{code.co_firstlineno}"
        if not isinstance(label, str):
            label = getattr(label, "__name__", type(label).__name__).strip("<>")
        return f"{label} on {listing(self._variables, len(self._variables))}{place}"
