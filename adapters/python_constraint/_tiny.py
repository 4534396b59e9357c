"""Problems that the host solves in less time than it takes us to read them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from math import prod

import constraint as host

from ._host import Domains
from ._reliable import Entry

MOST_TUPLES_FOR_ONE, MOST_TUPLES_FOR_ALL = 4096, 64
_SUMS = {host.ExactSumConstraint, host.MinSumConstraint, host.MaxSumConstraint}


def is_for_the_host(domains: Domains, entries: Sequence[Entry], most_tuples: int) -> bool:
    """Whether it has plain sums on a few natural numbers, where the host loses no solution."""
    sums = set()
    for constraint, scope in entries:
        if type(constraint) in _SUMS:
            if constraint._multipliers or constraint in sums or len(set(scope)) < len(scope):
                return False
            sums.add(constraint)
        elif type(constraint) is not host.AllDifferentConstraint:
            return False
    if not sums or prod(map(len, domains.values())) > most_tuples:
        return False
    values = list(chain.from_iterable(domains.values()))
    # Version 1.4 sorts the names.
    has_plain_names = set(map(type, domains)) in ({str}, {int})
    return has_plain_names and set(map(type, values)) == {int} and min(values) >= 0
