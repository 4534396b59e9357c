# The C++ kernel. Variables and values are positions, and a set of values is the bits of an int.
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Literal

# For each kind of propagator, the name and the type of each argument.
def signatures() -> dict[str, dict[str, str]]: ...

# A dict for each row of `width` numbers. Each is a position in its column, if it has one.
def decode(
    names: list[Hashable], columns: list[Any], rows: bytes, width: int, /
) -> list[dict[Hashable, Any]]: ...

class CachedPredicate:
    def __init__(
        self,
        predicate: Callable[..., object],
        columns: Sequence[list[Any]],
        on_doubt: Callable[[], object],
        /,
    ) -> None: ...
    # A byte, 0 or 1, for each combination of positions, and whether any was in doubt. Given bytes
    # that say which may be 1, it asks only what it takes to get the projections on pairs right.
    def tabulate(
        self, axes: Sequence[Sequence[int]], check: Callable[[], None], among: bytes | None, /
    ) -> tuple[bytes, bool]: ...

class Shelf: ...  # It keeps relations from one graph for the next.

class Graph:
    # Each relation is (rows, columns, bits, edges), the edges being int32 triples (x, y, anything).
    def __init__(
        self,
        sizes: Sequence[int],
        relations: Sequence[tuple[int, int, bytes, bytes]],
        check: Callable[[], None],  # It is called now and then, and may raise.
        shelf: Shelf | None = None,
        /,
    ) -> None: ...

class Method:
    def __init__(self, level: str, residues: bool, heuristic: str, lanes: bool, /) -> None: ...

# Returns whether it finished, the changed domains, the trail of removals, the work done, and the
# counters of maxRPC.
def filter(
    graph: Graph,
    alive: dict[int, int],
    method: Method,
    singleton: bool,
    seconds: float,
    progress: Callable[[float], None] | None,
    /,
) -> tuple[bool, dict[int, int], bytes, int, dict[str, int]]: ...

# Those of three or more variables that the edges make differ, in the labels of their values.
def cliques(
    graph: Graph,
    alive: dict[int, int],
    label_lists: Sequence[Sequence[int]],
    label_list_of: Sequence[int],
    check: Callable[[], None],
    /,
) -> list[list[int]]: ...

# Removes the pairs that have no witness, for about so much work. Unless that empties a domain, it
# returns all the domains, and the edges that have lost pairs: x, y, the pairs before and after, and
# a row of 64-bit words for each value of x.
def tighten(
    graph: Graph, alive: dict[int, int], work: int, check: Callable[[], None], /
) -> tuple[list[int], list[tuple[int, int, int, int, bytes]]] | None: ...

class IncrementalFilter:
    def __init__(self, graph: Graph, alive: dict[int, int], method: Method, /) -> None: ...
    def assign(self, x: int, a: int, /) -> bool: ...
    def remove(self, x: int, a: int, /) -> bool: ...
    def push(self) -> None: ...
    def pop(self) -> None: ...
    def domain(self, x: int, /) -> int: ...
    def changes(self) -> dict[int, int]: ...
    def consistent(self) -> bool: ...

class Parameters:  # native/search/parameters.hpp has them all.
    method: Method
    adaptive: bool
    plain: bool
    seed: int
    most_bytes: int
    def take_role(self, role: int, has_edges_only: bool, /) -> None: ...
    def apply_preset(self, name: str, /) -> None: ...

