"""The views of regular, mdd and precedence, as automata."""

from __future__ import annotations

from array import array
from itertools import chain

from ..._engines.kernel import native_views
from ..._model import Automaton, Precedence, Regular
from ..tabulators import PredicateTabulator
from ..views.base import Derived
from ..views.tabulated import Tabulated
from .builder import ViewBuilder
from .expressions import NoView

_MOST_PAIRS_TO_RUN = 1024


def regular(builder: ViewBuilder, c: Regular) -> None:
    scope, automaton = c.variables(), c.automaton
    first, last = builder.domains[scope[0]], builder.domains[scope[-1]]
    is_small = len(scope) <= 2 and first.size * last.size * len(c.scope) <= _MOST_PAIRS_TO_RUN
    if is_small and not first.is_symbolic and not last.is_symbolic:
        places = [scope.index(x) for x in c.scope]
        tabulator = PredicateTabulator(lambda *row: automaton.accepts(row[p] for p in places))
        builder.views.append(Tabulated(scope, tabulator))
    else:
        shared = builder.shared(automaton, lambda: _for_the_kernel(automaton))
        builder.views.append(Derived(scope, shared.on(c.scope)))


def _for_the_kernel(automaton: Automaton) -> native_views.Automaton:
    transitions = array("q", chain.from_iterable(automaton.transitions)).tobytes()
    return native_views.Automaton(transitions, automaton.states, automaton.finals)


def precedence(builder: ViewBuilder, c: Precedence) -> None:
    """State i has seen the first i values of the chain."""
    domains = {builder.values(("var", x)): None for x in c.scope}
    builder.afford(sum(map(len, domains)))
    if not c.is_stated and len(domains) > 1:
        raise NoView("solvers disagree on its values when the domains differ")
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
