"""Seeded routing, packing and scheduling problems in XCSP3, with their optima by other means."""

import random
from functools import cache
from itertools import combinations, pairwise, permutations
from math import inf

from cases import instance, tag


def spelt(items):
    return " ".join(map(str, items))


def array(name, size, low, high):
    return tag("array", f"{low}..{high}", id=name, size=size)


def minimising(variables, constraints, terms, kind="sum"):
    goal = tag("objectives", tag("minimize", spelt(terms), type=kind))
    return instance(" ".join(variables), " ".join(constraints), goal)


def entry(table, indices, result):
    if isinstance(table[0], list):
        items = tag("matrix", "".join(f"({','.join(map(str, row))})" for row in table))
    else:
        items = tag("list", spelt(table))
    return tag("element", items, tag("index", indices), tag("value", result))


def distances(rng, count):
    points = [(rng.randrange(50), rng.randrange(50)) for _ in range(count)]
    return [[1 + abs(a - c) + abs(b - d) for c, d in points] for a, b in points]


def shortest_tours(far):
    """From node 0 through each set of others and back, by Held and Karp's recursion."""

    @cache
    def rest(at, left):
        return min((far[at][to] + rest(to, left - {to}) for to in left), default=far[at][0])

    return lambda nodes: rest(0, frozenset(nodes))


def tour(seed, count, first=1):
    """By successors, whose nodes are numbered from `first`."""
    far = distances(random.Random(seed), count)
    constraints = [tag("circuit", tag("list", "x[]", startIndex=first))]
    for i in range(count):
        constraints.append(tag("intension", f"ne(x[{i}],{first + i})"))
        constraints.append(entry([0] * first + far[i], f"x[{i}]", f"d[{i}]"))
    variables = array("x", f"[{count}]", first, first + count - 1), array("d", f"[{count}]", 0, 99)
    return minimising(variables, constraints, ["d[]"]), shortest_tours(far)(range(1, count))


def time_windows(seed, count):
    """By positions. The time of each stop is an element of an array."""
    rng = random.Random(seed)
    far, windows, time = distances(rng, count), {0: (0, 0)}, 0
    for at, to in pairwise([0, *rng.sample(range(1, count), count - 1)]):
        time += far[at][to]
        windows[to] = max(0, time - rng.randrange(90)), time + rng.randrange(90)

    @cache
    def rest(at, now, left):
        arrivals = ((to, max(now + far[at][to], windows[to][0])) for to in left)
        ways = (far[at][to] + rest(to, t, left - {to}) for to, t in arrivals if t <= windows[to][1])
        return min(ways, default=inf) if left else 0

    constraints = [tag("allDifferent", "x[]"), tag("intension", "eq(x[0],0)")]
    for i in range(count):
        constraints.append(tag("intension", f"ge(a[{i}],{windows[i][0]})"))
        constraints.append(tag("intension", f"le(a[{i}],{windows[i][1]})"))
        constraints.append(entry(["a[]"], f"x[{i}]", f"t[{i}]"))
    for i in range(count - 1):
        constraints.append(entry(far, f"x[{i}] x[{i + 1}]", f"d[{i}]"))
        constraints.append(tag("intension", f"ge(t[{i + 1}],add(t[{i}],d[{i}]))"))
    variables = [array(name, f"[{count}]", 0, time + 90) for name in "at"]
    variables += array("x", f"[{count}]", 0, count - 1), array("d", f"[{count - 1}]", 0, 99)
    return minimising(variables, constraints, ["d[]"]), rest(0, 0, frozenset(range(1, count)))


def rays(count, length):
    """Stops lie along rays from a depot, and a vehicle has room for one ray.

    All routes make one circuit, with a copy of the depot for each. Loads go on to successors.
    """
    stops = [(ray, step) for ray in range(count) for step in range(1, length + 1)]
    places = [(0, 0)] * count + random.Random(0).sample(stops, len(stops))
    size, demands = len(places), [min(1, step) for _, step in places]
    constraints = [tag("circuit", "x[]")]
    for i, (ray, step) in enumerate(places):
        far = [abs(step - other) if own == ray else step + other for own, other in places]
        constraints += entry(far, f"x[{i}]", f"d[{i}]"), entry(demands, f"x[{i}]", f"q[{i}]")
        constraints.append(entry(["load[]"], f"x[{i}]", f"next[{i}]"))
        carried = f"imp(ge(x[{i}],{count}),eq(next[{i}],add(load[{i}],q[{i}])))"
        rules = carried, f"ne(x[{i}],{i})", *[f"eq(load[{i}],0)"] * (i < count)
        constraints += (tag("intension", own) for own in rules)
    tops = {"x": size - 1, "load": length, "next": length, "q": 1, "d": 2 * length}
    variables = [array(name, f"[{size}]", 0, top) for name, top in tops.items()]
    return minimising(variables, constraints, ["d[]"]), 2 * count * length


