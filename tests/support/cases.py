"""Small random XCSP3 instances, with one row for each form of each constraint."""

import random
import re
from itertools import product


def tag(name, *contents, **attributes):
    opening = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{opening}> {' '.join(map(str, contents))} </{name}>"


def tuples(rows):
    return "".join(f"({','.join(map(str, row))})" for row in rows)


def instance(variables, constraints, rest=""):
    kind = "COP" if rest else "CSP"
    return (
        f'<instance format="XCSP3" type="{kind}">\n<variables> {variables} </variables>\n'
        f"<constraints>\n{constraints}\n</constraints>{rest}\n</instance>\n"
    )


class Dice(random.Random):
    """Makes the parts of a constraint. A `tame` one sticks to what ACE and Choco implement."""

    def __init__(self, seed, tame):
        super().__init__(seed)
        self.tame, self.domains = tame, {}

    def var(self, low=-2, high=3):
        span = range(low, high + 1)
        fitting = [name for name, values in self.domains.items() if set(values) <= set(span)]
        if not self.tame and fitting and (len(self.domains) > 4 or self.random() < 0.15):
            return self.choice(fitting)
        most = 2 if len(self.domains) > 4 else 4
        size = len(span) if self.tame and len(span) <= 4 else self.randint(1 + self.tame, most)
        name = f"v{len(self.domains)}"
        self.domains[name] = sorted(self.sample(span, min(size, len(span))))
        return name

    def item(self, low=-2, high=3):
        is_constant = not self.tame and self.random() < 0.2
        return self.randint(low, high) if is_constant else self.var(low, high)

    def bound(self, low, high):
        return self.choice([self.item, self.randint])(low, high)

    def vars(self, n, *span):
        return [self.var(*span) for _ in range(n)]

    def items(self, n, *span):
        return [self.item(*span) for _ in range(n)]

    def ints(self, n, low=-2, high=3):
        return [self.randint(low, high) for _ in range(n)]

    def size(self):
        return 3 if self.tame else self.randint(1, 4)

    def order(self):
        return self.choice(["lt", "le", "ge", "gt"])

    def test(self, low=-2, high=3):
        name = self.choice(
            ["lt", "le", "ge", "gt", "eq", "eq", "ne", "in", "notin"][: 7 if self.tame else 9]
        )
        if name not in ("in", "notin"):
            return f"({name},{self.bound(low, high)})"
        a, b = sorted(self.ints(2, low, high))
        return f"({name},{self.choice([f'{a}..{b}', f'{{{a},{b}}}'])})"

    def condition(self, *span):
        return tag("condition", self.test(*span))

    def number(self, depth):
        if not depth or self.random() < 0.3:
            return self.item(1, 4) if self.tame else self.item()
        name, arity = self.choice(_ARITHMETIC)
        operands = [self.number(depth - 1) for _ in range(arity)]
        if name == "if":
            operands[0] = self.truth(depth - 1)
        elif not self.tame and self.random() < 0.1:
            operands[0] = self.truth(0)
        if name == "pow" or (self.tame and name in ("div", "mod")):
            operands[1] = self.item(1 if self.tame else -1, 3)
        return f"{name}({','.join(map(str, operands))})"

    def truth(self, depth):
        if depth and self.random() < 0.6:
            name, arity = self.choice(_LOGIC)
            return f"{name}({','.join(self.truth(depth - 1) for _ in range(arity))})"
        if self.random() < 0.15:
            members = ",".join(map(str, sorted(set(self.ints(3)))))
            return f"{self.choice(['in', 'notin'])}({self.number(depth)},set({members}))"
        name = self.choice(["lt", "le", "ge", "gt", "eq", "ne"])
        arity = 3 if name in ("eq", "ne") and not self.tame and self.random() < 0.2 else 2
        return f"{name}({','.join(str(self.number(depth)) for _ in range(arity))})"


