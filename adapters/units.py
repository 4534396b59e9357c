"""Numbers as they are typed on a command line."""

import re


def size(text: str) -> int:
    """Bytes, from "500M", "2GiB" or "1048576"."""
    form = re.fullmatch(r"(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?", text.strip().lower())
    if form is None:
        raise ValueError(f"{text!r} is not a size such as 500M or 2G")
    return int(float(form[1]) * 2 ** (10 * " kmgt".index(form[2] or " ")))
