"""Solvers get integers in the place of symbols, which two of them lack and ACE has in part."""

from __future__ import annotations

import re
from xml.etree.ElementTree import tostring

from maxrpc_plugin._basics import UnsupportedError
from maxrpc_plugin._model import FIRST_SYMBOL

from ..document import drop_lines, parse
from ..expression import ARITY
from ..reader import Instance

_SETS = ("var", "array", "domain", "supports", "conflicts")
_NUMBERS_FROM = 1000  # Unless some symbol in digits is as large.


def numbers_for_symbols(instance: Instance) -> dict[str, int]:
    """They are in the order of the symbols' codes."""
    codes = instance.variables.symbols
    first = max([_NUMBERS_FROM, *(code + 1 for code in codes.values() if code < FIRST_SYMBOL)])
    return {
        s: code if code < FIRST_SYMBOL else code - FIRST_SYMBOL + first for s, code in codes.items()
    }


def without_symbols(instance: Instance, text: str) -> str:
    if not (numbers := numbers_for_symbols(instance)):
        return text
    if clashes := numbers.keys() & {*ARITY, *instance.variables.index, *instance.variables.arrays}:
        raise UnsupportedError(f"the symbol {min(clashes)} is also a variable or an operator")
    root = parse(text, instance.name)
    drop_lines(root)
    for element in root.iter():
        if element.get("type") == "symbolic":
            del element.attrib["type"]
        old = element.text or ""
        new = re.sub(r"[^\s(),{}]+", lambda word: str(numbers.get(word[0], word[0])), old)
        if element.tag in _SETS and re.fullmatch(r"[\d\s-]+", new):
            new = " ".join(map(str, sorted(set(map(int, new.split())))))
        element.text = new
    return tostring(root, "unicode", short_empty_elements=False)
