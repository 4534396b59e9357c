"""Making a thing once, however often it is asked for."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

_T = TypeVar("_T")


class Memo:
    """Each `make` in the source has keys of its own, so one never gets what another has made."""

    def __init__(self) -> None:
        self._made: dict[tuple[object, Hashable], Any] = {}

    def __call__(self, key: Hashable, make: Callable[[], _T]) -> _T:
        """`make` is a `def` or a `lambda`, whose result depends on `key` alone."""
        own = id(make.__code__), key
        if own not in self._made:
            self._made[own] = make()
        made: _T = self._made[own]
        return made