class Search:  # See also `Backtracking`.
    # `alive` must be closed under the method. Numbers in bytes have 64 bits. Each of `lists`
    # has some values or, failing those, the first of a run and its length. Each variable has a
    # triple: the index of its list, or -1 and the bounds of an interval.
    def __init__(
        self,
        graph: Graph,
        alive: dict[int, int],
        lists: Sequence[tuple[bytes, int, int]],
        triples: bytes,
        parameters: Parameters,
        label_lists: Sequence[Sequence[int]],
        label_list_of: Sequence[int],
        check: Callable[[], None],  # Until the first run it is called now and then, and may raise.
        /,
    ) -> None: ...
    def post(self, kinds: Sequence[str], code: bytes, blocks: Sequence[bytes], /) -> None: ...
    def guide(
        self,
        shown: int,
        costs: Sequence[int],  # The intervals that may be minimised.
        auxiliaries: Sequence[int],
        highest_first: Sequence[int],
        times: Sequence[int],
        descending: bool,
        /,
    ) -> None: ...
    def add_sum(
        self, scope: Sequence[int], weights: Sequence[Sequence[int]], low: int, high: int, /
    ) -> None: ...
    def add_predicates(
        self, scopes: Sequence[Sequence[int]], answers: list[CachedPredicate], /
    ) -> None: ...
    # Unless the literal is true, `holds` is asked about the values once they are all fixed.
    def add_referee(
        self, is_sure: tuple[int, int], scope: Sequence[int], holds: Callable[[list[int]], bool], /
    ) -> None: ...
    def on_recall(self, tell: Callable[[int], None], most_solutions: int, /) -> None: ...
    def add_callback(
        self, scope: Sequence[int], narrow: Callable[[list[int]], None], /
    ) -> None: ...
    # It is called with the packed costs, once search has need of an LP.
    def use_lp_solver(self, make: Callable[[bytes], object], /) -> None: ...
    # Solutions are to differ from each avoided row in so many of these variables.
    def keep_apart(self, variables: Sequence[int], distance: int, /) -> None: ...
    # Starts on a subproblem. A listed variable is within a mask, and an interval within some runs.
    # `rank` is a place among the costs. What is learnt about the whole model is kept.
    def pose(
        self, within: dict[int, Any], rank: int, cost_to_beat: int | None, avoided: bytes, /
    ) -> None: ...
    # Starts a query for a first solution of that subproblem. An interval may have only one run.
    def assume(self, within: dict[int, Any], /) -> None: ...
    # Once a query is exhausted: the variables whose assumptions are to blame.
    def core(self) -> list[int]: ...
    # After a run that has raised, or has run out of time or memory, no other may follow.
    def is_broken(self) -> bool: ...
    # Starts on a subtree of the subproblem.
    def enter(
        self, path: Sequence[tuple[int, int, bool]], restarts: bool, cost_to_beat: int | None, /
    ) -> None: ...
    # Positions, or values of intervals, to be decided first and to be tried first after that.
    def prefer(self, values: Sequence[tuple[int, int]], /) -> None: ...
    # Instead of `run`, for someone else's search.
    def begin(self) -> bool: ...
    def impose(self, x: int, a: int, positive: bool, /) -> bool: ...
    def push(self) -> None: ...
    def pop(self) -> None: ...
    def run(
        self,
        solutions: int,
        nodes: int,
        pause_after: float,
        seconds: float,
        progress: Callable[[int], None] | None,
        /,
    ) -> Literal["exhausted", "paused", "out of time", "out of memory"]: ...
    # Instead of `run`: removes values at the root, and returns whether that holds. The LP and
    # probing each get so much work.
    def prune(self, lp_work: float, probing_work: float, seconds: float, /) -> bool: ...
    # After `prune`: the sum that the LP's duals imply, and then its cuts. Each is at most a limit.
    # A term has a variable or -1, a position or else -1 for the value, two bounds and a factor.
    def implied_by_the_lp(self) -> list[tuple[list[tuple[int, int, int, int, int]], int]]: ...
    def bounds(self, x: int, /) -> tuple[int, int]: ...
    # For a worker of a portfolio, as in native/search/exchange.hpp. `solution` is its own best.
    def take_news(self) -> bytes: ...
    def receive_news(self, news: bytes, /) -> None: ...
    def solution(self) -> bytes: ...
    def receive_solution(self, solution: bytes, /) -> None: ...
    def frontier(self) -> list[list[tuple[int, int, bool]]]: ...
    def statistics(self) -> dict[str, Any]: ...
    def bound(self) -> int | None: ...
    def nodes(self) -> int: ...
    def count(self) -> int: ...
    def take_solutions(self) -> bytes: ...
    def domain(self, x: int, /) -> int: ...