_ARITHMETIC = [
    *((name, 1) for name in ("neg", "abs", "sqr")),
    *((name, 2) for name in ("add", "sub", "mul", "div", "mod", "pow", "min", "max", "dist")),
    *((name, 3) for name in ("add", "mul", "max", "if")),
]
_LOGIC = [("not", 1), *((name, 2) for name in ("and", "or", "xor", "iff", "imp", "eq"))]
_LOGIC += [("and", 3), ("or", 3), ("xor", 3)]


def listed(name, items, *rest, **attributes):
    return tag(name, tag("list", *items, **attributes), *rest)


def table(d, kind, stars):
    items = d.items(d.size() + (stars and not d.tame), 0, 2)
    if len(items) == 1:
        return listed("extension", items, tag(kind, d.choice(["", "0", "0 2", "-5..1"])))
    rows = [row for row in product(range(-1, 3), repeat=len(items)) if d.random() < 0.6]
    if stars:
        rows = [[d.choice([v, v, "*"]) for v in row] for row in d.sample(rows, min(len(rows), 6))]
    return listed("extension", items, tag(kind, tuples(rows)))


def regular(d):
    moves = [(s, v, d.choice("abc")) for s in "abc" for v in range(3) if d.tame or d.random() < 0.8]
    moves += [] if d.tame else [("a", d.randint(-1, 2), d.choice("abc"))]
    parts = tag("transitions", tuples(moves)), tag("start", "a"), tag("final", *d.sample("abc", 2))
    return listed("regular", d.vars(d.size(), 0, 2), *parts)


def mdd(d):
    layers = [["r"], ["a", "b"], ["c", "d"], ["t"]]
    moves = [
        (state, value, layers[level + 1][(value + place) % len(layers[level + 1])])
        for level in range(3)
        for place, state in enumerate(layers[level])
        for value in sorted(d.sample(range(3), 2) if level else range(3))
    ]
    moves = sorted({*moves, ("a", 3, "c"), ("b", 3, "d")}, key=lambda m: "rabcd".index(m[0]))
    return listed("mdd", d.vars(3, 0, 3), tag("transitions", tuples(moves)))


def same_domain(d, n, values):
    names = [f"v{i}" for i in range(n)]
    d.domains.update(dict.fromkeys(names, values))
    return names


def symbolic(d):
    d.domains.update(s=["red", "blue"], t=["blue", "green", "red"], u=["green", "red"])
    constraints = [
        tag("intension", "ne(s,t)"),
        tag("intension", f"or(eq(u,red),eq(t,green),eq(s,{d.choice(['red', 'u'])}))"),
        listed("extension", "stu", tag("supports", "(red,blue,*)(blue,red,red)(red,red,green)")),
        listed("extension", "tu", tag("conflicts", "(blue,green)(red,red)")),
        listed("extension", "t", tag("conflicts", "green")),
        tag("allDifferent", *d.sample("stu", 2)),
    ]
    return "\n".join(d.sample(constraints[2:] if d.tame else constraints, 2))


def element(d, items, **index):
    start = 0 if d.tame else d.randint(-1, 1)
    where = tag("index", d.item(start - (not d.tame), start + len(items) - d.tame), **index)
    wanted = tag("value", d.item()) if d.tame or d.random() < 0.6 else d.condition()
    return listed("element", items, where, wanted, **({"startIndex": start} if start else {}))


def channel(d, *sizes):
    starts = [0, 0] if d.tame else d.ints(2, -1, 1)
    starts = starts[: len(sizes)]
    lists = (
        tag("list", *d.vars(size, there, there + other - 1), startIndex=here)
        for size, here, other, there in zip(sizes, starts, sizes[::-1], starts[::-1])
    )
    return tag("channel", *lists)


def tasks(d, n):
    lengths = d.ints(n, d.tame, 3) if d.random() < 0.6 else d.items(n, d.tame, 2)
    return tag("origins", *d.vars(n, d.tame - 1, 3)), tag("lengths", *lengths)


