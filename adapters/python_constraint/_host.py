"""The two distributions' objects, read without changing them."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain, compress, count, repeat
from operator import is_
from typing import Any, NamedTuple

import constraint as host

from maxrpc_plugin._basics import ModelError

Domains = Mapping[Hashable, Sequence[Any]]


class Posted(NamedTuple):
    constraint: Any
    scope: Sequence[Hashable]
    text: str | None = None  # The string that it was compiled from.


def read_problem(problem: Any) -> tuple[dict[Hashable, list[Any]], list[Posted]]:
    if not isinstance(problem, host.Problem):
        raise ModelError(f"expected a python-constraint Problem, not {type(problem).__name__}")
    # getSolution() leaves values hidden.
    domains = {name: [*domain, *domain._hidden] for name, domain in problem._variables.items()}
    posted = [
        Posted(c, list(scope) if scope else list(domains)) for c, scope in problem._constraints
    ]
    picklable = getattr(problem.getSolver(), "requires_pickling", False)
    texts = getattr(problem, "_str_constraints", ())
    copies = fresh_domains(domains) if texts else {}  # The host's compiler only reads them.
    for text in texts:
        from constraint.parser import compile_to_constraints

        try:
            compiled = compile_to_constraints([text], copies, picklable=picklable)
        except Exception as error:
            raise ModelError(f"python-constraint cannot compile {text!r}: {error!r}") from error
        posted += [Posted(c, scope or list(domains), text) for c, scope, _ in compiled]
    return domains, posted


def unshared(constraint: Any) -> Any:
    """A copy of a built-in constraint, without the bounds that it caches in itself."""
    twin = copy.copy(constraint)
    if hasattr(twin, "_variable_contains_lt1"):
        twin._variable_contains_lt1 = []
    return twin


class OwnDomain(host.Domain):  # type: ignore[misc]
    """Hides its own object. The host's would swap a 1 for the True that it was asked to hide."""

    def hideValue(self, value: Any) -> None:
        place = self.index(value)
        if self[place] is not value:
            place = next(compress(count(), map(is_, self, repeat(value))), place)
        self._hidden.append(self.pop(place))


def fresh_domains(domains: Domains) -> dict[Hashable, Any]:
    return {name: OwnDomain(values) for name, values in domains.items()}


def domain_like(original: Any, values: Iterable[Any]) -> Any:
    """A copy with other values. It is of the user's own class, if the original is."""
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
        self.constraint, self.scope, self.domains = constraint, scope, domains
        self.names = list(dict.fromkeys(scope))

    def __call__(self, *values: Any) -> Any:
        return self.constraint(self.scope, self.domains, dict(zip(self.names, values)), False)
