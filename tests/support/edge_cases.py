"""Instances for other solvers: mostly ordinary constraints, each with a few quirks."""

import re
from contextlib import suppress
from itertools import pairwise, product

from cases import CASES, COMBINATIONS, OBJECTIVES, Dice, channel, instance, listed, tag, tuples

from maxrpc_plugin import MaxRPCError
from maxrpc_plugin._search import Response
from maxrpc_plugin.adapters.xcsp3.reader import read

QUIRKS = ["repeats", "constants", "expressions", "fixed", "negative", "short", "sets", "group"]


class EdgeDice(Dice):
    def __init__(self, seed):
        self.quirks = set()
        super().__init__(seed, tame=False)
        self.tame = self.random() < 0.5
        self.quirks = {quirk for quirk in QUIRKS if self.random() < 0.13}
        self.quirks |= {"group"} if self.random() < 0.25 else set()
        self.has_holes = self.random() < 0.5

    def has(self, quirk, chance=0.35):
        return quirk in self.quirks and self.random() < chance

    def var(self, low=-2, high=3):
        span = range(self._lowest(low, high), high + 1)
        fitting = [name for name, values in self.domains.items() if set(values) <= set(span)]
        if fitting and self.has("repeats"):
            return self.choice(fitting)
        most = 4 if len(self.domains) < 4 else 3 if len(self.domains) < 6 else 2
        size = 1 if self.has("fixed") else self.randint(2, most) if self.has_holes else most
        values = self.sample(span, min(size, len(span)))
        name = f"v{len(self.domains)}"
        self.domains[name] = sorted(values) if self.has_holes else [*span[: len(values)]]
        return name

    def randint(self, low, high):
        return super().randint(low if "negative" in self.quirks else min(max(low, 0), high), high)

    def _lowest(self, low, high):
        if "negative" not in self.quirks:
            return min(max(low, 0), high)
        return low - (low == 0 and self.random() < 0.25)

    def item(self, low=-2, high=3):
        return self.randint(low, high) if self.has("constants") else self.var(low, high)

    def items(self, n, *span):
        forms = [
            "add({},1)",
            "sub(2,{})",
            "mul({},2)",
            "eq({},1)",
            "ne({},1)",
            "le({},1)",
            "dist({},1)",
        ]
        return [
            self.choice(forms).format(self.var(*span))
            if self.has("expressions", 0.6)
            else self.item(*span)
            for _ in range(n)
        ]

    def size(self):
        return self.randint(1, 2) if self.has("short", 1) else self.randint(3, 4)

    def test(self, low=-2, high=3):
        if not self.has("sets", 1):
            name = self.choice(["lt", "le", "le", "ge", "gt", "eq", "eq", "ne"])
            return f"({name},{self.bound(low, high)})"
        a, b = sorted(self.ints(2, low, high))
        name = self.choice(["in", "in", "notin"])
        return f"({name},{self.choice([f'{a}..{b + 1}', f'{{{a},{b + 2}}}'])})"

    def amounts(self, n, high=3):
        """Lengths, heights or coefficients."""
        low = self.choice([-1, 0, 0, 1, 1])
        return self.ints(n, low, high) if self.random() < 0.6 else self.items(n, low, low + 1)

    def scale(self):
        return self.choice([1, 1, 10**7, 10**9])

    def grid(self, low, high, make=None):
        rows, columns = self.choice([(2, 2), (2, 3), (3, 2)])
        return [(make or self.vars)(columns, low, high) for _ in range(rows)]


def table(d, kind):
    items = d.items(d.choice([1, 2, 2, 3]), -1, 2)
    if len(items) == 1:
        return listed(
            "extension", items, tag(kind, d.choice(["0", "0 2", "-5..1", "1 3..4", "2 0"]))
        )
    rows = [row for row in product(range(-1, 3), repeat=len(items)) if d.random() < 0.5]
    if d.random() < 0.25:
        rows = [[d.choice([v, v, "*"]) for v in row] for row in d.sample(rows, min(len(rows), 6))]
    elif d.random() < 0.25:
        rows = d.choices(rows, k=len(rows))
    return listed("extension", items, tag(kind, tuples(rows)))


