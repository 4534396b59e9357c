"""Which of the values that an instantiation asks for are to blame.

PyCSP3 makes one instantiation of a whole list of requests such as `x[i] == v`.
"""

from __future__ import annotations

from typing import Any

from .._basics import listing
from .._model import Constraint, Instantiation, Model, Source, variables_in
from .shrinking import Shrinker


def narrowed_sources(shrinker: Shrinker) -> tuple[Source, ...]:
    """One for each constraint that it has kept. An instantiation keeps only what is needed."""
    model, sources = shrinker.model, []
    for place in list(shrinker.kept):
        c = model.constraints[place]
        sources.append(c.source)
        if parts := single_requests(model, c):
            needed = [parts[own] for own in shrinker.narrow(place, parts)]
            if 0 < len(needed) < len(parts):
                texts = (_spelt(model, part) for part in needed)
                sources[-1] = c.source.part(listing(texts, len(needed), 20, " and "))
    return tuple(sources)


def single_requests(model: Model, c: Constraint) -> list[Constraint]:
    """None unless it is an instantiation of several variables."""
    if not (isinstance(c, Instantiation) and 1 < len(c.items) == len(variables_in(c.items))):
        return []
    parts: list[Constraint] = [Instantiation([x], [key]) for x, key in zip(c.items, c.wanted)]
    for part in parts:
        part.source = c.source.part(_spelt(model, part))
    return parts


def _spelt(model: Model, request: Any) -> str:
    (x,), (key,) = request.variables(), request.wanted
    domain = model.domains[x]
    symbols = dict(zip(domain.keys, domain.values)) if domain.is_symbolic else {}
    return f"{model.names[x]} == {symbols.get(key, key)}"
