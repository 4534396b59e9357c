"""Numbers for values, equal ones alike, by which the kernel finds cliques of differences."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from .._model import Domain
from .workspace import Workspace

MOST_VALUES_IN_A_CLIQUE = 256


def labels(work: Workspace, sizes: Sequence[int]) -> tuple[list[list[int]], list[int]]:
    """Some lists of labels, and for each variable the index of its list, or -1."""
    numbers: dict[Hashable, int] = {}
    lists: list[list[int]] = []
    list_of: dict[Domain, int] = {}
    for domain in dict.fromkeys(work.domains):
        list_of[domain] = -1
        try:
            if domain.is_vast or not MOST_VALUES_IN_A_CLIQUE >= domain.size == len(domain.where):
                continue
        except TypeError:
            continue
        list_of[domain] = len(lists)
        lists.append([numbers.setdefault(key, len(numbers)) for key in domain.keys])
    own = [
        list_of[domain] if domain.size == size else -1 for domain, size in zip(work.domains, sizes)
    ]
    return lists, own + [-1] * (len(sizes) - len(own))