def clique(d):
    """ACE merges disequalities, however they are written."""
    pairs, same = ["ab", "ac", "bc", "ad", "bd", "cd"], tuples((v, v) for v in range(4))
    names = dict(zip("abcd", (d.var(0, 3) for _ in range(4))))
    template = d.choice(
        [tag("intension", "ne(%0,%1)"), listed("extension", ["%0", "%1"], tag("conflicts", same))]
    )
    return tag("group", template, *(tag("args", names[x], names[y]) for x, y in pairs))


def boxes(d):
    lengths = d.amounts(4, 2)
    return tag(
        "noOverlap",
        tag("origins", tuples(d.vars(2, 0, 2) for _ in range(2))),
        tag("lengths", tuples([lengths[:2], lengths[2:]])),
        **d.choice([{}, {}, {"zeroIgnored": "false"}]),
    )


def matrix_element(d):
    rows = d.grid(0, 1, d.choice([d.ints, d.ints, d.vars, d.items]))
    indices = d.var(0, len(rows) - d.tame), d.var(0, len(rows[0]) - d.tame)
    wanted = d.choice([lambda: tag("value", d.item(0, 2)), lambda: d.condition(0, 2)])()
    return tag("element", tag("matrix", tuples(rows)), tag("index", *indices), wanted)


def packing(d):
    ending = d.choice(
        [
            lambda: tag("condition", f"(le,{d.bound(2, 6)})"),
            lambda: tag("limits", *d.choice([d.ints, d.vars])(3, 2, 5)),
            lambda: tag("loads", *d.vars(3, 0, 3)),
        ]
    )
    return listed("binPacking", d.vars(3, 0, 2), tag("sizes", *d.ints(3, d.tame, 3)), ending())


def scaled_sum(d):
    scale, n = d.scale(), d.size()
    limit = d.choice([d.randint(0, 9) * scale, d.randint(0, 9) * scale + 1, d.var()])
    coefficients = tag("coeffs", *(own * scale + d.randint(0, 1) for own in d.ints(n)))
    return listed(
        "sum",
        d.items(n),
        coefficients,
        tag("condition", f"({d.choice(['le', 'ge', 'eq'])},{limit})"),
    )


def primitive(d):
    """As models mostly have them, and as we restate."""
    name = d.choice(
        [
            "add",
            "sub",
            "mul",
            "div",
            "mod",
            "dist",
            "min",
            "max",
            "lt",
            "le",
            "eq",
            "ne",
            "ge",
            "gt",
            "and",
            "or",
            "imp",
            "iff",
            "xor",
        ]
    )
    span = (0, 1) if name in ("and", "or", "imp", "iff", "xor") else (-2, 3)
    divisor = (d.choice([0, 1, 1, 1]), 3) if name in ("div", "mod") else span
    operands = [
        f"{name}({d.var(*span)},{d.bound(*divisor)})",
        d.bound(0, 1 if name in "lt le eq ne ge gt" else span[1]),
    ]
    d.shuffle(operands)
    return tag(
        "intension",
        "{}({},{})".format(d.choice(["eq", "eq", "eq", "ne", "le", "lt", "ge", "gt"]), *operands),
    )


def tour(d):
    successors = d.vars(4, 0, 3)
    for node in d.sample(range(4), d.randint(1, 4)):
        d.domains[successors[node]] = [v for v in range(4) if v != node and d.random() < 0.95]
    return tag("circuit", *successors)


def disjunction(d):
    """Of the kinds that schedules and channelling have."""
    x, y, flag = d.var(0, 3), d.var(0, 3), d.var(0, 1)
    tests = [
        f"le(add({x},{d.randint(1, 2)}),{y})",
        f"le(add({y},1),{x})",
        f"ne({x},{d.randint(0, 2)})",
    ]
    tests += [
        f"eq({y},1)",
        f"gt(dist({x},{y}),1)",
        f"in({x},set(0,2))",
        flag,
        f"not({flag})",
        f"eq({flag},0)",
    ]
    name = d.choice(["or", "or", "or", "imp", "imp", "and", "iff", "eq", "ne", "xor"])
    return tag(
        "intension", f"{name}({','.join(d.sample(tests, 2 + (name == 'or' and d.random() < 0.3)))})"
    )


