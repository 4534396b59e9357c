"""The record of why each value went, from which explanations are worked out on demand."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import NamedTuple

from ._domain import Domain
from ._relation import Edges

# The kernel's `Removal`: values, variable, word, cause, size left. A cause is the variable in which
# the values had no support, or FAILED_PROBE.
REMOVAL = struct.Struct("=Qiiii")
FAILED_PROBE = -2


class Shrunk(NamedTuple):
    """A constraint cut a range down, before the range had been listed."""

    variable: int
    before: Domain
    owner: int


class Pruned(NamedTuple):
    """A constraint ruled out some values on its own."""

    variable: int
    removed: int
    owner: int


class Propagated(NamedTuple):
    """An engine ran on these edges."""

    trail: bytes
    edges: Sequence[Edges]


Step = Shrunk | Pruned | Propagated
