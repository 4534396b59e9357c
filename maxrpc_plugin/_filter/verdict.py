"""What search has found out about the values that a filter has left."""

from typing import NamedTuple

from .._model import Ranges


class SearchVerdict(NamedTuple):
    is_sat: bool | None
    is_complete: bool
    possible: dict[int, int | Ranges]  # A mask or, for a vast range, values.
    left_out: set[int]  # The constraints that search could not enforce.
    seconds: float
