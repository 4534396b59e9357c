"""The vast ranges that are worth listing, since a constraint removes their values one by one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from .._model import (
    AllDifferent,
    BinPacking,
    Cardinality,
    Channel,
    Circuit,
    Constraint,
    Domain,
    Element,
    NValues,
    Precedence,
    Unless,
    variables_in,
)

_MOST_VALUES_FOR_AN_ITEM = 4


def worth_listing(c: Constraint, domains: Sequence[Domain]) -> Iterator[int]:
    """Those in proportion to the constraint, as in a permutation."""
    match c:
        case AllDifferent() | BinPacking() | Cardinality() | NValues():
            variables, items = variables_in(c.items), len(c.items)
        case Channel() | Circuit() | Precedence():
            variables = list(c.variables())
            items = len(variables)
        case Element():
            variables, items = variables_in(c.indices), len(c.items)
        case Unless():
            yield from worth_listing(c.constraint, domains)
            return
        case _:
            return
    most = _MOST_VALUES_FOR_AN_ITEM * items
    yield from (x for x in variables if domains[x].is_vast and domains[x].size <= most)