def bins(d, ending):
    items = same_domain(d, 3, [0, 1])
    return listed("binPacking", items, tag("sizes", *d.ints(3, d.tame, 3)), ending())


def hybrid(d, columns):
    """ACE has no sums of two columns, and miscounts where several rows compare columns."""

    def cell(relates):
        a, b = sorted(d.sample(range(4), 2))
        if relates:
            return d.choice(["c1", "≠c2", "﹥c1", "﹤c2+1", "≥c1-1", "c1+c2"][: 6 - d.tame])
        sets = [f"{a}..{b}", f"{{{a},{b}}}", f"∁{{{a},{b}}}", f"∁{a}..{b}"]
        return d.choice(["*", a, f"≠{a}", f"≤{a}", f"≥{b}", *sets])

    rows = [[cell(columns), cell(False), cell(False)] for _ in range(3)]
    if d.tame and columns:
        rows = [[cell(True), "*", "*"], [3, 0, 0]]
    parts = tag("list", *d.vars(3, 0, 3)), tag("supports", tuples(rows))
    return tag("extension", *parts, type=f"hybrid-{1 + columns}")


def rank(d):
    return d.choice(["any", "first", "last"])


def flow(d):
    arcs = [(1, 2), (2, 3), (1, 3), d.choice([(3, 1), (3, 2)])]
    supply = d.randint(0, 2)
    cost = [tag("weights", *d.ints(4, 1, 3)), tag("condition", f"(le,{d.bound(2, 7)})")]
    parts = tag("balance", supply, 0, -supply), tag("arcs", tuples(arcs))
    return listed("flow", d.vars(4, 0, 2), *parts, *d.choice([cost, []]))


def cumulative_with_ends(d):
    parts = tag("origins", *d.vars(2, 0, 2)), tag("lengths", *d.ints(2, 1, 2))
    rest = tag("heights", 1, 2), tag("condition", "(le,2)")
    return tag("cumulative", *parts, tag("ends", *d.vars(2, 1, 4)), *rest)


