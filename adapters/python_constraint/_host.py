"""The two distributions' objects, read without changing them."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain, compress, count, repeat
from operator import is_
from typing import Any

import constraint as host

Domains = Mapping[Hashable, Sequence[Any]]
Entry = tuple[Any, Sequence[Hashable]]  # A constraint and its scope.
_NOTES = "_variable_contains_lt1"


def unshared(constraint: Any) -> Any:
    """A copy of a built-in constraint, without the bounds that it caches in itself."""
    twin = copy.copy(constraint)
    if hasattr(twin, _NOTES):
        twin._variable_contains_lt1 = []
    return twin


class OwnDomain(host.Domain):  # type: ignore[misc]
    """Takes out its own object. The host's would take a 1 for the True that it was given."""

    def hideValue(self, value: Any) -> None:
        self._hidden.append(self.pop(self._place_of(value)))

    def remove(self, value: Any) -> None:
        del self[self._place_of(value)]

    def _place_of(self, value: Any) -> int:
        place: int = self.index(value)
        if self[place] is value:
            return place
        return next(compress(count(), map(is_, self, repeat(value))), place)


def fresh_domains(domains: Domains) -> dict[Hashable, Any]:
    return {name: OwnDomain(values) for name, values in domains.items()}


def domain_like(original: Any, values: Iterable[Any]) -> Any:
    """A copy with other values. It is of the user's own class, if the original is."""
    if type(original) is host.Domain and len(vars(original)) == 2:  # Copying is slow.
        return host.Domain(values)
    domain = copy.copy(original)
    domain[:], domain._hidden, domain._states = values, [], []
    return domain


def are_distinct(values: Sequence[Any]) -> bool:
    try:
        return len(set(values)) == len(values)
    except TypeError:
        return False


def hiding_safely(domains: Domains) -> dict[Hashable, Any]:
    """The domains themselves, but for plain ones in which an equal value could be swapped in."""
    is_uniform = len(set(map(type, chain.from_iterable(domains.values()))) - {str}) <= 1
    return {
        name: own
        if type(own) is not host.Domain or (is_uniform and are_distinct(own))
        else OwnDomain(own)
        for name, own in domains.items()
    }


def index_by_variable(
    names: Iterable[Hashable], constraints: Iterable[tuple[Any, Sequence[Hashable]]]
) -> dict[Hashable, list[Any]]:
    """The host's `vconstraints`."""
    index: dict[Hashable, list[Any]] = {name: [] for name in names}
    for entry in constraints:
        for name in entry[1]:
            index[name].append(entry)
    return index


class FullCheck:
    """A host constraint as a predicate. With every variable assigned, the host is right."""

    def __init__(self, constraint: Any, scope: Sequence[Hashable], domains: Any) -> None:
        # Of the host's classes, only products keep notes, or read the domains, in a full check.
        self.constraint = unshared(constraint) if hasattr(constraint, _NOTES) else constraint
        self.scope, self.domains = scope, domains
        self.names = list(dict.fromkeys(scope))

    def __call__(self, *values: Any) -> Any:
        return self.constraint(self.scope, self.domains, dict(zip(self.names, values)), False)
