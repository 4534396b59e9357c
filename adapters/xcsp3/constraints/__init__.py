"""A reader for each XCSP3 constraint. docs/constraints.md lists them."""

from collections.abc import Callable
from functools import cache
from importlib import import_module

from maxrpc_plugin._model import Constraint

from ..parts import Parts

# The module and function for each element. Modules load on first use, which keeps start-up short.
_READERS = {
    "intension": ("generic", "intension"),
    "extension": ("tables", "extension"),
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
    "nValues": ("counting", "n_values"),
    "cardinality": ("counting", "cardinality"),
    "clause": ("generic", "clause"),
    "element": ("connection", "element"),
    "minimum": ("connection", "minimum"),
    "maximum": ("connection", "maximum"),
    "minimumArg": ("connection", "minimum_index"),
    "maximumArg": ("connection", "maximum_index"),
    "channel": ("connection", "channel"),
    "circuit": ("connection", "circuit"),
    "noOverlap": ("packing", "no_overlap"),
    "cumulative": ("packing", "cumulative"),
    "binPacking": ("packing", "bin_packing"),
    "flow": ("packing", "flow"),
    "knapsack": ("packing", "knapsack"),
}


@cache
def reader_for(tag: str) -> Callable[[Parts], Constraint] | None:
    if tag not in _READERS:
        return None
    module, function = _READERS[tag]
    reader: Callable[[Parts], Constraint] = getattr(import_module(f"{__name__}.{module}"), function)
    return reader
