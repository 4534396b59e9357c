"""A conflict as text, in the terms of whoever wrote the model, and if it can be on one screen."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any, NamedTuple

from .._basics import abridged, counted, in_ranges
from .._model import Ranges, Rule, Source, describe_values

_WIDTH, _SCREEN, _MOST_ITEMS, _MOST_RULES = 100, 32, 6, 50


class Declared(NamedTuple):
    names: Sequence[Hashable]
    values: Sequence[Any]
    source: Source | None


class _Block(NamedTuple):
    rule: Rule
    members: list[str]


def layout(
    constraints: Sequence[Source], domains: Sequence[Declared], remarks: Sequence[str] = ()
) -> list[str]:
    """Each constraint may have a remark."""
    briefs = _distinct_briefs(constraints)
    briefs = [f"{brief} ({remark})" for brief, remark in zip(briefs, remarks)] or briefs
    rules = _blocks([(c.rule, c.group) for c in constraints], briefs)
    declarations = _blocks(
        [(own.source.rule if own.source else Rule(), None) for own in domains],
        [
            f"{abridged(in_ranges(map(str, names)), _MOST_ITEMS)} in {_spelt(values)}"
            for names, values, _ in domains
        ],
    )
    for room in range(_SCREEN, 0, -1):
        lines = [*_lines(rules, room)]
        if declarations:
            lines += ["with these declared domains:", *_lines(declarations, room)]
        if len(lines) <= _SCREEN:
            break
    return lines


def _spelt(values: Sequence[Any]) -> str:
    text = describe_values(values if isinstance(values, Ranges) else list(values))
    if len(values) == 1:
        return f"{{{text}}}"
    return text if "," in text else text[1:-1]


def _distinct_briefs(constraints: Sequence[Source]) -> list[str]:
    briefs = [c.brief(_MOST_ITEMS) for c in constraints]
    counts = Counter(briefs)
    briefs = [own if counts[own] == 1 else c.brief(None) for c, own in zip(constraints, briefs)]
    counts, seen = Counter(briefs), Counter[str]()
    for place, own in enumerate(briefs):
        seen[own] += 1
        briefs[place] = own if counts[own] == 1 else f"{own} (#{seen[own]})"
    return briefs


def _blocks(rules: Sequence[tuple[Rule, Hashable]], members: Sequence[str]) -> list[_Block]:
    """A rule that has neither a place nor a label is known by its group."""
    blocks: dict[Hashable, _Block] = {}
    for (rule, group), member in zip(rules, members):
        key = rule if any(rule) else group
        blocks.setdefault(key, _Block(rule, [])).members.append(member)
    return list(blocks.values())


def _lines(blocks: Sequence[_Block], room: int) -> Iterator[str]:
    """Each block has so many lines for its members."""
    quoted: set[str] = set()
    for (label, place, code), members in blocks[:_MOST_RULES]:
        at = f"at {place}" if place else ""
        line = " ".join(filter(None, [label and f"{label}:", members[0], at]))
        is_one_line = len(members) == 1 and (len(line) <= _WIDTH - 2 or not (label or place))
        if heading := line if is_one_line else f"{label} {at}".strip():
            yield f"  {heading}"
        if place not in quoted:
            quoted.add(place)
            yield from (f"    | {text}" for text in code)
        if not is_one_line:
            yield from _wrapped(members, "    " if heading else "  ", room)
    if rest := sum(len(block.members) for block in blocks[_MOST_RULES:]):
        yield f"  and {counted(rest, 'other')}"


def _wrapped(members: Sequence[str], indent: str, room: int) -> Iterator[str]:
    rows: list[list[str]] = []
    for member in members:
        if not rows or len(indent + ";  ".join([*rows[-1], member])) > _WIDTH:
            rows.append([])
        rows[-1].append(member)
    rest = sum(map(len, rows[room:]))
    if rest and len(rows[room - 1]) > 1:
        rows[room - 1].pop()
        rest += 1
    if rest:
        rows[room - 1].append(f"and {rest:,} more")
    return (indent + ";  ".join(row) for row in rows[:room])
