"""Random models on which the passes have something to add, and models on which that pays."""

import random
from itertools import combinations, product

from cases import instance, tag, tuples


def weighted(names, factors, *rest, kind="sum", **attributes):
    return tag(kind, tag("list", *names), tag("coeffs", *factors), *rest, **attributes)


def declared(domains):
    return "".join(tag("var", *values, id=name) for name, values in domains.items())


def sums(rng):
    pool = [[0, 1], [0, 1], [0, 1, 2, 3], [-2, 0, 1], [3], [2, 3, 7]]
    domains = {name: rng.choice(pool) for name in "uvwxyz"}
    planted, rules = {name: rng.choice(values) for name, values in domains.items()}, []
    for _ in range(rng.randint(1, 3)):
        names = rng.sample(sorted(domains), rng.randint(3, 6))
        factors = [rng.choice([1, 1, 2, 5, 9, 17, -4]) for _ in names]
        operator, total = (
            rng.choice(["le", "le", "ge", "eq"]),
            sum(f * planted[x] for x, f in zip(names, factors)),
        )
        rules.append(
            weighted(
                names, factors, tag("condition", f"({operator},{total + rng.choice([0, 0, 1])})")
            )
        )
    sense, scale = rng.choice(["minimize", "maximize"]), rng.choice([1, 1, 1000])
    goal = rng.choice(
        [
            weighted(
                domains, [scale * rng.randint(-9, 30) for _ in domains], kind=sense, type="sum"
            ),
            weighted(domains, [rng.randint(1, 30) for _ in domains], kind=sense, type="sum"),
            tag(sense, "add(mul(u,3),mul(eq(v,1),4),sub(7,w),z)"),
            tag(sense, "x"),
            tag(sense, "u v w", type=rng.choice(["maximum", "minimum", "nValues"])),
        ]
    )
    return instance(declared(domains), "".join(rules), tag("objectives", goal))


def assignment(rng):
    prices = [[10 * job + rng.randint(0, 9) for job in range(4)] for _ in range(4)]
    domains = {f"x{i}": range(4) for i in range(4)} | {
        f"c{i}": sorted(set(prices[i])) for i in range(4)
    }
    rules = [tag("allDifferent", "x0 x1 x2 x3")] + [
        tag("element", tag("list", *row), tag("index", f"x{i}"), tag("value", f"c{i}"))
        for i, row in enumerate(prices)
    ]
    goal = tag(rng.choice(["minimize", "maximize"]), "c0 c1 c2 c3", type="sum")
    return instance(declared(domains), "".join(rules), tag("objectives", goal))


def network(rng):
    domains = {name: sorted(rng.sample(range(-1, 4), 4)) for name in "vwxyz"}
    rules = []
    for x, y in rng.sample(list(combinations(domains, 2)), 8):
        rows = sorted(rng.sample(list(product(domains[x], domains[y])), rng.randint(7, 11)))
        rules.append(tag("extension", tag("list", x, y), tag("supports", tuples(rows))))
    return instance(declared(domains), "".join(rules))


def colouring(rng):
    domains = dict.fromkeys("vwxy", range(4)) | {"z": rng.sample(range(4), rng.choice([3, 4, 4]))}
    domains["z"].sort()
    pairs = rng.sample(list(combinations(domains, 2)), rng.randint(7, 10))
    rules = (tag("intension", f"{rng.choice(['ne'] * 9 + ['lt'])}({x},{y})") for x, y in pairs)
    return instance(declared(domains), "".join(rules))


def knapsack(items=60):
    """Its weights, its profits and its capacity. They are alike, so that search alone is slow."""
    rng = random.Random(1)
    weights = [rng.randint(20, 99) for _ in range(items)]
    return weights, [weight + rng.randint(0, 30) for weight in weights], sum(weights) // 2


def best_profit(weights, profits, capacity):
    best = [0] * (capacity + 1)
    for weight, profit in zip(weights, profits):
        best[weight:] = map(max, best[weight:], [own + profit for own in best])
    return best[-1]


def knapsack_text():
    weights, profits, capacity = knapsack()
    return instance(
        f'<array id="x" size="[{len(weights)}]"> 0 1 </array>',
        weighted(["x[]"], weights, tag("condition", f"(le,{capacity})")),
        tag(
            "objectives", weighted(["x[]"], profits, kind="maximize", type="sum", note="a &amp; b")
        ),
    )


def pigeons(count):
    rules = (tag("intension", f"ne(x[{i}],x[{j}])") for i, j in combinations(range(count), 2))
    return instance(f'<array id="x" size="[{count}]"> 2..{count} </array>', "".join(rules))