def nested(d):
    """An operation within a comparison, which may lie in logic or in another comparison."""

    def number(depth):
        if not depth:
            return d.var(0, 2) if d.random() < 0.75 else d.randint(2, 3)
        name = d.choice(
            [
                "add",
                "add",
                "sub",
                "mul",
                "div",
                "mod",
                "dist",
                "min",
                "max",
                "abs",
                "if",
                "eq",
                "ne",
                "lt",
                "le",
                "ge",
                "gt",
            ]
        )
        left = number(depth - 1) if depth > 1 else d.var(0, 3)
        if name in ("abs", "if"):
            return f"abs(sub({left},{d.var(0, 2)}))" if name == "abs" else f"if({test(0)},{left},2)"
        return f"{name}({left},{d.bound(1, 3) if name in ('div', 'mod') else number(0)})"

    def test(depth):
        sides = [number(depth) if depth else d.var(0, 2), number(0)]
        d.shuffle(sides)
        return f"{d.choice(['eq', 'eq', 'ne', 'lt', 'le', 'ge', 'gt'])}({sides[0]},{sides[1]})"

    whole = d.choice(
        [
            "{}",
            "{}",
            "or({},{})",
            "and({},{})",
            "imp({},{})",
            "iff({},{})",
            "or({},and({},{}))",
            "and({},or({},{}))",
            "imp(or({},{}),{})",
        ]
    )
    tests = [test(d.choice([1, 1, 2]))] + [test(0) for _ in range(whole.count("{}") - 1)]
    d.shuffle(tests)
    return tag(
        "intension",
        f"eq({whole.format(*tests)},{d.var(0, 1)})" if d.random() < 0.15 else whole.format(*tests),
    )


def on_symbols(d):
    colours = ["red", "blue", "green"]
    d.domains.update({name: d.choice([colours, d.sample(colours, 2)]) for name in "stu"})
    rows = sorted(d.sample([*product(d.domains["s"], d.domains["t"])], 3))
    return d.choice(
        [
            tag(
                "intension",
                d.choice(["ne(s,t)", "eq(s,t)", f"ne(s,{rows[0][0]})", f"eq(s,{rows[0][0]})"]),
            ),
            tag("allDifferent", *"stu"),
            listed("extension", "st", tag(d.choice(["supports", "conflicts"]), tuples(rows))),
            listed("extension", "s", tag(d.choice(["supports", "conflicts"]), rows[0][0])),
        ]
    )


def large_items(d):
    x = d.var(0, 3)
    return [f"mul({x},{10**7})", d.choice([f"mul({x},{x})", f"mul({d.var(0, 3)},{10**7})"])]


def cardinality(d):
    occurs = d.choice(
        [lambda: d.ints(2, d.tame, 2), lambda: ["0..1", "1..3"], lambda: d.items(2, 0, 2)]
    )
    values = tag(
        "values",
        *d.choice([sorted, sorted, list])(d.sample(range(3), 2)),
        **d.choice([{}, {"closed": "true"}]),
    )
    return listed("cardinality", d.items(4, 0, 2), values, tag("occurs", *occurs()))