CASES = {
    "hybrid": lambda d: hybrid(d, False),
    "hybrid with columns": lambda d: hybrid(d, True),
    "allDifferent lists except": lambda d: tag(
        "allDifferent", *(tag("list", *d.vars(2, 0, 1)) for _ in range(3)), tag("except", "(0,1)")
    ),
    "allEqual except": lambda d: listed(
        "allEqual", [d.var(1, 2), *d.items(2, 0, 2)], tag("except", 0)
    ),
    "nValues": lambda d: listed("nValues", d.items(4, 0, 2), d.condition(1, 3)),
    "nValues except": lambda d: listed(
        "nValues", d.items(d.size(), 0, 2), tag("except", 0), d.condition(1, 2)
    ),
    "element reified": lambda d: tag(
        "element",
        tag("list", *d.vars(2, 0, 2)),
        tag("value", d.ints(1, 0, 2)[0] if d.tame else d.item(0, 2)),
        reifiedBy=d.var(0, 1),
    ),
    "minimumArg": lambda d: tag(
        "minimumArg", tag("list", *d.items(3, 0, 2)), d.condition(0, 2), rank=rank(d)
    ),
    "maximumArg": lambda d: tag(
        "maximumArg", tag("list", *d.items(3, 0, 2)), d.condition(0, 2), rank=rank(d)
    ),
    "maximum with an index": lambda d: listed(
        "maximum", d.vars(3, 0, 2), tag("index", d.var(0, 2), rank=rank(d)), d.condition(0, 2)
    ),
    "cumulative with ends": cumulative_with_ends,
    "cumulative of any condition": lambda d: tag(
        "cumulative",
        *tasks(d, 3),
        tag("heights", *d.items(3, 2 * d.tame - 1, 2)),
        d.condition(0, 3),
    ),
    "binPacking of any condition": lambda d: bins(d, lambda: d.condition(1, 5)),
    "flow": flow,
    "intension": lambda d: tag("intension", d.truth(1 if d.tame else d.randint(0, 2))),
    "intension, linear": lambda d: tag(
        "intension",
        f"{d.order()}(add({d.item()},mul(-2,{d.var()}),neg({d.var()})),sub({d.var()},1))",
    ),
    "intension, a disequality": lambda d: tag(
        "intension", "ne(mul({},{}),add({},{}))".format(d.choice([-2, 1, 2]), *d.vars(3))
    ),
    "function": lambda d: tag("intension", tag("function", f"ne({d.var()},abs({d.var()}))")),
    "supports": lambda d: table(d, "supports", False),
    "conflicts": lambda d: table(d, "conflicts", False),
    "short supports": lambda d: table(d, "supports", True),
    "short conflicts": lambda d: table(d, "conflicts", True),
    "symbolic": symbolic,
    "instantiation": lambda d: listed("instantiation", d.vars(3, 0, 1), tag("values", "1x2 0")),
    "group": lambda d: tag(
        "group",
        tag("intension", "le(add(%0,%1),%2)"),
        *("\n" + tag("args", d.var(0, 2), *d.items(1, 0, 2), d.randint(1, 3)) for _ in range(3)),
    ),
    "group with %...": lambda d: tag(
        "group",
        listed("sum", ["%..."], tag("condition", "(eq,%0)")),
        *("\n" + tag("args", *d.vars(3, 0, 2)) for _ in range(2)),
    ),
    "slide": lambda d: tag(
        "slide",
        tag("list", *d.vars(4), offset=d.randint(1, 2), collect=2),
        tag("intension", d.choice(["le(%0,%1)", "ne(%0,%1)"])),
        circular=d.choice(["true", "false"]),
    ),
    "allDifferent": lambda d: tag("allDifferent", *d.items(d.size())),
    "allDifferent except": lambda d: listed("allDifferent", d.items(4, 0, 2), tag("except", 0)),
    "allDifferent matrix": lambda d: tag(
        "allDifferent", tag("matrix", tuples([d.vars(2, 0, 2), d.vars(2, 0, 2)]))
    ),
    "allDifferent lists": lambda d: tag(
        "allDifferent", *(tag("list", *d.vars(2, 0, 1)) for _ in range(3))
    ),
    "allDifferent offsets": lambda d: tag(
        "allDifferent", *(f"{d.choice(['add', 'sub'])}({d.var()},{i})" for i in range(4))
    ),
    "allDifferent expressions": lambda d: tag("allDifferent", *(d.number(1) for _ in range(3))),
    "allEqual": lambda d: tag("allEqual", *d.items(d.size(), 0, 2)),
    "ordered": lambda d: listed("ordered", d.items(d.size()), tag("operator", d.order())),
    "ordered lengths": lambda d: listed(
        "ordered", d.vars(3), tag("lengths", *d.items(2, -1, 1)), tag("operator", d.order())
    ),
    "lex": lambda d: tag(
        "lex", *(tag("list", *d.items(3, 0, 1)) for _ in range(2)), tag("operator", d.order())
    ),
    "lex matrix": lambda d: tag(
        "lex", tag("matrix", tuples([d.vars(2, 0, 2), d.vars(2, 0, 2)])), tag("operator", d.order())
    ),
    "precedence": lambda d: listed(
        "precedence",
        d.vars(d.size(), 0, 3),
        tag("values", *d.sample(range(4), 3), covered=d.choice(["true", "false"])),
    ),
    "precedence of all values": lambda d: tag("precedence", *same_domain(d, d.size(), [-1, 0, 2])),
    "regular": regular,
    "mdd": mdd,
    "sum": lambda d: listed("sum", d.items(d.size()), d.condition()),
    "sum coeffs": lambda d: listed("sum", d.vars(4), tag("coeffs", *d.ints(4)), d.condition()),
    "sum variable coeffs": lambda d: listed(
        "sum", d.vars(2), tag("coeffs", *d.items(2)), d.condition()
    ),
    "sum expressions": lambda d: listed(
        "sum", [f"eq({d.var()},1)", f"gt({d.var()},{d.var()})", d.number(1)], d.condition()
    ),
    "count": lambda d: listed(
        "count", d.items(4, 0, 2), tag("values", *d.sample(range(3), 2)), d.condition(0, 4)
    ),
    "count a variable": lambda d: listed(
        "count", d.vars(3, 0, 2), tag("values", d.var(0, 2)), d.condition(0, 3)
    ),
    "cardinality": lambda d: listed(
        "cardinality",
        d.vars(4, 0, 2),
        tag("values", *d.sample(range(3), 2), closed=d.choice(["true", "false"])),
        tag("occurs", *d.choice([d.ints(2, 1, 2), ["0..1", "2..3"], d.items(2, 0, 2)])),
    ),
    "clause": lambda d: tag(
        "clause", *(d.choice([x, f"not({x})"]) for x in d.vars(d.size(), 0, 1))
    ),
    "element": lambda d: element(d, d.items(3)),
    "element of constants": lambda d: element(d, d.ints(3)),
    "element rank": lambda d: element(d, d.items(3, 0, 1), rank="last" if d.tame else rank(d)),
    "element without index": lambda d: listed(
        "element", d.items(d.size()), tag("value", d.randint(0, 1))
    ),
    "element matrix": lambda d: tag(
        "element",
        tag(
            "matrix",
            tuples(d.choice([[d.ints(3), d.ints(3)], [d.items(2, 0, 1), d.items(2, 0, 1)]])),
        ),
        tag("index", *d.vars(2, 0, 2 - d.tame)),
        tag("value", d.item(0, 2)),
    ),
    "minimum": lambda d: listed("minimum", d.items(d.size()), d.condition()),
    "maximum": lambda d: listed("maximum", d.items(d.size()), d.condition()),
    "channel": lambda d: channel(d, 4),
    "channel of two lists": lambda d: channel(d, 3, 3),
    "channel of unequal lists": lambda d: channel(d, 2, 3),
    "channel with a value": lambda d: listed(
        "channel", d.vars(3, 0, 1), tag("value", d.item(d.tame - 1, 3 - d.tame))
    ),
    "circuit": lambda d: tag("circuit", *d.vars(4, 0, 3)),
    "circuit size": lambda d: listed("circuit", d.vars(4, 0, 3), tag("size", d.item(2, 4))),
    "noOverlap": lambda d: tag(
        "noOverlap", *tasks(d, 3), zeroIgnored=d.choice(["true", "false"][: 2 - d.tame])
    ),
    "noOverlap boxes": lambda d: tag(
        "noOverlap",
        tag("origins", tuples(d.vars(2, 0, 2) for _ in range(2))),
        tag("lengths", tuples(d.ints(2, d.tame, 2) for _ in range(2))),
    ),
    "cumulative": lambda d: tag(
        "cumulative",
        *tasks(d, 3),
        tag("heights", *d.choice([d.ints, d.ints, d.items])(3, d.tame, 2)),
        tag(
            "condition",
            f"({d.choice(['le', 'lt'][: 2 - d.tame])},{d.bound(1 + d.tame, 3)})",
        ),
    ),
    "binPacking": lambda d: bins(d, lambda: tag("condition", f"(le,{d.item(2, 5)})")),
    "binPacking limits": lambda d: bins(d, lambda: tag("limits", *d.ints(2, 2, 5))),
    "binPacking loads": lambda d: bins(d, lambda: tag("loads", *d.items(2, 0, 5))),
    "binPacking conditions": lambda d: bins(
        d,
        lambda: tag(
            "conditions", *(f"(eq,{d.var(1, 4)})" if d.tame else d.test(0, 5) for _ in range(2))
        ),
    ),
    "knapsack": lambda d: listed(
        "knapsack",
        d.vars(3, 0, 2),
        tag("weights", *d.ints(3, 2 * d.tame - 1, 3)),
        tag("condition", f"(le,{d.randint(2, 6)})"),
        tag("profits", *d.ints(3, 2 * d.tame - 1, 3)),
        tag("condition", f"(ge,{d.item(1, 4)})"),
    ),
}

