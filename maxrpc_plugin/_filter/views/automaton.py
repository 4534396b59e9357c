"""A word that an automaton must accept: regular, mdd and precedence."""

from __future__ import annotations

from collections.abc import Sequence

from ..._basics import Array, bitsets, np
from ..._engines.relation import Edges
from ..._model import Automaton, Ranges
from ..workspace import Workspace
from .base import View, add_derived, live_relation, pair_effort


class Transitions:
    """An automaton as arrays. Constraints may share one."""

    def __init__(self, automaton: Automaton) -> None:
        columns = np.array(automaton.transitions, np.int64).reshape(-1, 3).T.copy()
        self.sources, self.symbols, self.targets = columns
        self.states, self.finals = automaton.states, automaton.finals

    def reached(self, states: Array | list[int]) -> Array:
        flags = np.zeros(self.states, bool)
        flags[states] = True
        return flags


class Accepted(View):
    """A variable may occur twice in `word`; its occurrences are then treated as unrelated."""

    __slots__ = ("_automaton", "_word")

    def __init__(self, word: Sequence[int], automaton: Transitions) -> None:
        self.scope, self._word, self._automaton = tuple(dict.fromkeys(word)), word, automaton

    def narrow(self, work: Workspace, owner: int) -> bool:
        for x in self.scope:
            if x in work.unlisted:
                work.restrict(x, Ranges.of(self._automaton.symbols.tolist()), owner)
        layers = self._layers(work)
        for x, (used, positions) in zip(self._word, layers):
            seen = np.zeros(work.domains[x].size, bool)
            seen[positions[used]] = True
            work.keep(x, bitsets.from_array(seen), owner)
        return bool(layers)

    def link(self, work: Workspace, owner: int, edges: Edges) -> None:
        automaton, layers = self._automaton, self._layers(work)
        free = [i for i, x in enumerate(self._word) if layers and work.size(x) > 1]
        for i in free:
            # Follow each value of x through the later layers, nearest first, while effort lasts.
            x, (used, positions) = self._word[i], layers[i]
            stop = work.effort_left - work.share / len(free)
            height, cells = work.domains[x].size, work.domains[x].size * automaton.states
            if cells > 100 * work.share:
                continue
            reach = np.zeros((height, automaton.states), bool)
            reach[positions[used], automaton.targets[used]] = True
            for y, (used, positions) in zip(self._word[i + 1 : free[-1] + 1], layers[i + 1 :]):
                effort = 25 + (cells + height * len(used)) / 100
                if work.effort_left < stop or effort + pair_effort(work, x, y) > work.share:
                    break
                work.spend(effort)
                values, taken = reach[:, automaton.sources[used]].nonzero()
                reach = np.zeros_like(reach)
                reach[values, automaton.targets[used[taken]]] = True
                if y != x and work.size(y) > 1:
                    seen = np.zeros((height, work.domains[y].size), bool)
                    seen[values, positions[used[taken]]] = True
                    allowed = seen[np.ix_(work.flags(x), work.flags(y))]
                    add_derived(work, edges, live_relation(work, x, y, allowed), x, y, owner)

    def _layers(self, work: Workspace) -> list[tuple[Array, Array]]:
        """For each letter: the transitions on some accepted path, and all symbols' positions."""
        automaton = self._automaton
        effort = len(self._word) * (30 + len(automaton.symbols) / 100)
        if effort > 20 * work.share + 100_000 or any(x in work.unlisted for x in self.scope):
            return []
        work.spend(effort)
        layers, current = [], automaton.reached([0])
        for x in self._word:
            positions = self._positions(work, x)
            live = np.append(work.flags(x), False)[positions]
            used = (current[automaton.sources] & live).nonzero()[0]
            current = automaton.reached(automaton.targets[used])
            layers.append((used, positions))
        current = automaton.reached(automaton.finals)
        for i, (used, positions) in reversed(list(enumerate(layers))):
            used = used[current[automaton.targets[used]]]
            current = automaton.reached(automaton.sources[used])
            layers[i] = used, positions
        return layers

    def _positions(self, work: Workspace, x: int) -> Array:
        domain = work.domains[x]
        key = self._automaton, domain
        if key not in work.cache:
            symbols = self._automaton.symbols.tolist()
            work.cache[key] = np.array(
                [domain.where.get(s, [domain.size])[0] for s in symbols], int
            )
        positions: Array = work.cache[key]
        return positions
