"""Writes pruned domains back, as unary constraints in a block.

Declarations are left alone: shrinking them crashes solvers, and changes what <precedence> means.
"""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from html import escape
from operator import itemgetter
from typing import NamedTuple

from maxrpc_plugin._basics import counted
from maxrpc_plugin._filter import Findings
from maxrpc_plugin._model import Domain

from ..terminal import notice
from .document import PREFIX, find_markup
from .reader import Instance
from .spelling import unary

_INDENT = "\n      "
_MOST_RUNS = 1000  # Beyond that only a variable's bounds are stated.
_BASE_BYTES, _BYTES_FOR_EACH_OF_THE_INPUT = 50_000, 3


class _Statement(NamedTuple):
    """Constraints on "%0" that hold for each of some variables."""

    templates: list[str]
    variables: list[int]
    share: float  # Of the declared domain, that they remove.
    is_whole: bool


def block_of(lines: Sequence[str], attributes: str = "") -> str:
    return _INDENT.join([f"<block{attributes}>", *lines]) + "\n    </block>" if lines else ""


def with_block(text: str, lines: Sequence[str]) -> str:
    return inserted(text, "constraints", block_of(lines))


def inserted(text: str, section: str, new: str) -> str:
    """At the end of the first such section."""
    if not new or not (closing := find_markup(text, rf"/{PREFIX}{section}\s*>")):
        return text
    at, new = closing.start(), with_prefix(f"  {new}\n  ", closing["prefix"])
    return text[:at] + (new.replace("\n", "\r\n") if "\r\n" in text else new) + text[at:]


def with_prefix(markup: str, prefix: str) -> str:
    return re.sub("</?", lambda mark: mark[0] + prefix, markup) if prefix else markup


def room_in(text: str) -> int:
    """The most bytes that may be added to an instance."""
    return _BASE_BYTES + _BYTES_FOR_EACH_OF_THE_INPUT * (len(text) - sum(map(text.count, " \r\n")))


def removals(instance: Instance, found: Findings, domains: Sequence[Domain]) -> list[str]:
    """As constraints, for a file that declares those `domains`."""
    model = instance.model
    if found.refuted:
        return [*wipe_out(instance, found)]
    touched = [x for x in found.touched() if found.size(x) < domains[x].size]
    statements, are_grouped = _worth_their_room(
        instance, _statements(instance, found, touched, domains)
    )
    whole = sum(len(s.variables) for s in statements if s.is_whole)
    if whole < len(touched):
        notice(
            f"the output leaves out removals from {counted(len(touched) - whole, 'variable')}: "
            "they would take too much room, or are in an array whose startIndex solvers ignore"
        )
    lines: list[tuple[int, str]] = []
    for statement in statements:
        variables = statement.variables
        names = [escape(str(model.names[x])) for x in variables]
        for template in statement.templates:
            if are_grouped and len(variables) > 1:
                arguments = "".join(f"<args>{name}</args>" for name in names)
                lines.append((variables[0], f"<group> {template} {arguments} </group>"))
            else:
                lines += [(x, template.replace("%0", name)) for x, name in zip(variables, names)]
    return [line for _, line in sorted(lines, key=itemgetter(0))]


def wipe_out(instance: Instance, found: Findings) -> Iterator[str]:
    """An empty domain or table crashes the solvers; forbidding every value does not."""
    model = instance.model
    used = found.variables_looked_at() or range(len(model.names))
    named = [x for x in used if instance.can_name(x)]
    if named and all(domain.size for domain in model.domains):
        x = min(named, key=lambda x: model.domains[x].size)
        for template in unary([], model.domains[x].values):
            yield template.replace("%0", escape(str(model.names[x])))


def _statements(
    instance: Instance, found: Findings, touched: list[int], domains: Sequence[Domain]
) -> Iterator[_Statement]:
    alike: dict[Hashable, list[int]] = {}
    for x in touched:
        if instance.can_name(x):
            alike.setdefault(found.likeness(x), []).append(x)
    for variables in alike.values():
        x, declared = variables[0], instance.model.domains[variables[0]]
        hull = found.hull(x, _MOST_RUNS)
        kept, lost = (hull, declared.ranges - hull) if hull else (found.kept(x), found.lost(x))
        if domains[x] is not declared:
            lost = domains[x].ranges - (hull or found.integers(x))
        if lost:
            share = len(lost) / declared.size
            yield _Statement(list(unary(kept, lost)), variables, share, not hull)


def _worth_their_room(
    instance: Instance, every: Iterable[_Statement]
) -> tuple[list[_Statement], bool]:
    """Those that keep the block in proportion to the input, and whether they must be grouped."""
    names, statements = instance.model.names, list(every)
    text_sizes = [sum(len(t) + len(_INDENT) for t in s.templates) for s in statements]
    name_sizes = [len(s.templates) * len(str(names[s.variables[-1]])) for s in statements]
    plain = sum((t + n) * len(s.variables) for s, t, n in zip(statements, text_sizes, name_sizes))
    if plain <= _BASE_BYTES:
        return statements, False
    room = room_in(instance.text)
    if plain <= room:
        return statements, False
    chosen = []
    rows = sorted(zip(statements, text_sizes, name_sizes), key=lambda row: -row[0].share / row[1])
    for statement, text_size, name_size in rows:
        each = name_size + len(statement.templates) * len("<args></args>")
        if (count := min(len(statement.variables), (room - text_size) // each)) > 0:
            chosen.append(statement._replace(variables=statement.variables[:count]))
            room -= text_size + count * each
    return chosen, True
