"""What search has found out about the values that a filter has left."""

from collections.abc import Collection, Hashable
from typing import Any, NamedTuple

from .._model import Cost, Ranges

Possible = dict[int, int | Ranges]  # For some variables, a mask or, for a vast range, values.


class SearchVerdict(NamedTuple):
    is_sat: bool | None = None
    is_complete: bool = False
    left_out: Collection[int] = ()  # The constraints that search could not enforce.
    solution: dict[Hashable, Any] | None = None  # Of the whole model.
    # The rest is for level `optimal`.
    cost: Cost | None = None
    bound: Cost | None = None
