"""regular, mdd and precedence."""

from __future__ import annotations

import re
from collections.abc import Hashable

from maxrpc_plugin._model import (
    INFINITY,
    Automaton,
    Constraint,
    Precedence,
    Ranges,
    Regular,
    declared_values,
)

from ..errors import Malformed, Unsupported, excerpt
from ..parts import Parts
from ..variables import INTEGER
from .tables import cell_value, hybrid_cell

_MOST_LETTERS = 100_000


def regular(parts: Parts) -> Constraint:
    start, finals, word = parts.text("start").strip(), parts.text("final"), _word(parts)
    memo, key = parts.context.memo, ("regular", *_identity(parts, word), start, finals)
    if len(start.split()) != 1:
        raise Unsupported("it does not have just one start state")
    if key not in memo:
        memo[key] = Automaton(_transitions(parts, word), start, finals.split())
    return Regular(word, memo[key])


def mdd(parts: Parts) -> Constraint:
    word = _word(parts)
    memo, key = parts.context.memo, ("mdd", *_identity(parts, word))
    if key not in memo:
        transitions = _transitions(parts, word)
        sources = {source: None for source, _, _ in transitions}
        targets = {target: None for _, _, target in transitions}
        roots = [state for state in sources if state not in targets]
        terminals = [state for state in targets if state not in sources]
        if len(roots) != 1 or len(terminals) != 1:
            raise Unsupported("it does not have just one root and one terminal")
        memo[key] = Automaton(transitions, roots[0], terminals)
    return Regular(word, memo[key])


def precedence(parts: Parts) -> Constraint:
    word = _word(parts)
    if parts.has("values"):
        chain = parts.integers("values")
        if len(set(chain)) < len(chain):
            raise Unsupported("its values repeat")
        return Precedence(word, chain, parts.flag("values", "covered", False))
    values = declared_values([("var", x) for x in word], parts.context.model.domains)
    if values is None:
        raise Unsupported("symbolic values have no order")
    return Precedence(word, values, is_stated=False)


def _word(parts: Parts) -> tuple[int, ...]:
    if not (word := parts.variables("list")):
        raise Unsupported("its list is empty")
    return word


def _identity(parts: Parts, word: tuple[int, ...]) -> tuple[Hashable, Hashable]:
    """What the transitions depend on."""
    text, domains, memo = parts.text("transitions"), parts.context.model.domains, parts.context.memo
    if (key := ("has conditions", text)) not in memo:
        memo[key] = bool(re.search(r"[^\w\s(),+-]", text, re.A))
    return text, memo[key] and frozenset(domains[x] for x in word)


def _transitions(parts: Parts, word: tuple[int, ...]) -> list[tuple[str, int, str]]:
    transitions = []
    for row in parts.tuples("transitions"):
        if len(row) != 3:
            raise Malformed(f"({excerpt(','.join(row))}) is not a transition (state,value,state)")
        source, label, target = row
        if INTEGER.fullmatch(label) or label in parts.context.variables.symbols:
            transitions.append((source, cell_value(parts, label), target))
        else:
            transitions += [(source, value, target) for value in _letters(parts, label, word)]
    return transitions


def _letters(parts: Parts, label: str, word: tuple[int, ...]) -> Ranges:
    """The values of the word that meet a condition such as ≠2, {1,4} or *."""
    values = declared_values([("var", x) for x in word], parts.context.model.domains)
    if values is None or label.isidentifier():
        raise Unsupported(f"the transition on {excerpt(label)} is not on a plain value")
    if label != "*":
        name, operand = hybrid_cell(parts, label, 0)
        if not isinstance(operand, int | Ranges):
            raise Unsupported(f"the transition on {excerpt(label)} is not understood")
        values &= operand if isinstance(operand, Ranges) else _meeting(name, operand)
    if len(values) > _MOST_LETTERS:
        raise Unsupported(f"the transition on {excerpt(label)} is on too many values")
    return values


def _meeting(comparison: str, value: int) -> Ranges:
    below, above = Ranges([(1 - INFINITY, value - 1)]), Ranges([(value + 1, INFINITY - 1)])
    equal = Ranges.of([value])
    sets = {"lt": below, "le": ~above, "ge": ~below, "gt": above, "eq": equal, "ne": ~equal}
    return sets[comparison]
