"""The constraints as a trial takes them, which is far less work than translating them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from math import prod

import constraint as host

from maxrpc_plugin._model import MOST_TUPLES_ASKED, Model, differ, weigh_integers, without_repeats
from maxrpc_plugin._search import TrialConstraints

from ._host import Domains, Entry, FullCheck
from ._kinds import builtin_name, membership_test
from ._strings import is_a_string

_MOST_ITEMS_IN_PAIRS, _MOST_VALUES_IN_A_CONSTRAINT = 11, 1024
# Whether each has a least and a most, and the field for that.
_SUMS = {
    host.ExactSumConstraint: (True, True, "_exactsum"),
    host.MinSumConstraint: (True, False, "_minsum"),
    host.MaxSumConstraint: (False, True, "_maxsum"),
}


def for_a_trial(
    model: Model, domains: Domains, entries: Sequence[Entry]
) -> TrialConstraints | None:
    """`model` has the variables. None if some constraint needs more than forward checking."""
    made, find, sizes = TrialConstraints([], [], []), model.index.__getitem__, model.domains
    predicates = made.predicates
    for constraint, scope in entries:
        try:
            variables = tuple(map(find, scope))
        except (KeyError, TypeError):  # Translating will name it.
            return None
        kind = type(constraint)
        if kind is host.FunctionConstraint and constraint._assigned:
            function = constraint._func
            if (
                is_a_string(function)
                and prod([sizes[x].size for x in variables]) > MOST_TUPLES_ASKED
            ):
                return None
            predicates.append(without_repeats(variables, function))
        elif kind is host.AllDifferentConstraint:
            is_small = sum([sizes[x].size for x in variables]) <= _MOST_VALUES_IN_A_CONSTRAINT
            if not (is_small and len(set(variables)) == len(variables) <= _MOST_ITEMS_IN_PAIRS):
                return None
            predicates += [(pair, differ) for pair in combinations(variables, 2)]
        elif kind in (host.InSetConstraint, host.NotInSetConstraint):
            is_wanted = membership_test(constraint)
            predicates += [((x,), is_wanted) for x in variables]
        elif not _add_a_sum(made, constraint, scope, variables, domains):
            name = builtin_name(constraint)
            is_plain = name.startswith(("AllEqual", "Some", "Exact", "Min", "Max"))
            if not is_plain or prod([sizes[x].size for x in variables]) > MOST_TUPLES_ASKED:
                return None
            predicates.append(
                (tuple(dict.fromkeys(variables)), FullCheck(constraint, scope, domains))
            )
    return made


def _add_a_sum(
    made: TrialConstraints,
    constraint: host.Constraint,
    scope: Sequence[object],
    variables: tuple[int, ...],
    domains: Domains,
) -> bool:
    """Returns whether it is one of small integers."""
    if (form := _SUMS.get(type(constraint))) is None:
        return False
    has_low, has_high, field = form
    columns, bound = [domains[x] for x in scope], getattr(constraint, field)
    factors = constraint._multipliers or [1] * len(scope)
    if len(factors) < len(scope) or sum(map(len, columns)) > _MOST_VALUES_IN_A_CONSTRAINT:
        return False
    bounds = bound if has_low else None, bound if has_high else None
    if (weights := weigh_integers(list(zip(scope, factors)), domains, *bounds)) is None:
        return False
    made.sums.append((variables, weights.listed(columns), weights.low, weights.high))
    made.checks.append((variables, FullCheck(constraint, scope, domains)))
    return True
