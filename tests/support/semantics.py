"""What XCSP3 constraints mean, one assignment at a time. It shares no code with the product."""

import lzma
import math
import operator
import re
from collections import Counter
from functools import cache, cached_property
from itertools import combinations, pairwise, product

from lxml import etree


class Doubt(Exception):
    """A zero divisor, or the like."""


def _div(a, b):
    if b == 0:
        raise Doubt
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _pow(a, b):
    if b < 0:
        raise Doubt
    return a**b


def _logical(function):
    def apply(*values):
        if not set(values) <= {0, 1}:
            raise Doubt
        return function(values)

    return apply


OPERATORS = {
    **{name: getattr(operator, name) for name in ("neg", "abs", "sub", "lt", "le", "ge", "gt")},
    "add": lambda *v: sum(v),
    "mul": lambda *v: math.prod(v),
    "div": _div,
    "mod": lambda a, b: a - b * _div(a, b),
    "sqr": lambda a: a * a,
    "pow": _pow,
    "min": lambda *v: min(v),
    "max": lambda *v: max(v),
    "dist": lambda a, b: abs(a - b),
    "eq": lambda *v: len(set(v)) == 1,
    "ne": lambda *v: len(set(v)) == len(v),
    "set": lambda *v: v,
    "in": lambda a, members: a in members,
    "notin": lambda a, members: a not in members,
    "not": _logical(lambda v: not v[0]),
    "and": _logical(all),
    "or": _logical(any),
    "xor": _logical(lambda v: sum(v) % 2),
    "iff": _logical(lambda v: len(set(v)) == 1),
    "imp": _logical(lambda v: v[0] <= v[1]),
    "if": lambda c, a, b: a if _logical(all)(c) else b,
}


@cache
def compiled(text):
    """A function of an assignment. A word that is not a number or a variable is a symbol."""
    call = re.fullmatch(r"(\w+)\((.*)\)", text.strip(), re.S)
    if call is None:
        word = text.strip()
        value = int(word) if re.fullmatch(r"[+-]?\d+", word) else word
        return lambda s: s.get(word, value)
    parts, depth = [""], 0
    for letter in call[2]:
        depth += (letter == "(") - (letter == ")")
        parts[-1:] = [parts[-1], ""] if letter == "," and not depth else [parts[-1] + letter]
    apply, operands = OPERATORS[call[1]], [compiled(part) for part in parts if part]
    return lambda s: apply(*[operand(s) for operand in operands])


def integers(text):
    spans = [[*map(int, word.split(".."))] for word in text.split()]
    return [value for span in spans for value in range(span[0], span[-1] + 1)]


@cache
def rows(text):
    return [row.replace(" ", "").split(",") for row in re.findall(r"\((.*?)\)", text)]


@cache
def _table(text):
    table = [tuple(compiled(cell)({}) for cell in row) for row in rows(text)]
    return set(table), [row for row in table if "*" in row]


class Instance:
    def __init__(self, text):
        root = etree.fromstring(text.encode(), etree.XMLParser(remove_comments=True))
        self.domains, self.shapes, self.constraints = {}, {}, []
        for node in root.find("variables"):
            self._declare(node)
        self._walk(root.find("constraints"))
        goal = root.find("objectives/*")
        self.objective = None if goal is None else Constraint(self, goal, "", goal.sourceline)

    def cost(self, assignment):
        c = _Reading(self.objective, assignment)
        terms = list(map(operator.mul, c["list"], c["coeffs"] or [1] * len(c["list"])))
        return _OBJECTIVES[c.node.get("type", "sum")](terms)

    @staticmethod
    def load(path):
        return Instance(lzma.decompress(path.read_bytes()).decode())

    def _declare(self, node):
        def values(part):
            return part.text.split() if node.get("type") == "symbolic" else integers(part.text)

        name = node.get("id")
        if node.tag == "var":
            self.domains[name] = self.domains[node.get("as")] if node.get("as") else values(node)
            return
        self.shapes[name] = list(map(int, re.findall(r"\d+", node.get("size"))))
        for part in list(node) or [node]:
            everything = name + "[]" * len(self.shapes[name])
            for cell in self.words(part.get("for", "others").replace("others", everything)):
                self.domains.setdefault(cell, values(part))

    def words(self, text):
        words = []
        for word in text.split():
            name = word.split("[")[0]
            if name in self.shapes:
                parts = zip(re.findall(r"\[(.*?)\]", word), self.shapes[name])
                cells = product(*(integers(part) or range(size) for part, size in parts))
                words += [name + "".join(f"[{i}]" for i in cell) for cell in cells]
            elif repeat := re.fullmatch(r"(-?\d+)x(\d+)", word):
                words += [repeat[1]] * int(repeat[2])
            else:
                words.append(word)
        return words

    def _walk(self, block):
        for node in block:
            if node.tag == "block":
                self._walk(node)
            elif node.tag == "group":
                for row in node[1:]:
                    self.constraints.append(Constraint(self, node[0], row.text, row.sourceline))
            elif node.tag == "slide":
                items, step = self.words(node[0].text), int(node[0].get("offset", 1))
                width = len(set(re.findall(r"%\d+", "".join(node[1].itertext()))))
                stop = len(items) if node.get("circular") == "true" else len(items) - width + 1
                for start in range(0, stop, step):
                    window = " ".join((items * 2)[start : start + width])
                    self.constraints.append(Constraint(self, node[1], window, node.sourceline))
            else:
                self.constraints.append(Constraint(self, node, "", node.sourceline))

    def solutions(self):
        """Those that are certain, and those that also rest on something in doubt."""
        certain, doubtful = [], []
        for row in product(*self.domains.values()):
            assignment = dict(zip(self.domains, row))
            verdicts = {constraint.verdict(assignment) for constraint in self.constraints}
            if False not in verdicts:
                (doubtful if None in verdicts else certain).append(assignment)
        return certain, doubtful