# These are one element, and need no variables of their own.
SIMPLE = [
    c for c in CASES if not re.search("symbolic|group|slide|binPacking|all values|reified", c)
]


def part(d, depth=1):
    if depth and d.random() < 0.2:
        return combination(d, d.choice(list(_ARITIES)), depth - 1)
    return CASES[d.choice(SIMPLE) if d.random() < 0.6 else "function"](d)


def combination(d, name, depth=1):
    return tag(name, *(part(d, depth) for _ in range(d.choice(_ARITIES[name]))))


def reified(d, name):
    return re.sub(r"^<\w+", rf'\g<0> {name}="{d.var(0, 1)}"', part(d))


_ARITIES = {"not": [1], "ifThen": [2], "ifThenElse": [3], "iff": [2]}
_ARITIES |= {"and": [2, 3], "or": [2, 3], "xor": [2, 3]}
COMBINATIONS = {
    **{name: lambda d, name=name: combination(d, name) for name in _ARITIES},
    **{
        name: lambda d, name=name: reified(d, name)
        for name in ("reifiedBy", "hreifiedFrom", "hreifiedTo")
    },
}
CASES |= COMBINATIONS

OBJECTIVES = {
    "variable": lambda d: ({}, d.var()),
    "expression": lambda d: ({}, f"add({d.var()},{d.number(2)})"),
    **{
        f"{kind}{form}": lambda d, kind=kind, terms=terms: ({"type": kind}, terms(d))
        for kind in ("sum", "product", "minimum", "maximum", "nValues", "lex")
        for form, terms in {
            "": lambda d: " ".join(d.vars(3)),
            " with coeffs": lambda d: tag("list", *d.vars(3)) + tag("coeffs", *d.ints(3)),
            " of expressions": lambda d: " ".join(f"dist({d.var()},{d.var()})" for _ in range(2)),
        }.items()
        if kind != "lex" or not form
    },
}


