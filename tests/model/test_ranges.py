import random

from maxrpc_plugin._model import Ranges


def test_ranges_behave_like_sorted_lists():
    rng = random.Random(0)
    for _ in range(200):
        left, right = (set(rng.sample(range(-9, 9), rng.randrange(12))) for _ in range(2))
        ranges = Ranges.of(left)
        assert [ranges[i] for i in range(len(ranges))] == list(ranges) == sorted(left)
        assert ranges & Ranges.of(right) == sorted(left & right)
        assert ranges - Ranges.of(right) == sorted(left - right)
        assert all(ranges.rank(v) == sum(w < v for w in left) for v in range(-10, 10))
        assert all((v in ranges) == (v in left) for v in range(-10, 10))