class Constraint:
    def __init__(self, instance, node, arguments, line):
        self.instance, self.node, self.line = instance, node, line
        self._arguments = arguments
        self.text, self.words = cache(self._text), cache(self._words)

    def _text(self, part):
        node = self.part(part)
        if node is None:
            return None
        if "%" not in (node.text or ""):
            return node.text or ""
        arguments = self.instance.words(self._arguments)
        used = 1 + max(map(int, re.findall(r"%(\d+)", "".join(self.node.itertext()))), default=-1)
        rest = ("," if self.node.tag == "intension" else " ").join(arguments[used:])
        return re.sub(r"%(\d+)", lambda m: arguments[int(m[1])], node.text).replace("%...", rest)

    def part(self, part):
        if not isinstance(part, str):
            return part
        return (
            self.node
            if not len(self.node) and part in ("list", "function")
            else self.node.find(part)
        )

    def _words(self, part):
        return self.instance.words(self.text(part) or "")

    @cached_property
    def scope(self):
        parts = [
            part
            for part in self.node.iter()
            if part.tag not in ("supports", "conflicts", "transitions")
        ]
        words = self.instance.words(re.sub(r"[(),]", " ", " ".join(map(self.text, parts))))
        words += [part.get(name) for part in parts for name in _REIFICATIONS]
        return list(dict.fromkeys(word for word in words if word in self.instance.domains))

    def verdict(self, assignment):
        """True, False, or None if it is in doubt."""
        try:
            return self.truth(assignment)
        except Doubt:
            return None

    def truth(self, assignment):
        if self.node.tag in _META:
            holds = _META[self.node.tag](*[child.truth(assignment) for child in self._children])
        else:
            holds = bool(MEANINGS[self.node.tag](_Reading(self, assignment)))
        for name, relation in _REIFICATIONS.items():
            if flag := self.node.get(name):
                holds = relation(assignment[flag], holds)
        return bool(holds)

    @cached_property
    def _children(self):
        return [Constraint(self.instance, node, self._arguments, self.line) for node in self.node]


_REIFICATIONS = {"reifiedBy": operator.eq, "hreifiedFrom": operator.le, "hreifiedTo": operator.ge}
_META = {
    **{name: OPERATORS[name] for name in ("and", "or", "not", "xor", "iff")},
    "ifThen": OPERATORS["imp"],
    "ifThenElse": OPERATORS["if"],
}


class _Reading:
    """A constraint's parts, with the values of one assignment put in."""

    def __init__(self, constraint, assignment):
        self.node, self.text, self._constraint = constraint.node, constraint.text, constraint
        self._assignment = assignment

    def value(self, word):
        return compiled(word)(self._assignment)

    def __getitem__(self, part):
        return [self.value(word) for word in self._constraint.words(part)]

    def __contains__(self, tag):
        return self._constraint.part(tag) is not None

    def start(self, part, name="startIndex"):
        return int(self._constraint.part(part).get(name, 0))

    def matrix(self, tag):
        text = self.text(tag).strip()
        if text[0] == "(":
            return [[self.value(cell) for cell in row] for row in rows(text)]
        height = len({word.rpartition("[")[0] for word in self._constraint.words(tag)})
        width = len(self[tag]) // height
        return [self[tag][i * width : (i + 1) * width] for i in range(height)]

    def meets(self, value, condition=None):
        name, operand = (condition or self.text("condition")).strip()[1:-1].split(",", 1)
        is_set = name in ("in", "notin")
        operand = integers(re.sub(r"[{},]", " ", operand)) if is_set else self.value(operand)
        return OPERATORS[name](value, operand)

    def ordered(self, items):
        return all(OPERATORS[self.text("operator").strip()](*pair) for pair in items)