def random_instance(case, seed, tame=False, objective=None, around="{}"):
    """With few enough combinations for brute force. `case` may be a list of them."""
    for attempt in range(1000):
        dice = Dice(f"{case} {seed} {attempt}", tame)
        constraint = "\n".join(CASES[own](dice) for own in ([case] if case in [*CASES] else case))
        constraint = around.format(constraint)
        size, variables, goal = 1, [], ""
        if objective:
            attributes, content = OBJECTIVES[objective](dice)
            goal = tag(
                "objectives", tag(dice.choice(["minimize", "maximize"]), content, **attributes)
            )
        for name, values in dice.domains.items():
            size *= len(values)
            kind = {"type": "symbolic"} if isinstance(values[0], str) else {}
            if re.search(rf"\b{name}\b", constraint + goal):
                variables.append(tag("var", *values, id=name, **kind))
        if variables and size <= 1500:
            return instance(" ".join(variables), constraint, goal)
    raise AssertionError(f"{case} is always too large")


def ranked_objectives(seed):
    """The variables, a constraint, and two or three objectives that are always defined."""
    dice = Dice(f"ranked {seed}", tame=False)
    constraint, goals = CASES["sum coeffs"](dice), []
    for name in dice.sample([own for own in OBJECTIVES if own != "expression"], dice.randint(2, 3)):
        attributes, content = OBJECTIVES[name](dice)
        goals.append(tag(dice.choice(["minimize", "maximize"]), content, **attributes))
    variables = " ".join(tag("var", *values, id=name) for name, values in dice.domains.items())
    return variables, constraint, goals
