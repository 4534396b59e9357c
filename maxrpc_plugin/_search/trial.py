"""A short search with no filter and no compiling, which cost more than a tiny problem does."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from itertools import combinations

from .._basics import Deadline, Options
from .._compile.predicates import BoundPredicate, Predicates
from .._engines.kernel import native
from .._engines.predicate_cache import PredicateCache
from .._model import AllDifferent, Conjunction, Constraint, Model, Predicate, WeightedSum, differ

MOST_NODES_IN_A_TRIAL = 2000
_MOST_VARIABLES, _MOST_PREDICATES = 16, 64
_ARC_CONSISTENCY = native.Method("ac", True, "", False)


class TrialSearch:
    """It stands in for a `CompiledModel`, on a model whose domains are all listed."""

    notices: Sequence[str] = ()
    objective = None

    def __init__(self, model: Model, options: Options) -> None:
        self._domains, self._seed = model.domains, options.seed % 2**64
        self.width, self.predicates = len(model.domains), Predicates()
        self.fits = (
            0 < self.width <= _MOST_VARIABLES
            and len(model.constraints) <= _MOST_PREDICATES
            and all(map(self._add, model.constraints))
        )

    def _add(self, c: Constraint) -> bool:
        asked, domains = self.predicates.asked, self._domains
        if isinstance(c, Conjunction):
            return all(map(self._add, c.parts))
        if isinstance(c, Predicate | WeightedSum):
            self.predicates.add(c, domains)
        elif isinstance(c, AllDifferent):
            scope = [item[1] for item in c.items if type(item) is tuple and item[0] == "var"]
            if (
                c.exceptions
                or len(set(scope)) < len(c.items)
                or len(scope) ** 2 > 2 * _MOST_PREDICATES
            ):
                return False
            for x, y in combinations(scope, 2):
                asked.append(BoundPredicate((x, y), (domains[x], domains[y]), differ))
        else:
            return False
        return len(asked) <= _MOST_PREDICATES

    def start(self, cache: PredicateCache, deadline: Deadline) -> native.Search:
        sizes = [domain.size for domain in self._domains]
        triples = array("q", bytes(24 * self.width))
        triples[::3] = array("q", range(self.width))
        graph, lists = native.Graph(sizes, (), deadline.check), [(b"", 0, size) for size in sizes]
        parameters = native.Parameters()
        parameters.method, parameters.plain, parameters.seed = _ARC_CONSISTENCY, True, self._seed
        search = native.Search(
            graph, {}, lists, triples.tobytes(), parameters, (), (), deadline.check
        )
        search.guide(self.width, None, (), (), (), True)
        self.predicates.add_to(search, cache)
        return search
