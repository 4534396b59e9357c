"""Raising an exception from a signal's handler, but not in code that cannot take one."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from types import FrameType

# Modules whose functions ctypes calls back. It would drop the exception, and make up a result.
CALLED_BY_CTYPES: set[str] = set()


def raise_when_safe(
    exception: type[BaseException], frame: FrameType | None, imports: float = math.inf
) -> None:
    """It also waits for all but so many imports, since a half-loaded module stays broken."""

    def check(own: FrameType | None, *_: object) -> None:
        modules = (outer.f_globals.get("__name__") for outer in _stack(own))
        if CALLED_BY_CTYPES.isdisjoint(modules) and imports_under_way(own) <= imports:
            raise exception

    check(frame)
    sys.setprofile(check)  # Python calls it at each call and return, until it raises.


def imports_under_way(frame: FrameType | None) -> int:
    return sum(outer.f_code.co_name == "_find_and_load" for outer in _stack(frame))


def _stack(frame: FrameType | None) -> Iterator[FrameType]:
    while frame is not None:
        yield frame
        frame = frame.f_back
