"""Which of the host's classes a constraint behaves as, if any."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import constraint as host

_HOSTS_OWN = {
    kind: kind.__name__
    for kind in vars(host).values()
    if isinstance(kind, type) and issubclass(kind, host.Constraint) and kind is not host.Constraint
}
STOCK_BACKTRACKING = {
    getattr(host, f"{kind}BacktrackingSolver", None) for kind in ("", "Optimized", "Recursive")
}
_HARMLESS = {"__init__", "__new__", "__init_subclass__", "__repr__", "__str__"}


class OurConstraint(host.Constraint):  # type: ignore[misc]
    """One that this adapter has put into a problem."""


def builtin_name(constraint: Any) -> str:
    """The name of the host's class, for it and for subclasses that override nothing; else ""."""
    kind = type(constraint)
    if name := _HOSTS_OWN.get(kind):
        return name
    bases = [base for base in kind.__mro__ if base in _HOSTS_OWN]
    if len(bases) != 1:
        return ""
    for own in kind.__mro__:
        for name, member in () if own in bases[0].__mro__ else vars(own).items():
            overrides = name not in _HARMLESS and callable(getattr(bases[0], name, None))
            if overrides or isinstance(member, property):
                return ""
    return bases[0].__name__


def is_foreign(constraint: Any) -> bool:
    """Whether what it accepts may depend on how it is searched.

    A user's class may keep state, read other variables, or rely on its own forward checks. A
    predicate on partial assignments may reject one that it would accept in full.
    """
    name = builtin_name(constraint)
    if name == "FunctionConstraint":
        return not constraint._assigned
    return not name and not isinstance(constraint, OurConstraint)


def membership_test(constraint: Any) -> Callable[[Any], bool]:
    """For InSetConstraint and NotInSetConstraint, which cannot be called."""
    members, inside = constraint._set, builtin_name(constraint) == "InSetConstraint"
    return lambda value: (value in members) == inside
