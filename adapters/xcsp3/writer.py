"""Writes pruned domains back, as one marked block of unary constraints.

Declarations are left alone: shrinking them crashes solvers, and changes what <precedence> means.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

from maxrpc_plugin._basics import Options
from maxrpc_plugin._filter import Findings, run_filter
from maxrpc_plugin._model import Ranges

from .document import escaped, find_markup
from .reader import OWN_CLASS, Instance

_OPENING = f'<block class="{OWN_CLASS}" note="values removed by filtering">'
_MOST_VALUES_IN_A_TABLE = 100_000  # Solvers list the ranges in a table.


def block(instance: Instance, found: Findings) -> str:
    """The block to add, or nothing if there is nothing new to say."""
    lines = "".join(f"\n      {line}" for line in _constraints(instance, found))
    return lines and f"{_OPENING}{lines}\n    </block>"


def filtered_text(instance: Instance, found: Findings) -> str:
    """The input as it was, plus the block. A block from an earlier run is added to."""
    text, new = instance.text, block(instance, found)
    if not new:
        return text
    if instance.own_constraints and (opening := find_markup(text, re.escape(_OPENING[1:]))):
        at, new = opening.end(), new.removeprefix(_OPENING).removesuffix("\n    </block>")
    else:
        closing = find_markup(text, r"/constraints\s*>")
        assert closing is not None
        at, new = closing.start(), f"  {new}\n  "
    return text[:at] + (new.replace("\n", "\r\n") if "\r\n" in text else new) + text[at:]


def _constraints(instance: Instance, found: Findings) -> Iterator[str]:
    model = instance.model
    said = None
    if instance.own_constraints:
        said = run_filter(model.with_constraints(instance.own_constraints), Options("ac"))
        if said.refuted:
            return
    if found.run.refuted:
        # An empty domain or table crashes the solvers; forbidding every value does not.
        scopes = (x for view in found.run.views for x in view.scope)
        x = min(scopes, key=lambda x: model.domains[x].size, default=0)
        if model.domains and all(domain.size for domain in model.domains):
            yield from _unary(str(model.names[x]), [], model.domains[x].values)
        return
    for x in found.touched():
        kept = found.kept(x)
        if said is None or len(kept) < said.work.size(x):
            yield from _unary(str(model.names[x]), kept, found.lost(x))


def _unary(name: str, kept: Sequence[Any], lost: Sequence[Any]) -> Iterator[str]:
    name = escaped(name)
    tag, values = ("supports", kept) if 0 < len(kept) <= len(lost) else ("conflicts", lost)
    if not isinstance(values, Ranges) and isinstance(values[0], int):
        values = Ranges.of(values)
    if not isinstance(values, Ranges) or len(values) <= _MOST_VALUES_IN_A_TABLE:
        text = escaped(str(values) if isinstance(values, Ranges) else " ".join(values))
        yield f"<extension> <list> {name} </list> <{tag}> {text} </{tag}> </extension>"
        return
    assert isinstance(lost, Ranges)
    if not kept:
        yield f"<intension> lt({name},{lost[0]}) </intension>"
        return
    for low, high in lost.runs:
        sides = [f"lt({name},{low})"] * (kept[0] < low) + [f"gt({name},{high})"] * (high < kept[-1])
        outside = sides[0] if len(sides) == 1 else f"or({','.join(sides)})"
        yield f"<intension> {outside} </intension>"