EDGE_CASES = CASES | {
    "any supports": lambda d: table(d, "supports"),
    "any conflicts": lambda d: table(d, "conflicts"),
    "clique": clique,
    "primitive": primitive,
    "large expression": lambda d: tag(
        "intension",
        f"{d.order()}(add(mul({d.var()},{(scale := d.scale())}),{d.var()}),"
        f"mul({d.var()},{d.var()},{scale}))",
    ),
    "not all equal": lambda d: tag("intension", "not(eq({},{},{}))".format(*d.vars(3, 0, 2))),
    "scaled sum": scaled_sum,
    "sum of amounts": lambda d: listed(
        "sum", d.items(3), tag("coeffs", *d.amounts(3)), d.condition(0, 6)
    ),
    "any count": lambda d: listed(
        "count", d.items(d.size(), 0, 2), tag("values", d.bound(0, 2)), d.condition(0, 3)
    ),
    "any cardinality": cardinality,
    "allDifferent matrix except": lambda d: tag(
        "allDifferent", tag("matrix", tuples(d.grid(0, 2))), *d.choice([[], [tag("except", 0)]])
    ),
    "allDifferent of two lists": lambda d: tag(
        "allDifferent", *(tag("list", *d.vars(3, 0, 1)) for _ in range(d.choice([2, 2, 3])))
    ),
    "allEqual lists": lambda d: tag(
        "allEqual",
        *(tag("list", *d.vars(2, 0, 1)) for _ in range(3)),
        *d.choice([[], [tag("except", "(0,0)")]]),
    ),
    "lex of three": lambda d: tag(
        "lex",
        *(tag("list", *d.vars(n, 0, 1)) for n in [d.choice([2, 3])] * 3),
        tag("operator", d.order()),
    ),
    "lex of any matrix": lambda d: tag(
        "lex", tag("matrix", tuples(d.grid(0, 2))), tag("operator", d.order())
    ),
    "any matrix element": matrix_element,
    "plain extremum index": lambda d: tag(
        d.choice(["minimumArg", "maximumArg"]),
        tag("list", *d.items(3, 0, 2)),
        tag("condition", f"(eq,{d.var(0, 2)})"),
        **d.choice([{}, {"rank": "first"}]),
    ),
    "short channel": lambda d: channel(d, 3),
    "plain circuit": lambda d: listed("circuit", d.vars(4, 0, 3)),
    "plain precedence": lambda d: listed("precedence", d.vars(4, 0, 2), tag("values", 0, 1, 2)),
    "any instantiation": lambda d: listed(
        "instantiation",
        xs := d.vars(d.size(), -1, 2),
        tag("values", *(d.choice(d.domains[x]) for x in xs)),
    ),
    "any tasks": lambda d: tag(
        "noOverlap",
        tag("origins", *d.items(n := min(3, d.size()), -1, 4)),
        tag("lengths", *d.amounts(n, 2)),
        **d.choice([{}, {}, {"zeroIgnored": "false"}]),
    ),
    "any boxes": boxes,
    "three boxes": lambda d: tag(
        "noOverlap",
        tag("origins", tuples((d.var(0, 2), d.var(0, 1)) for _ in range(3))),
        tag("lengths", tuples([(2, 2), (1, 1), (d.randint(0, 2), d.randint(0, 1))])),
    ),
    "any cumulative": lambda d: tag(
        "cumulative",
        tag("origins", *d.items(n := min(3, d.size()), -1, 2)),
        tag("lengths", *d.amounts(n, 2)),
        tag("heights", *d.amounts(n, 2)),
        tag("condition", f"(le,{d.bound(2, 4)})"),
    ),
    "any packing": packing,
    "tour": tour,
    "distance": lambda d: tag(
        "intension",
        f"{d.choice(['eq', 'ne', 'gt', 'ge', 'le', 'lt'])}(dist({d.var(0, 3)},{d.var(0, 3)}),"
        f"{d.bound(1, 3)})",
    ),
    "sum of distances": lambda d: listed(
        "sum",
        [f"{d.order()}(dist({d.var(0, 3)},{d.var(0, 3)}),2)" for _ in "ab"],
        d.condition(0, 2),
    ),
    "product with a flag": lambda d: tag(
        "intension", f"eq({d.var(-1, 2)},mul({','.join(d.sample([d.var(0, 1), d.var(-1, 2)], 2))}))"
    ),
    "one on symbols": on_symbols,
    "large items": lambda d: listed(
        "sum",
        large_items(d),
        *d.choice([[], [tag("coeffs", 1, 2)]]),
        tag("condition", f"(le,{d.randint(1, 4) * 10**7})"),
    ),
    "nested": nested,
    "disjunction": disjunction,
    "plain element": lambda d: listed(
        "element",
        d.choice([d.ints, d.items, d.items])(3, 0, 2),
        tag("index", d.var(0, 2)),
        d.choice([lambda: tag("value", d.item(0, 2))] * 2 + [lambda: d.condition(0, 2)])(),
    ),
    "plain extremum": lambda d: listed(
        d.choice(["minimum", "maximum"]),
        d.items(d.size(), 0, 3),
        tag("condition", f"(eq,{d.var(0, 3)})"),
    ),
    "plain nValues": lambda d: listed(
        "nValues",
        d.items(3, 0, 2),
        tag("condition", f"({d.choice(['eq', 'eq', 'le', 'gt'])},{d.bound(1, 3)})"),
    ),
    "plain lex": lambda d: tag(
        "lex",
        *(tag("list", *d.vars(2, 0, 2)) for _ in range(2)),
        tag("operator", d.choice(["le", "lt"])),
    ),
    "plain sum": lambda d: listed(
        "sum",
        d.items(n := d.size(), 0, 2),
        *d.choice([[], [tag("coeffs", *d.choices([-2, -1, 1, 3], k=n))]]),
        d.condition(1, 3),
    ),
}
EDGE_OBJECTIVES = OBJECTIVES | {
    "scaled sum": lambda d: (
        {"type": "sum"},
        tag("list", *d.items(n := d.size()))
        + tag("coeffs", *(c * s + 1 for s in [d.scale()] for c in d.ints(n))),
    ),
    "plain sum": lambda d: ({"type": "sum"}, " ".join(map(str, d.items(d.size())))),
    "large items": lambda d: (
        {"type": "sum"},
        tag("list", *large_items(d)) + d.choice(["", tag("coeffs", 1, 2)]),
    ),
    "wide total": lambda d: (
        {"type": "sum"},
        tag("list", *d.vars(4, 1, 3))
        + tag(
            "coeffs",
            *(d.choice([1, 1, 1, -1]) * d.randint(3 * 10**8, 35 * 10**7) for _ in range(4)),
        ),
    ),
    "ranked": None,
}


