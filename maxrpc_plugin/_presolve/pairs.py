"""Tables without the pairs that have no witness, so that arc consistency does maxRPC's work."""

from __future__ import annotations

from typing import NamedTuple

from .._basics import Deadline, bitsets
from .._engines.kernel import native
from .._engines.relation import Relation
from .._filter.findings import Findings
from .._model import Constraint, Domain, Membership, Model, Ranges, Table, Tuples
from .extension import Refuted, extended, has_numbers

_MOST_WORK = 30_000_000
_LEAST_SHARE_LOST = 0.3
_MOST_PAIRS = 30_000  # In all distinct tables.


class _Tighter(NamedTuple):
    """A relation on the values that are left. Edges may share it."""

    xs: Domain
    x_mask: int
    ys: Domain
    y_mask: int
    allowed: int  # How many pairs.
    words: bytes

    @property
    def size(self) -> int:
        return min(self.allowed, self.x_mask.bit_count() * self.y_mask.bit_count() - self.allowed)

    def table(self) -> tuple[Tuples, bool]:
        """The allowed pairs or, if those are fewer, the forbidden ones."""
        xs, x_mask, ys, y_mask, allowed, words = self
        relation, are_allowed = (
            Relation(xs.size, 8 * len(words) // xs.size, words),
            allowed == self.size,
        )
        rows = {
            a: relation.row(a) if are_allowed else ~relation.row(a)
            for a in bitsets.positions(x_mask)
        }
        pairs = ((xs.keys[a], b) for a in rows for b in bitsets.select(ys.keys, rows[a] & y_mask))
        return Tuples(2, sorted(pairs)), are_allowed


def add_pairs(model: Model, found: Findings, deadline: Deadline, most_tables: float) -> Model:
    """It adds no table if there would be more. A value that is left with no support goes too."""
    work, domains = found.run.work, found.run.work.domains
    tightened = native.tighten(found.graph(deadline), work.alive, _MOST_WORK, deadline.check)
    if tightened is None:
        raise Refuted
    masks, edges = tightened
    implied: list[Constraint] = [
        Membership(("var", x), Ranges.of(bitsets.select(domains[x].keys, mask)))
        for x, mask in enumerate(masks)
        if x not in work.unlisted and mask != work.mask(x) and has_numbers(domains[x])
    ]
    tighter = {
        (x, y): _Tighter(domains[x], masks[x], domains[y], masks[y], after, words)
        for x, y, before, after, words in sorted(edges, key=lambda edge: edge[3] / edge[2])
        if after <= (1 - _LEAST_SHARE_LOST) * before
        and has_numbers(domains[x])
        and has_numbers(domains[y])
    }
    distinct = set(tighter.values())
    if len(tighter) <= most_tables and sum(own.size for own in distinct) <= _MOST_PAIRS:
        tables = {own: own.table() for own in distinct}
        implied += (Table(scope, *tables[own]) for scope, own in tighter.items())
    return extended(model, "pairs", implied)