def fleet(seed, count, vehicles=3):
    """Each route is padded with the depot, and the routes are sorted by their first stops."""
    rng = random.Random(seed)
    far, demands = distances(rng, count), [0, *(rng.randint(1, 9) for _ in range(count - 1))]
    far[0][0], capacity, length = 0, sum(demands) // vehicles + 6, count // 2 + 1
    route = shortest_tours(far)

    @cache
    def rest(left, spare):
        if not left or not spare:
            return inf if left else 0
        first, *others = left
        groups = ((first, *own) for size in range(length) for own in combinations(others, size))
        fitting = (own for own in groups if sum(demands[i] for i in own) <= capacity)
        costs = (route(own) + rest(left - set(own), spare - 1) for own in fitting)
        return min(costs, default=inf)

    occurs = tag("occurs", spelt([vehicles * length - count + 1, *[1] * (count - 1)]))
    constraints = [
        tag("cardinality", tag("list", "x[][]"), tag("values", spelt(range(count))), occurs),
        tag("ordered", tag("list", "x[][0]"), tag("operator", "ge")),
    ]
    for v in range(vehicles):
        stops = [f"x[{v}][{i}]" for i in range(length)]
        constraints.append(
            tag("sum", tag("list", f"q[{v}][]"), tag("condition", f"(le,{capacity})"))
        )
        constraints += (entry(demands, x, f"q[{v}][{i}]") for i, x in enumerate(stops))
        constraints += entry(far[0], stops[0], f"d[{v}][0]"), entry(far[0], stops[-1], f"e[{v}]")
        for i, (x, y) in enumerate(pairwise(stops), 1):
            constraints.append(tag("intension", f"imp(eq({x},0),eq({y},0))"))
            constraints.append(entry(far, f"{x} {y}", f"d[{v}][{i}]"))
    size = f"[{vehicles}][{length}]"
    variables = [array("x", size, 0, count - 1), array("q", size, 0, 9), array("d", size, 0, 99)]
    variables.append(array("e", f"[{vehicles}]", 0, 99))
    optimum = rest(frozenset(range(1, count)), vehicles)
    return minimising(variables, constraints, ["d[][]", "e[]"]), optimum


def bins(seed, count):
    """So many can be filled exactly. A bin is a sorted row, and is in use if it has a first."""
    rng = random.Random(seed)
    cuts = [sorted(rng.sample(range(1, 30), 2)) for _ in range(count)]
    sizes = [b - a for own in cuts for a, b in pairwise([0, *own, 30])]
    rows, width, values = count + 3, 5, sorted(set(sizes))
    occurs = tag("occurs", spelt([rows * width - len(sizes), *map(sizes.count, values)]))
    constraints = [
        tag("cardinality", tag("list", "x[][]"), tag("values", 0, *values), occurs),
        tag("lex", *(tag("list", f"x[{b}][]") for b in range(rows)), tag("operator", "ge")),
    ]
    for b in range(rows):
        constraints.append(tag("sum", tag("list", f"x[{b}][]"), tag("condition", "(le,30)")))
        constraints.append(tag("ordered", tag("list", f"x[{b}][]"), tag("operator", "ge")))
    variables = [tag("array", 0, *values, id="x", size=f"[{rows}][{width}]")]
    return minimising(variables, constraints, (f"ne(x[{b}][0],0)" for b in range(rows))), count


def _schedule(lengths, before, resources):
    """Each resource is a limit, and a height for each task."""
    tasks, horizon = range(len(lengths)), sum(lengths)

    def makespan(order):
        ends, loads = {}, [[0] * 2 * horizon for _ in resources]
        for task in order:
            if any(i not in ends for i, j in before if j == task):
                return inf
            start = max((ends[i] for i, j in before if j == task), default=0)
            while any(
                load[start + step] + heights[task] > limit
                for load, (limit, heights) in zip(loads, resources)
                for step in range(lengths[task])
            ):
                start += 1
            ends[task] = start + lengths[task]
            for load, (_, heights) in zip(loads, resources):
                load[start : ends[task]] = [own + heights[task] for own in load[start : ends[task]]]
        return max(ends.values())

    constraints = [tag("intension", f"le(add(s[{i}],{lengths[i]}),s[{j}])") for i, j in before]
    for limit, heights in resources:
        users = [task for task in tasks if heights[task]]
        parts = (
            tag("origins", *(f"s[{i}]" for i in users)),
            tag("lengths", *(lengths[i] for i in users)),
        )
        load = tag("heights", *(heights[i] for i in users)), tag("condition", f"(le,{limit})")
        constraints.append(
            tag("cumulative", *parts, *load) if limit > 1 else tag("noOverlap", *parts)
        )
    ends = (f"add(s[{i}],{lengths[i]})" for i in tasks)
    text = minimising([array("s", f"[{len(tasks)}]", 0, 9 * horizon)], constraints, ends, "maximum")
    return text, min(map(makespan, permutations(tasks)))


def project(seed, count):
    rng = random.Random(seed)
    resources = [(7, [rng.randint(1, 6) for _ in range(count)]) for _ in range(2)]
    before = rng.sample(list(combinations(range(count), 2)), 4)
    return _schedule([rng.randint(1, 5) for _ in range(count)], before, resources)


def job_shop(seed, count):
    rng = random.Random(seed)
    machines = rng.sample([task % 2 for task in range(count)], count)
    resources = [(1, [int(own == machine) for own in machines]) for machine in (0, 1)]
    before = [(task, task + 1) for task in range(count - 1) if task % 3 < 2]
    return _schedule([rng.randint(1, 6) for _ in range(count)], before, resources)
