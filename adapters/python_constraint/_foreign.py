"""Filtering beside constraints whose meaning only the host's search can tell."""

from __future__ import annotations

import copy
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Any

from maxrpc_plugin._model import Conjunction, Constraint, Matrix, Model, Unknown

from ._host import Domains, Entry, domain_like, index_by_variable
from ._kinds import OurConstraint, builtin_name
from ._reliable import reliable_constraints

UNKNOWN = "it is of a class of your own, which may do more than judge its variables' values"


def shown_by_preprocessing(
    model: Model, originals: Mapping[Hashable, Any], domains: Domains, posted: Sequence[Entry]
) -> dict[int, Constraint]:
    """Runs each `preProcess` on copies, as the host will on the pruned problem.

    It returns what that shows of users' classes, by their place in `posted`: the values that each
    has removed, and whether it is still there. A constraint that one has taken out says nothing.
    """
    copies = {name: domain_like(originals[name], values) for name, values in domains.items()}
    entries = reliable_constraints([(_twin(c), scope) for c, scope in posted], domains)
    left = list(entries)
    found: dict[int, list[Constraint]] = {}
    try:
        index = index_by_variable(copies, left)
        for place, (constraint, scope) in enumerate(entries):
            if not all(copies[name] or copies[name]._hidden for name in scope):
                break  # The host's sums would crash.
            if builtin_name(constraint) or isinstance(constraint, OurConstraint):
                constraint.preProcess(scope, copies, left, index)
                continue
            before = {name: _held(domain) for name, domain in copies.items()}
            others = {id(c) for c, _ in left} - {id(constraint)}
            constraint.preProcess(scope, copies, left, index)
            found[place] = list(_removals(model, before, copies))
            if taken_out := others - {id(c) for c, _ in left}:
                found |= {p: [] for p, (c, _) in enumerate(entries) if id(c) in taken_out}
    except Exception:  # The host will raise it too, unless it was of no account.
        return {}
    staying = {id(c) for c, _ in left}
    return {
        place: Conjunction(parts + [Unknown(UNKNOWN)] * (id(entries[place][0]) in staying))
        for place, parts in found.items()
    }


def _twin(constraint: Any) -> Any:
    """A copy with containers of its own, in which `preProcess` may keep things."""
    twin = copy.copy(constraint)
    for name, field in vars(twin).items():
        if type(field) in (list, dict, set):
            vars(twin)[name] = field.copy()
    return twin


def _held(domain: Any) -> list[Any]:
    return [*domain, *domain._hidden]


def _removals(model: Model, before: Domains, after: Domains) -> Iterator[Constraint]:
    for name, values in before.items():
        if len(kept := _held(after[name])) < len(values):
            x, old, new = model.find(name), set(map(id, values)), set(map(id, kept))
            if new <= old:  # It may have put in others.
                yield Matrix((x,), [model.domains[x]], _flags(model, x, values, old - new))


def _flags(model: Model, x: int, values: Sequence[Any], lost: set[int]) -> Any:
    import numpy as np

    allowed = np.ones(model.domains[x].size, bool)
    for value in values:
        if id(value) in lost:
            allowed[model.domains[x].find_all(value)] = False
    return allowed


class Guard(OurConstraint):
    """Rejects the values that filtering removed.

    Taking them out of the domains would change the order of the host's search, and what a user's
    class sees of them.
    """

    def __init__(self, removed: Mapping[Hashable, Sequence[Any]]) -> None:
        self._removed = removed
        self._lost = {name: set(map(id, values)) for name, values in removed.items()}

    def __call__(
        self, variables: Any, domains: Any, assignments: Any, forwardcheck: Any = False
    ) -> bool:
        for name, lost in self._lost.items():
            if name in assignments and id(assignments[name]) in lost:
                return False
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        return Guard, (self._removed,)
