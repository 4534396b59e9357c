"""python-constraint problems of the kinds that its users write."""

from __future__ import annotations

import hashlib
import random
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise, product
from typing import Any

import constraint as host
from generators import latin_square

Model = Callable[[Any], None]


def queens(n: int, problem: Any) -> None:
    problem.addVariables(range(n), range(n))
    for i, j in combinations(range(n), 2):
        problem.addConstraint(lambda a, b, gap=j - i: a != b and abs(a - b) != gap, (i, j))


def latin_completion(order: int, holes: int, problem: Any) -> None:
    rng = random.Random(1)
    square, cells = latin_square(order, rng), list(product(range(order), repeat=2))
    empty = set(rng.sample(cells, holes))
    for i, j in cells:
        problem.addVariable((i, j), range(order) if (i, j) in empty else [square[i][j]])
    for i in range(order):
        problem.addConstraint(host.AllDifferentConstraint(), [(i, j) for j in range(order)])
        problem.addConstraint(host.AllDifferentConstraint(), [(j, i) for j in range(order)])


def langford(n: int, problem: Any) -> None:
    problem.addVariables(range(2 * n), range(2 * n))
    problem.addConstraint(host.AllDifferentConstraint())
    for k in range(n):
        problem.addConstraint(lambda a, b, gap=k + 2: b - a == gap, (2 * k, 2 * k + 1))


def colouring(n: int, edges: int, colours: int, problem: Any) -> None:
    problem.addVariables(range(n), range(colours))
    for edge in random.Random(1).sample(list(combinations(range(n), 2)), edges):
        problem.addConstraint(lambda a, b: a != b, edge)


def random_tables(n: int, d: int, edges: int, tightness: float, problem: Any) -> None:
    rng = random.Random(1)
    problem.addVariables(range(n), range(d))
    for edge in rng.sample(list(combinations(range(n), 2)), edges):
        banned = {pair for pair in product(range(d), repeat=2) if rng.random() < tightness}
        problem.addConstraint(lambda a, b, banned=banned: (a, b) not in banned, edge)


def coins(total: float, values: list[float], problem: Any) -> None:
    for value in values:
        problem.addVariable(value, range(round(total / value) + 1))
    problem.addConstraint(host.ExactSumConstraint(total, values), values)


def tuning_space(problem: Any) -> None:
    powers = [2**k for k in range(8)]
    problem.addVariables(["bx", "by"], [*powers, 24, 48, 96, 192])
    problem.addVariables(["tx", "ty"], range(1, 9))
    problem.addVariables(["unroll", "vector"], powers[:4])
    problem.addVariables(["shared", "prefetch"], [0, 1])
    problem.addConstraint(lambda x, y: 32 <= x * y <= 1024, ["bx", "by"])
    problem.addConstraint(lambda t, v: t % v == 0, ["tx", "vector"])
    problem.addConstraint(lambda x, y, u: x * y * u <= 96, ["tx", "ty", "unroll"])
    problem.addConstraint(
        lambda x, y, s, t, shared, ahead: (
            not shared or (x * s + 2) * (y * t + 2) * (1 + ahead) <= 8192
        ),
        ["bx", "by", "tx", "ty", "shared", "prefetch"],
    )


def wide_predicate(problem: Any) -> None:
    problem.addVariables(range(6), range(10))
    problem.addConstraint(lambda *digits: sum(d**3 for d in digits) % 37 == 1)


def huge_predicate(problem: Any) -> None:
    problem.addVariables("xyz", range(3000))
    problem.addConstraint(lambda x, y: (x * y) % 1009 == 7, "xy")
    problem.addConstraint(lambda y, z: (y + z * z) % 1013 == 5, "yz")