def _fits(cell, value, row):
    """One cell of a hybrid tuple."""
    signs = dict(zip("≠≤≥﹤﹥", ["ne", "le", "ge", "lt", "gt"]))
    if cell[0] == "∁":
        return not _fits(cell[1:], value, row)
    if cell == "*" or cell[0] == "{" or ".." in cell:
        return cell == "*" or value in integers(re.sub(r"[{},]", " ", cell))
    terms = re.sub(r"c(\d)", lambda m: str(row[int(m[1])]), cell)
    return OPERATORS[signs.get(cell[0], "eq")](value, sum(map(int, re.findall(r"-?\d+", terms))))


def _extension(c):
    if c.node.get("type"):
        table = [
            re.findall(r"∁?\{.*?\}|[^,]+", t) for t in re.findall(r"\((.*?)\)", c.text("supports"))
        ]
        return any(all(_fits(*pair, c["list"]) for pair in zip(t, c["list"])) for t in table)
    tag, row = "supports" if "supports" in c else "conflicts", tuple(c["list"])
    if len(row) == 1:
        words = c.text(tag).split()
        listed = row[0] in (words if isinstance(row[0], str) else integers(c.text(tag)))
    else:
        plain, starred = _table(c.text(tag))
        listed = row in plain or any(all(p in ("*", v) for p, v in zip(s, row)) for s in starred)
    return listed == (tag == "supports")


def _lines(c):
    return [c.matrix("matrix"), list(map(list, zip(*c.matrix("matrix"))))]


def _all_different(c):
    if len(c.node.findall("list")) > 1:
        excused = _table(c.text("except") or "")[0]
        lines = [[row for part in c.node.findall("list") if (row := tuple(c[part])) not in excused]]
    else:
        lines = [line for side in _lines(c) for line in side] if "matrix" in c else [c["list"]]
    return all(a != b or a in c["except"] for line in lines for a, b in combinations(line, 2))


def _ordered(c):
    items = c["list"]
    return c.ordered(zip(map(operator.add, items, c["lengths"] or [0] * len(items)), items[1:]))


def _lex(c):
    sides = _lines(c) if "matrix" in c else [[c[part] for part in c.node.findall("list")]]
    return all(c.ordered(pairwise(side)) for side in sides)


def _precedence(c):
    items = c["list"]
    values = c["values"] or c._constraint.instance.domains[c._constraint.scope[0]]
    if "values" in c and c.node.find("values").get("covered") == "true" and values[-1] not in items:
        return False
    return all(t not in items or s in items[: items.index(t)] for s, t in pairwise(values))


def _automaton(c, starts, finals):
    for value in c["list"]:
        starts = {t for s, v, t in rows(c.text("transitions")) if s in starts and int(v) == value}
    return starts & finals


def _mdd(c):
    sources, _, targets = map(set, zip(*rows(c.text("transitions"))))
    return _automaton(c, sources - targets, targets - sources)


def _dot(c, tag):
    return sum(map(operator.mul, c["list"], c[tag] or [1] * len(c["list"])))


def _cardinality(c):
    counts, closed = Counter(c["list"]), c.node.find("values").get("closed") == "true"
    wanted = (integers(w) if ".." in w else [c.value(w)] for w in c._constraint.words("occurs"))
    return all(counts[value] in own for value, own in zip(c["values"], wanted)) and (
        not closed or set(counts) <= set(c["values"])
    )


def _element(c):
    def meets(value):
        return value == c["value"][0] if "value" in c else c.meets(value)

    if "matrix" in c:
        top, left = c.start("matrix", "startRowIndex"), c.start("matrix", "startColIndex")
        lines = enumerate(c.matrix("matrix"), top)
        cells = [([i, j], v) for i, line in lines for j, v in enumerate(line, left)]
    else:
        cells = [([i], v) for i, v in enumerate(c["list"], c.start("list"))]
    places = [place for place, value in cells if meets(value)]
    if "index" not in c:
        return bool(places)
    return c["index"] in _ranked(places, c.node.find("index"))


def _ranked(places, node):
    return {"any": places, "first": places[:1], "last": places[-1:]}[node.get("rank", "any")]


def _places(c, extreme, node):
    return _ranked([i for i, v in enumerate(c["list"]) if v == extreme(c["list"])], node)


