"""Sizes and times as people type them."""

import re

from .errors import OptionError

_SECONDS = {"ms": 0.001, "": 1, "s": 1, "sec": 1, "m": 60, "min": 60, "h": 3600}


def size(text: str) -> int:
    """Bytes, from "500M", "2GiB" or "1048576"."""
    form = re.fullmatch(r"(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?", text.strip().lower())
    if form is None or len(text) > 99:
        raise OptionError(f"the memory limit must be a size such as 500M or 2G, not {text!r}")
    return int(float(form[1]) * 2 ** (10 * " kmgt".index(form[2] or " ")))


def seconds(text: str) -> float:
    """From "2.5", "10s", "500ms", "5m" or "1h"."""
    form = re.fullmatch(r"(.*?)\s*(ms|sec|min|[smh]|)", text.strip().lower(), re.S)
    assert form is not None
    try:
        return float(form[1]) * _SECONDS[form[2]]
    except ValueError:
        raise OptionError(
            f"the time limit must be a number of seconds, or such as 10s or 5m, not {text!r}"
        ) from None
