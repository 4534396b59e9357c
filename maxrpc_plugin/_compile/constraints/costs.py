"""Cost networks, as propagators."""

from __future__ import annotations

from collections.abc import Sequence

from ..._presolve.cost_networks import CostNetwork
from ..program import Program
from .objective import CompiledObjective

_CELL_BYTES = 24  # A table that no other pair shares is kept as it is, by rows and by columns.
_VALUE_BYTES = 32  # For each pair that its variable is in.


def post_networks(
    program: Program, networks: Sequence[CostNetwork], objective: CompiledObjective
) -> None:
    """Search follows the first that each rank has."""
    followed = set[int]()
    for total, functions, place in networks:
        rank = -1 if place is None else objective.rank_after(place)
        scopes = [list(map(program.by_position, own.scope)) for _, own in functions]
        program.keep_listed(*(x for scope in scopes for x in scope))
        sizes = {(own.entries, factor): len(own.entries) // 8 for factor, own in functions}
        values = sum(program.work.domains[x].size for scope in scopes for x in scope)
        program.charge(_CELL_BYTES * sum(sizes.values()) + _VALUE_BYTES * values)
        program.post(
            "cost network",
            program.number(total),
            -1 if rank in followed else rank,
            [scope[0] for scope in scopes],
            [scope[-1] for scope in scopes],
            [factor for factor, _ in functions],
            [_block(program, own.entries) for _, own in functions],
        )
        followed.add(rank)


def _block(program: Program, entries: bytes) -> int:
    return program.data(entries, lambda: program.block(entries))
