"""The relaxations of regular, mdd and precedence, as automata."""

from __future__ import annotations

from array import array
from itertools import chain

from ..._engines.kernel import native_relaxations
from ..._model import Automaton, Precedence, Regular
from ..relaxations.base import Derived
from ..relaxations.tabulated import Tabulated
from ..tabulators import PredicateTabulator
from .builder import RelaxationBuilder
from .expressions import NoRelaxation

_MOST_PAIRS_TO_RUN = 1024


def regular(builder: RelaxationBuilder, c: Regular) -> None:
    scope, automaton = c.variables(), c.automaton
    first, last = builder.domains[scope[0]], builder.domains[scope[-1]]
    is_small = len(scope) <= 2 and first.size * last.size * len(c.scope) <= _MOST_PAIRS_TO_RUN
    if is_small and not first.is_symbolic and not last.is_symbolic:
        places = [scope.index(x) for x in c.scope]
        tabulator = PredicateTabulator(lambda *row: automaton.accepts(row[p] for p in places))
        builder.relaxations.append(Tabulated(scope, tabulator))
    else:
        shared = builder.shared(automaton, lambda: _for_the_kernel(automaton))
        builder.relaxations.append(Derived(scope, shared.on(c.scope)))


def _for_the_kernel(automaton: Automaton) -> native_relaxations.Automaton:
    transitions = array("q", chain.from_iterable(automaton.transitions)).tobytes()
    return native_relaxations.Automaton(transitions, automaton.states, automaton.finals)


def precedence(builder: RelaxationBuilder, c: Precedence) -> None:
    """State i has seen the first i values of the chain."""
    domains = {builder.values(("var", x)): None for x in c.scope}
    builder.afford(sum(map(len, domains)))
    if not c.is_stated and len(domains) > 1:
        raise NoRelaxation("solvers disagree on its values when the domains differ")
    alphabet = sorted({value for domain in domains for value in domain})
    rank = {value: place for place, value in enumerate(c.chain)}
    states = range(min(len(rank), len(c.scope)) + 1)
    builder.afford(len(states) * len(alphabet) // 10)
    transitions = [
        (state, value, state + (rank.get(value) == state))
        for state in states
        for value in alphabet
        if rank.get(value, 0) <= state
    ]
    automaton = Automaton(transitions, 0, [len(rank)] if c.covered else states)
    regular(builder, Regular(c.scope, automaton))
