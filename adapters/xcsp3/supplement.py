"""All that filtering adds to a file: one marked block and, in format 3, variables for it.

Format 1 has only unary constraints. Format 2 also bounds the objective, and format 3 has implied
constraints, each with a mark. own_block.py knows what is written here, so that a later run can set
it aside.
"""

from __future__ import annotations

from html import escape
from typing import NamedTuple

from maxrpc_plugin._basics import Deadline, OutOfTime
from maxrpc_plugin._filter import Findings
from maxrpc_plugin._presolve import Added, Presolved

from ..terminal import notice
from .document import PREFIX, find_markup
from .own_block import FOR_THE_OPTIMUM, IMPLIED, IN_PLACE_OF, MARK, objective_in
from .reader import Instance
from .writer import block_of, inserted, removals, room_in, wipe_out, with_prefix

_GRACE_SECONDS = 0.4
_WHITE_SPACE = {9: "&#9;", 10: "&#10;", 13: "&#13;"}  # Or an attribute would lose it.


class Supplement(NamedTuple):
    block: str = ""
    declarations: tuple[str, ...] = ()
    objective: str = ""  # To take the place of the instance's.
    added: Added = Added({})

    def applied_to(self, text: str) -> str:
        if self.objective and (old := objective_in(text)):
            start, end, prefix = old
            text = text[:start] + with_prefix(self.objective, prefix) + text[end:]
        text = inserted(text, "variables", "\n    ".join(self.declarations))
        return inserted(text, "constraints", self.block)


def supplement(
    instance: Instance,
    found: Findings,
    presolved: Presolved,
    deadline: Deadline,
    has_removals: bool = True,
) -> Supplement:
    """Without the removals it serves only to say what would be added."""
    deadline, plain = deadline.moved(_GRACE_SECONDS), None
    is_for_the_optimum = (found.verdict.cost, found.verdict.bound) != (None, None)
    try:
        with deadline.watched():
            lines = removals(instance, found, instance.model.domains) if has_removals else []
            if is_for_the_optimum:
                from .bounds import cost_constraints

                lines += cost_constraints(instance, found.verdict.cost, found.verdict.bound)
            note = (
                f"format 2: {FOR_THE_OPTIMUM}"
                if is_for_the_optimum
                else "values removed by filtering"
            )
            plain = Supplement(block_of(lines, f' {MARK} note="{note}"'))
            note = f"{IMPLIED}; {FOR_THE_OPTIMUM}" if is_for_the_optimum else IMPLIED
            return _format_3(instance, found, presolved, lines, note, deadline) or plain
    except OutOfTime:
        if plain is None:
            notice("the time limit left no time to state the removals, so the output has none")
        return plain or Supplement()


def _format_3(
    instance: Instance,
    found: Findings,
    presolved: Presolved,
    lines: list[str],
    note: str,
    deadline: Deadline,
) -> Supplement | None:
    attributes = f' {MARK} note="{note}"'
    if presolved.refuted_by:
        block = block_of([*wipe_out(instance, found)], attributes)
        return Supplement(block, added=Added({}, refuted_by=presolved.refuted_by))
    if not presolved.additions() or not find_markup(instance.text, rf"/{PREFIX}constraints\s*>"):
        return None
    from .external import TITLES, implications

    stated = _stated_objective(instance, presolved)
    room = room_in(instance.text) - len(block_of(lines, attributes)) - len(stated) - 200
    context = instance.context_for_a_copy()
    implied, declared, cost, added = implications(
        presolved, instance, context, TITLES, room, deadline
    )
    if not added:
        return None
    marked = [line.replace(">", f" {MARK}>", 1) for line in implied]
    declarations = (f'<var id="{own.get("id")}" {MARK}>{own.text}</var>' for own in declared)
    sense = (
        "maximize"
        if presolved.model.objective and presolved.model.objective.maximize
        else "minimize"
    )
    objective = f'<{sense} {MARK} note="{IN_PLACE_OF}{stated}"> {cost} </{sense}>' if cost else ""
    return Supplement(block_of(lines + marked, attributes), tuple(declarations), objective, added)


def _stated_objective(instance: Instance, presolved: Presolved) -> str:
    """As an attribute's value, if a variable is to take its place."""
    is_replaced = presolved.model.objective is not presolved.original.objective
    start, end, _ = (is_replaced and objective_in(instance.text)) or (0, 0, "")
    return escape(instance.text[start:end]).translate(_WHITE_SPACE)
