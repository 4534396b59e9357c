"""A reader for each XCSP3 constraint that has a view. docs/constraints.md lists them."""

from collections.abc import Callable
from importlib import import_module

from ..node import Node

# The module and function for each element. Modules load on first use, which keeps start-up short.
_READERS = {
    "intension": ("generic", "intension"),
    "extension": ("generic", "extension"),
    "instantiation": ("generic", "instantiation"),
    "allDifferent": ("comparison", "all_different"),
    "allEqual": ("comparison", "all_equal"),
    "ordered": ("comparison", "ordered"),
    "lex": ("comparison", "lex"),
    "regular": ("language", "regular"),
    "mdd": ("language", "mdd"),
    "precedence": ("language", "precedence"),
    "sum": ("counting", "weighted_sum"),
    "count": ("counting", "count"),
    "cardinality": ("counting", "cardinality"),
    "clause": ("counting", "clause"),
    "element": ("connection", "element"),
    "minimum": ("connection", "minimum"),
    "maximum": ("connection", "maximum"),
    "channel": ("connection", "channel"),
    "circuit": ("connection", "circuit"),
    "noOverlap": ("packing", "no_overlap"),
    "cumulative": ("packing", "cumulative"),
    "binPacking": ("packing", "bin_packing"),
    "knapsack": ("packing", "knapsack"),
}


def reader_for(tag: str) -> Callable[[Node], None] | None:
    if tag not in _READERS:
        return None
    module, function = _READERS[tag]
    reader: Callable[[Node], None] = getattr(import_module(f"{__name__}.{module}"), function)
    return reader