def _extreme(c, extreme):
    is_placed = "index" not in c or c["index"][0] in _places(c, extreme, c.node.find("index"))
    return is_placed and c.meets(extreme(c["list"]))


def _flow(c):
    arcs = [(*map(int, arc), v) for arc, v in zip(rows(c.text("arcs")), c["list"])]
    nodes = enumerate(c["balance"], min(min(arc[:2]) for arc in arcs))
    is_kept = all(sum(v * ((s == n) - (t == n)) for s, t, v in arcs) == b for n, b in nodes)
    return is_kept and ("weights" not in c or c.meets(_dot(c, "weights")))


def _channel(c):
    parts = c.node.findall("list") or ["list"]
    xs, ys = (dict(enumerate(c[part], c.start(part))) for part in (parts[0], parts[-1]))
    if "value" in c:
        return [i for i, x in xs.items() if x == 1] == c["value"]
    return all(ys.get(j) == i for i, j in xs.items())


def _circuit(c):
    successors = dict(enumerate(c["list"], c.start("list")))
    moving = [i for i, j in successors.items() if i != j]
    if sorted(successors.values()) != list(successors) or not moving:
        return False
    tour = [moving[0]]
    while successors[tour[-1]] != tour[0]:
        tour.append(successors[tour[-1]])
    return len(tour) == len(moving) and c["size"] in ([], [len(tour)])


def _no_overlap(c):
    is_flat = not c.text("origins").lstrip().startswith("(")
    parts = ([[v] for v in c[t]] if is_flat else c.matrix(t) for t in ("origins", "lengths"))
    keeps_zeros = c.node.get("zeroIgnored") == "false"
    boxes = [list(zip(*box)) for box in zip(*parts) if keeps_zeros or 0 not in box[1]]
    return all(
        any(a + m <= b or b + n <= a for (a, m), (b, n) in zip(*pair))
        for pair in combinations(boxes, 2)
    )


def _cumulative(c):
    tasks = list(zip(c["origins"], c["lengths"], c["heights"]))
    times = {
        -math.inf,
        *(t for start, length, _ in tasks for t in range(start, start + length + 1)),
    }
    return c["ends"] in ([], [start + length for start, length, _ in tasks]) and all(
        c.meets(sum(h for start, length, h in tasks if start <= t < start + length)) for t in times
    )


def _bin_packing(c):
    loads = Counter()
    for item, size in zip(c["list"], c["sizes"]):
        loads[item] += size
    if "condition" in c:
        return all(map(c.meets, loads.values()))
    if "conditions" in c:
        conditions = re.findall(r"\(.*?\)", c.text("conditions"))
    else:
        conditions = [f"(le,{v})" for v in c["limits"]] + [f"(eq,{v})" for v in c["loads"]]
    return all(c.meets(loads[i], condition) for i, condition in enumerate(conditions))


def _knapsack(c):
    conditions = map(c.text, c.node.findall("condition"))
    return all(c.meets(_dot(c, tag), own) for tag, own in zip(("weights", "profits"), conditions))


_OBJECTIVES = {
    "sum": sum,
    "product": math.prod,
    "minimum": min,
    "maximum": max,
    "nValues": lambda terms: len(set(terms)),
    "lex": tuple,
}
MEANINGS = {
    "intension": lambda c: _logical(all)(c.value(c.text("function"))),
    "extension": _extension,
    "instantiation": lambda c: all(b in ("*", a) for a, b in zip(c["list"], c["values"])),
    "allDifferent": _all_different,
    "allEqual": lambda c: len(set(c["list"]) - set(c["except"])) <= 1,
    "nValues": lambda c: c.meets(len(set(c["list"]) - set(c["except"]))),
    "flow": _flow,
    "minimumArg": lambda c: any(map(c.meets, _places(c, min, c.node))),
    "maximumArg": lambda c: any(map(c.meets, _places(c, max, c.node))),
    "ordered": _ordered,
    "lex": _lex,
    "precedence": _precedence,
    "regular": lambda c: _automaton(c, set(c["start"]), set(c["final"])),
    "mdd": _mdd,
    "sum": lambda c: c.meets(_dot(c, "coeffs")),
    "count": lambda c: c.meets(sum(value in c["values"] for value in c["list"])),
    "cardinality": _cardinality,
    "clause": lambda c: _logical(any)(*c["list"]),
    "element": _element,
    "minimum": lambda c: _extreme(c, min),
    "maximum": lambda c: _extreme(c, max),
    "channel": _channel,
    "circuit": _circuit,
    "noOverlap": _no_overlap,
    "cumulative": _cumulative,
    "binPacking": _bin_packing,
    "knapsack": _knapsack,
}