def in_a_group(d, constraint):
    """The arguments are its variables or, as PyCSP3 has it, whole items."""
    if re.search("<group|<slide|\n|eified", constraint):
        return constraint
    is_by_items = not constraint.startswith("<intension") and d.random() < 0.8
    pattern = r"(?<= )[a-z]+\([^ ]*|\bv\d+\b" if is_by_items else r"\bv\d+\b"
    arguments = []

    def parameter(found):
        arguments.append(found[0])
        return f"%{len(arguments) - 1}"

    template = re.sub(pattern, parameter, constraint)
    return tag("group", template, tag("args", *arguments)) if arguments else constraint


def edge_instance(case, seed):
    """`case` is one of EDGE_CASES, or "objective " and one of EDGE_OBJECTIVES."""
    for attempt in range(1000):
        dice, goal = EdgeDice(f"{case} {seed} {attempt}"), ""
        if case in EDGE_CASES:
            constraint = EDGE_CASES[case](dice)
            constraint = in_a_group(dice, constraint) if "group" in dice.quirks else constraint
        else:
            name = case.removeprefix("objective ")
            goals = (
                [OBJECTIVES[own](dice) for own in ("variable", "sum")]
                if name == "ranked"
                else [EDGE_OBJECTIVES[name](dice)]
            )
            senses = [
                tag(dice.choice(["minimize", "maximize"]), text, **kind) for kind, text in goals
            ]
            goal = tag(
                "objectives", *senses, **{"combination": "lexico"} if name == "ranked" else {}
            )
            # On variables with several values, so that this constraint has no quirks of its own.
            dice.quirks = set()
            free = [x for x, values in dice.domains.items() if len(values) > 1] + dice.vars(2, 0, 1)
            constraint = "".join(tag("intension", f"ne({x},{y})") for x, y in pairwise(free))
        size, variables = 1, []
        for name, values in dice.domains.items():
            kind = {"type": "symbolic"} if isinstance(values[0], str) else {}
            if re.search(rf"\b{name}\b", constraint + goal):
                size *= len(values)
                variables.append(tag("var", *values, id=name, **kind))
        if variables and size <= 800:
            return instance(" ".join(variables), constraint, goal)
    raise AssertionError(f"{case} is always too large")


ALL_CASES = [*EDGE_CASES, *(f"objective {name}" for name in EDGE_OBJECTIVES)]
# These have the most forms, or the most use.
_DRAWS = {
    "intension": 10,
    "primitive": 8,
    "disjunction": 5,
    "nested": 25,
    "one on symbols": 4,
    "any cardinality": 3,
    "plain sum": 4,
    "plain element": 3,
    "plain extremum": 2,
    "any cumulative": 3,
    "element": 3,
}
_DRAWS |= dict.fromkeys(["any supports", "any conflicts", "any tasks", "any boxes", "any count"], 2)
_DRAWS |= dict.fromkeys(["sum", "scaled sum", "sum of amounts", "allDifferent", "any packing"], 2)
_DRAWS |= dict.fromkeys(["any matrix element", "objective scaled sum", "objective expression"], 2)
_NEVER_AS_THEY_STAND = {*COMBINATIONS, "slide", "objective ranked", "symbolic", "one on symbols"}


def edge_instances(seeds, as_they_stand=False):
    """Of every case, but for the few that we do not understand."""
    for seed, case in product(seeds, ALL_CASES):
        for draw in range(
            0 if as_they_stand and case in _NEVER_AS_THEY_STAND else _DRAWS.get(case, 1)
        ):
            with suppress(MaxRPCError):
                text = edge_instance(case, f"{seed} {draw}")
                if not Response(read(text, "case").model).unchecked:
                    yield text
