"""The kernel checks whatever Python hands it."""

import math
from array import array

import pytest

DIFFERENT = 2, 2, b"\2\1"


def numbers(*values):
    return array("q", values).tobytes()


# Three listed variables, and an interval.
DECLARED = [(b"", 0, 2), (b"", 5, 100)], numbers(0, 0, 0, 0, 0, 0, 1, 0, 0, -1, 0, 2**40)


def no_limit():
    pass


def parameters(kernel, method, plain):
    own = kernel.Parameters()
    own.method, own.plain = method, plain
    return own


def edges(*triples):
    return array("i", triples).tobytes()


@pytest.mark.parametrize(
    ("sizes", "relation"),
    [
        ([2, 0], (*DIFFERENT, b"")),
        ([2, -1], (*DIFFERENT, b"")),
        ([2, 2], (*DIFFERENT, edges(0, 2, 0))),
        ([2, 2], (*DIFFERENT, edges(-1, 1, 0))),
        ([2, 2], (*DIFFERENT, edges(1, 1, 0))),
        ([2, 2], (*DIFFERENT, edges(0, 1))),
        ([2, 3], (*DIFFERENT, edges(0, 1, 0))),
        ([2, 2], (2, 2, b"\2", edges(0, 1, 0))),
        ([2, 2], (-2, 2, b"\2\1", edges(0, 1, 0))),
        ([2, 2], (2**31 - 1, 2**31 - 1, b"", b"")),
    ],
)
def test_bad_graphs(kernel, sizes, relation):
    with pytest.raises(ValueError):
        kernel.Graph(sizes, [relation], no_limit)


@pytest.fixture
def graph(kernel):
    return kernel.Graph([2, 2, 100], [(*DIFFERENT, edges(0, 1, 0))], no_limit)


@pytest.fixture
def method(kernel):
    return kernel.Method("maxrpc", True, "", True)


@pytest.mark.parametrize(
    "alive",
    [{3: 1}, {-1: 1}, {0: 4}, {0: 0}, {0: -1}, {0: "1"}, {"x": 1}, {2: 1 << 100}, {2: 1 << 200}],
)
def test_bad_domains(kernel, graph, method, alive):
    with pytest.raises((ValueError, OverflowError)):
        kernel.filter(graph, alive, method, False, math.inf, None)


def test_bad_moves(kernel, graph, method):
    propagator = kernel.IncrementalFilter(graph, {}, method)
    for move in (propagator.pop, lambda: propagator.assign(0, 2), lambda: propagator.domain(3)):
        with pytest.raises(ValueError):
            move()
    assert propagator.assign(0, 1)
    assert propagator.changes() == {0: 2, 1: 1}


@pytest.mark.parametrize(
    "mistake",
    [
        lambda search: search.add_sum([0, 0], [[1, 2], [1, 2]], 0, 1),
        lambda search: search.add_sum([0], [[1]], 0, 1),
        lambda search: search.add_sum([0, 1], [[2**62, 0], [2**62, 0]], 0, 1),
        lambda search: search.add_predicates([[0]], []),
        lambda search: search.post(["unheard of"], b"", []),
        lambda search: search.post(["product"], numbers(1, 0, 1, 2), []),
        lambda search: search.post(["product"], numbers(0, 0, 1), []),
        lambda search: search.post(["product"], numbers(0, 0, 1, -2), []),
        lambda search: search.post(["lex"], numbers(0, 1, 0, 2, 1, 2, 0), []),
        lambda search: search.post(["linear"], numbers(0, 0, 1, 0, 9, 1, 2**30, 1, -1), []),
        lambda search: search.post(["linear"], numbers(0, 2, 5, 0, 9, 1, 1, 1, 0), []),
        lambda search: search.post(["function"], numbers(0, 0, 1, 0), [numbers(1)]),
        lambda search: search.post(["supports"], numbers(0, 1, -1, 0), [numbers(1)]),
        lambda search: search.post(["regular"], numbers(0, 1, 0, 0, 1, 0), [numbers(0, 0, 7)]),
        lambda search: search.guide(3, [0], [], [], [], False),
        lambda search: search.pose({9: 1}, 0, None, b""),
        lambda search: search.pose({}, 1, None, b""),
        lambda search: search.pose({}, 0, None, numbers(0)),
        lambda search: search.assume({0: [(0, 1)]}),
        lambda search: search.keep_apart([0], 0),
        lambda search: search.post(["guarded"], numbers(0, 0, 1), []),
        lambda search: search.pop(),
        lambda search: search.enter([(0, 5, True)], True, None),
        lambda search: search.add_callback([0], lambda masks: masks.clear()),
        lambda search: search.add_callback([0], lambda masks: search.nodes()),
    ],
)
def test_bad_searches(kernel, graph, method, mistake):
    search = kernel.Search(
        graph, {}, *DECLARED, parameters(kernel, method, plain=True), [], [], no_limit
    )
    with pytest.raises(ValueError):
        mistake(search)
        search.run(1, 100, math.inf, math.inf, None)


@pytest.mark.parametrize("scope", [[], [0], [0, 0], [0, 2], [0, 3]])
def test_a_predicate_must_fit_its_scope(kernel, graph, method, scope):
    search = kernel.Search(
        graph, {}, *DECLARED, parameters(kernel, method, plain=True), [], [], no_limit
    )
    with pytest.raises(ValueError):
        search.add_predicates([scope], [kernel.CachedPredicate(max, [[1, 2], [1, 2]], print)])


@pytest.mark.parametrize("size", [7, 300])
def test_a_predicate_is_asked_about_each_tuple_once(kernel, size):
    asked, doubts, values = [], [], list(range(size))

    def divides(a, b):
        asked.append((a, b))
        return a % b == 0

    answers = kernel.CachedPredicate(divides, [values, values], lambda: doubts.append(1))
    for axes in ([[5], [1, 2]], [values[::3], values], [values, values], [[6], [0, 3, 4]]):
        flags, doubt = answers.tabulate(axes, lambda: None, None)
        assert list(flags) == [not b or a % b == 0 for a in axes[0] for b in axes[1]]
        assert doubt == (0 in axes[1])
    assert len(asked) == len(set(asked)) == size**2 and doubts == [1]
    with pytest.raises(ValueError):
        answers.tabulate([[size], [0]], lambda: None, None)


@pytest.mark.parametrize(
    "labels", [([], []), ([[0, 0]], [0, 0, -1]), ([[0, 9]], [0, 0, -1]), ([[0, 1]], [0, 0, 0])]
)
def test_bad_labels(kernel, graph, method, labels):
    with pytest.raises(ValueError):
        kernel.Search(
            graph, {}, *DECLARED, parameters(kernel, method, plain=False), *labels, no_limit
        )
