"""regular, mdd and precedence."""

from __future__ import annotations

from maxrpc_plugin._model import Automaton, Constraint, Precedence, Regular, declared_values

from ..errors import Malformed, Unsupported, excerpt
from ..parts import Parts


def regular(parts: Parts) -> Constraint:
    start, finals = parts.text("start").strip(), parts.text("final")
    memo, key = parts.context.memo, ("regular", parts.text("transitions"), start, finals)
    if len(start.split()) != 1:
        raise Unsupported("it does not have just one start state")
    if key not in memo:
        memo[key] = Automaton(_transitions(parts), start, finals.split())
    return Regular(_word(parts), memo[key])


def mdd(parts: Parts) -> Constraint:
    memo, key = parts.context.memo, ("mdd", parts.text("transitions"))
    if key not in memo:
        transitions = _transitions(parts)
        sources = {source: None for source, _, _ in transitions}
        targets = {target: None for _, _, target in transitions}
        roots = [state for state in sources if state not in targets]
        terminals = [state for state in targets if state not in sources]
        if len(roots) != 1 or len(terminals) != 1:
            raise Unsupported("it does not have just one root and one terminal")
        memo[key] = Automaton(transitions, roots[0], terminals)
    return Regular(_word(parts), memo[key])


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


def _transitions(parts: Parts) -> list[tuple[str, int, str]]:
    transitions = []
    for row in parts.tuples("transitions"):
        if len(row) != 3:
            raise Malformed(f"({excerpt(','.join(row))}) is not a transition (state,value,state)")
        if not row[1].lstrip("+-").isdigit() and row[1] not in parts.context.variables.symbols:
            raise Unsupported(f"the transition on {excerpt(row[1])} is not on a plain value")
        transitions.append((row[0], parts.integer(row[1]), row[2]))
    return transitions
