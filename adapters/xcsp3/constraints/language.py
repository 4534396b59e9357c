"""regular, mdd and precedence, as automata."""

from __future__ import annotations

from collections.abc import Sequence

from maxrpc_plugin._views.automaton import Accepted, Automaton
from maxrpc_plugin._views.formula import Formula
from maxrpc_plugin._views.rules import PredicateRule

from ..errors import Malformed, Unsupported, excerpt
from ..node import Node

_MOST_PAIRS_TO_RUN = 1024


def regular(node: Node) -> None:
    start, finals = node.text("start").strip(), node.text("final")
    memo, key = node.context.memo, ("regular", node.text("transitions"), start, finals)
    if len(start.split()) != 1:
        raise Unsupported("it does not have just one start state")
    if key not in memo:
        memo[key] = Automaton(_transitions(node), start, finals.split())
    _accept(node, node.variables("list"), memo[key])


def mdd(node: Node) -> None:
    memo, key = node.context.memo, ("mdd", node.text("transitions"))
    if key not in memo:
        transitions = _transitions(node)
        sources = {source: None for source, _, _ in transitions}
        targets = {target: None for _, _, target in transitions}
        roots = [state for state in sources if state not in targets]
        terminals = [state for state in targets if state not in sources]
        if len(roots) != 1 or len(terminals) != 1:
            raise Unsupported("it does not have just one root and one terminal")
        memo[key] = Automaton(transitions, roots[0], terminals)
    _accept(node, node.variables("list"), memo[key])


def precedence(node: Node) -> None:
    """State i has seen the first i of the values."""
    word = node.variables("list")
    domains = {node.values(("var", x)): None for x in word}
    node.afford(sum(map(len, domains)))
    alphabet = sorted({value for domain in domains for value in domain})
    if node.has("values"):
        values, covered = node.integers("values"), node.flag("values", "covered", False)
    elif len(domains) == 1:
        values, covered = alphabet, False
    else:
        raise Unsupported("solvers disagree on its values when the domains differ")
    rank = {value: place for place, value in enumerate(values)}
    if len(rank) < len(values):
        raise Unsupported("its values repeat")
    states = range(min(len(values), len(word)) + 1)
    node.afford(len(states) * len(alphabet) // 10)
    transitions = [
        (state, value, state + (rank.get(value) == state))
        for state in states
        for value in alphabet
        if rank.get(value, 0) <= state
    ]
    _accept(node, word, Automaton(transitions, 0, [len(values)] if covered else states))


def _transitions(node: Node) -> list[tuple[str, int, str]]:
    transitions = []
    for row in node.tuples("transitions"):
        if len(row) != 3:
            raise Malformed(f"({excerpt(','.join(row))}) is not a transition (state,value,state)")
        if not row[1].lstrip("+-").isdigit() and row[1] not in node.context.variables.symbols:
            raise Unsupported(f"the transition on {excerpt(row[1])} is not on a plain value")
        transitions.append((row[0], node.integer(row[1]), row[2]))
    return transitions


def _accept(node: Node, word: Sequence[int], automaton: Automaton) -> None:
    if not word:
        raise Unsupported("its list is empty")
    view = Accepted(word, automaton)
    first, last = node.domain(view.scope[0]), node.domain(view.scope[-1])
    small = len(view.scope) <= 2 and first.size * last.size * len(word) <= _MOST_PAIRS_TO_RUN
    if not small or node.context.variables.symbols:
        node.views.append(view)
        return
    places = [view.scope.index(x) for x in word]
    rule = PredicateRule(lambda *row: automaton.accepts(row[place] for place in places))
    node.views.append(Formula(view.scope, rule))
