"""What an engine reports after filtering."""

import struct
from collections.abc import Mapping
from typing import NamedTuple

# The kernel's `Removal`: values, variable, word, cause, size left. A cause is the variable in which
# the values had no support, or FAILED_PROBE.
REMOVAL = struct.Struct("=Qiiii")
FAILED_PROBE = -2


class Outcome(NamedTuple):
    complete: bool
    changed: dict[int, int]
    trail: bytes
    work: int  # Constraint checks, for the Python engine.
    maxrpc_counts: Mapping[str, int] = {}  # Only the kernel keeps them.