def magic_square(n: int, problem: Any) -> None:
    problem.addVariables(range(n * n), range(1, n * n + 1))
    problem.addConstraint(host.AllDifferentConstraint())
    lines = [range(n * i, n * i + n) for i in range(n)] + [range(i, n * n, n) for i in range(n)]
    for line in (*lines, range(0, n * n, n + 1), range(n - 1, n * n - 1, n - 1)):
        problem.addConstraint(host.ExactSumConstraint(n * (n * n + 1) // 2), list(line))


def shares(problem: Any) -> None:
    problem.addVariables(range(6), [Fraction(k, 12) for k in range(13)])
    problem.addConstraint(host.ExactSumConstraint(1))


def lessons(classes: int, each: int, problem: Any) -> None:
    """A lesson takes a (day, hour). Those of one class, or of one teacher, are apart."""
    rng, slots = random.Random(1), list(product(range(5), range(7)))
    teachers = {
        lesson: rng.randrange(2 * classes) for lesson in product(range(classes), range(each))
    }
    problem.addVariables(teachers, slots)
    for a, b in combinations(teachers, 2):
        if a[0] == b[0] and teachers[a] == teachers[b]:
            problem.addConstraint(lambda s, t: s[0] != t[0], (a, b))
        elif a[0] == b[0] or teachers[a] == teachers[b]:
            problem.addConstraint(lambda s, t: s != t, (a, b))


def exams(n: int, problem: Any) -> None:
    rng = random.Random(2)
    problem.addVariables(range(n), [f"{day} {hour}" for day in range(12) for hour in range(4)])
    for _ in range(n):
        problem.addConstraint(host.AllDifferentConstraint(), rng.sample(range(n), 6))


def roster(nurses: int, days: int, problem: Any) -> None:
    problem.addVariables(
        list(product(range(nurses), range(days))), ["night", "late", "early", "off"]
    )
    for day, shift in product(range(days), ("early", "late", "night")):
        cover = host.SomeInSetConstraint({shift}, 1, exact=True)
        problem.addConstraint(cover, [(nurse, day) for nurse in range(nurses)])
    for nurse, day in product(range(nurses), range(days - 1)):
        scope = (nurse, day), (nurse, day + 1)
        problem.addConstraint(lambda a, b: a != "night" or b == "off", scope)


def _is_lucky(share: float, *values: int) -> bool:
    """It takes about a tenth of a millisecond."""
    return hashlib.pbkdf2_hmac("sha256", repr(values).encode(), b"", 300)[0] < 256 * share


def costly_chain(n: int, d: int, share: float, problem: Any) -> None:
    problem.addVariables(range(n), range(d))
    for pair in pairwise(range(n)):
        problem.addConstraint(partial(_is_lucky, share, pair[0]), pair)


def costly_triples(problem: Any) -> None:
    problem.addVariables(range(8), range(60))
    for i in range(6):
        problem.addConstraint(partial(_is_lucky, 0.03), (i, i + 1, i + 2))


def tiny(problem: Any) -> None:
    problem.addVariables(["opcode", "register"], range(8))
    problem.addConstraint(lambda opcode, register: opcode < register)


def tiny_chain(problem: Any) -> None:
    problem.addVariables("abc", range(5))
    problem.addConstraint(lambda a, b: a != b, "ab")
    problem.addConstraint(lambda b, c: b + c > 2, "bc")


def easy_colouring(problem: Any) -> None:
    problem.addVariables(range(100), range(8))
    for node, step in product(range(100), (1, 7, 31)):
        problem.addConstraint(host.AllDifferentConstraint(), (node, (node + step) % 100))


def tiny_sum(problem: Any) -> None:
    problem.addVariables("abc", range(1, 8))
    problem.addConstraint(host.AllDifferentConstraint())
    problem.addConstraint(host.ExactSumConstraint(12))


def free_choices(problem: Any) -> None:
    problem.addVariables(range(6), range(8))
    problem.addConstraint(lambda a, b: a != b, (0, 1))


class _Rising(host.Constraint):
    def __call__(
        self, variables: Any, domains: Any, assignments: Any, forwardcheck: Any = False
    ) -> bool:
        values = [assignments[x] for x in variables if x in assignments]
        return values == sorted(values)


def queens_with_a_class(problem: Any) -> None:
    queens(10, problem)
    problem.addConstraint(_Rising(), (0, 9))


def partial_budget(problem: Any) -> None:
    def is_affordable(*costs: Any) -> bool:
        return sum(cost for cost in costs if cost is not host.Unassigned) <= 6

    problem.addVariables(range(11), range(4))
    problem.addConstraint(host.FunctionConstraint(is_affordable, assigned=False))


def strings(variables: dict[str, Any], texts: list[str], problem: Any) -> None:
    for name, values in variables.items():
        problem.addVariable(name, values)
    problem.addConstraint(texts)


_POWERS, _SWITCH = [2**k for k in range(11)], [0, 1]
matrix_product = partial(
    strings,
    dict.fromkeys(["rows", "columns"], _POWERS[4:8])
    | dict.fromkeys(["threads_x", "threads_y", "loaders_a", "loaders_b"], _POWERS[3:6])
    | dict.fromkeys(["vector_a", "vector_b"], _POWERS[:4])
    | dict.fromkeys(["stride_a", "stride_b", "cache_a", "cache_b"], _SWITCH)
    | {"depth": [16, 32], "unroll": [2, 8]},
    [
        "depth % unroll == 0",
        "rows % (threads_x * vector_a) == 0",
        "columns % (threads_y * vector_b) == 0",
        "rows % (loaders_a * vector_a) == 0",
        "columns % (loaders_b * vector_b) == 0",
        "depth % ((threads_x * threads_y) / loaders_a) == 0",
        "depth % ((threads_x * threads_y) / loaders_b) == 0",
    ],
)
stencil = partial(
    strings,
    {"bx": [*_POWERS[:5], *range(32, 1025, 32)], "by": _POWERS[:6], "cache": _SWITCH}
    | dict.fromkeys(["tx", "ty", "steps", "unroll"], range(1, 9)),
    [
        "32 <= bx * by <= 1024",
        "steps % unroll == 0",
        "(bx * tx + 2 * steps) * (by * ty + 2 * steps) * (2 + cache) * 4 <= 49152",
    ],
)
convolution = partial(
    strings,
    {"bx": range(16, 257, 16), "by": _POWERS[:5], "filter": range(3, 18, 2)}
    | dict.fromkeys(["tx", "ty"], range(1, 9))
    | dict.fromkeys(["padded", "shared", "read_only"], _SWITCH),
    [
        "padded == 0 or bx % 32 != 0",
        "bx * by <= 1024",
        "padded == 0 or shared != 0",
        "shared == 0 or (bx * tx + filter - 1) * (by * ty + filter - 1) < 12 * 1024",
    ],
)
tiling = partial(
    strings,
    dict.fromkeys(["m1", "m2", "n1", "n2", "k1"], range(1, 49)),
    [
        "192 % (m1 * m2) == 0 and 192 % (n1 * n2) == 0",
        "m2 * k1 + n2 * k1 + m2 * n2 <= 512",
        "k1 % 4 == 0 or k1 == 1",
        "m1 * n1 >= 32",
    ],
)
strict_sum = partial(strings, dict.fromkeys("abcdef", range(14)), ["a+b+c+d+e+f < 16"])
tiny_strings = partial(strings, dict.fromkeys("abc", range(1, 8)), ["a + b > c", "a % 3 != b % 3"])
