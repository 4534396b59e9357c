"""A global constraint in its plainest form, which propagates far better than its definition."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

from maxrpc_plugin._model import (
    AllDifferent,
    Channel,
    Circuit,
    Constraint,
    Count,
    Cumulative,
    Element,
    Expression,
    Extremum,
    Indexed,
    Lex,
    NoOverlap,
    NValues,
    Regular,
    any_of,
    operator_of,
    partial_operands,
    total,
    variables_in,
)

from ..spelling import tag
from .flattening import Flattener
from .meaning_traits import LOOPS_ALONE


def respell(flattener: Flattener, c: Constraint) -> bool:
    """False if the solver does not take that form either. What has been stated then is implied."""
    if any(True for _ in partial_operands(c.operands())):
        return False
    own = _Respelling(flattener)
    match c:
        case AllDifferent() if len(c.items) > 2:
            excepted = tag("except", *c.exceptions) if c.exceptions else ""
            if own.state("allDifferent", own.part("list", c.items), excepted):
                return True
            return own.state("allDifferent", own.alike(c.items), excepted)
        case NValues() if not c.exceptions and len(c.items) > 2:
            return own.result("nValues", c.items, (1, len(c.items)), c)
        case Extremum() if len(c.items) > 1:
            return own.result(
                f"{c.name}imum", c.items, flattener.out.interval((c.name, *c.items)), c
            )
        case Count(wanted=[int(value)]) if len(c.items) > 2:
            return own.count(c, value)
        case Lex() if len(c.lists[0]) > 1:
            pairs = pairwise(c.lists if c.order[0] == "l" else c.lists[::-1])
            return all(own.lex(pair, f"l{c.order[1]}") for pair in pairs)
        case Element() if c.indices and c.rank == "any" and len(c.items) > 1:
            return own.element(c)
        case Channel() if len(c.first.items) == len(c.second.items) > 1:
            lists = own.indices(c.first, c.second.axis), own.indices(c.second, c.first.axis)
            return own.state("channel", *lists)
        case Circuit() if len(c.successors.items) > 2:
            return own.circuit(c)
        case Regular() if c.automaton.finals and c.automaton.transitions:
            return own.regular(c)
        case NoOverlap():
            return own.no_overlap(c)
        case Cumulative() if c.condition.operator in ("le", "lt"):
            return own.cumulative(c)
    return False


class _Respelling:
    """Each item of a constraint becomes a variable of its own, which has several values."""

    def __init__(self, flattener: Flattener) -> None:
        self._flattener, self._out = flattener, flattener.out
        self._scope: dict[Expression, None] = {}

    def state(self, name: str, *parts: str, excused: str = "") -> bool:
        scope, self._scope = self._scope, {}
        return self._out.add_if_good(tag(name, *parts), variables_in(scope), excused)

    def words(self, items: Sequence[Expression], may_be_constants: bool = False) -> list[str]:
        atoms = [
            item if operator_of(item) == "var" else self._flattener.atom(item) for item in items
        ]
        if may_be_constants and all(isinstance(atom, int) for atom in atoms):
            return list(map(str, atoms))
        return [self._out.spelt(self._variable(atom)) for atom in atoms]

    def _variable(self, atom: Expression, within: tuple[int, int] | None = None) -> Expression:
        low, high = self._out.interval(atom)
        if within or low == high or atom in self._scope:
            copy = self._out.variable(*within or (low, high))
            self._flattener.require(("eq", copy, atom))
            atom = copy
        self._scope[atom] = None
        return atom

    def part(self, name: str, items: Sequence[Expression], may_be_constants: bool = False) -> str:
        return tag(name, *self.words(items, may_be_constants))

    def alike(self, items: Sequence[Expression], values: Sequence[int] = ()) -> str:
        """A list of copies that all have one domain, with those `values` among others."""
        ends = [*values, *(end for item in items for end in self._out.interval(item))]
        copies = [
            self._variable(self._flattener.atom(item), (min(ends), max(ends))) for item in items
        ]
        return tag("list", *map(self._out.spelt, copies))

    def indices(self, indexed: Indexed, values: range, name: str = "list") -> str:
        """Counted from 0, and with just those values."""
        atoms = [self._flattener.atom(("sub", item, values.start)) for item in indexed.items]
        variables = [self._variable(atom, (0, len(values) - 1)) for atom in atoms]
        return tag(name, *map(self._out.spelt, variables))

    def _outcome(self, low: int, high: int) -> Expression:
        self._scope[outcome := self._out.variable(low, high)] = None
        return outcome

    def _define(self, outcome: Expression, name: str, *parts: str) -> bool:
        """A new variable that nothing defines would multiply the count."""
        if not (is_stated := self.state(name, *parts)):
            self._flattener.require(("eq", outcome, self._out.interval(outcome)[0]))
        return is_stated

    def result(
        self, name: str, items: Sequence[Expression], ends: tuple[int, int], c: NValues | Extremum
    ) -> bool:
        for spelling in (partial(self.part, "list"), self.alike):
            listed, outcome = spelling(items), self._outcome(*ends)
            condition = tag("condition", f"(eq,{self._out.spelt(outcome)})")
            if self._define(outcome, name, listed, condition):
                self._flattener.require(c.condition.on(outcome))
                return True
        return False

    def count(self, c: Count, value: int) -> bool:
        items = self.part("list", c.items), tag("values", value)
        outcome = self._outcome(0, len(c.items))
        condition = tag("condition", f"(eq,{self._out.spelt(outcome)})")
        if is_stated := self._define(outcome, "count", *items, condition):
            self._flattener.require(c.condition.on(outcome))
        return is_stated

    def lex(self, lists: Sequence[Sequence[Expression]], order: str) -> bool:
        return self.state("lex", *(self.part("list", own) for own in lists), tag("operator", order))

    def element(self, c: Element) -> bool:
        place: Expression = 0
        for own, axis in zip(c.indices, c.axes):
            self._flattener.require(("and", ("ge", own, axis.start), ("lt", own, axis.stop)))
            place = "add", ("mul", len(axis), place), own, -axis.start
        items, axis = self.part("list", c.items, True), range(len(c.items))
        index = self.indices(Indexed([place], axis), axis, "index")
        lows, highs = zip(*map(self._out.interval, c.items))
        outcome = self._outcome(min(lows), max(highs))
        if is_stated := self._define(
            outcome, "element", items, index, tag("value", self._out.spelt(outcome))
        ):
            self._flattener.require(c.condition.on(outcome))
        return is_stated

    def circuit(self, c: Circuit) -> bool:
        moving = [("ne", item, node) for item, node in zip(*c.successors)]
        self._flattener.require(any_of(moving))
        if c.size is not None:
            self._flattener.require(("eq", total(moving), c.size))
        successors = self.indices(c.successors, c.successors.axis)
        return self.state("circuit", successors, excused=LOOPS_ALONE)

    def regular(self, c: Regular) -> bool:
        moves = "".join(
            f"(q{a},{letter},q{b})" for a, letter, b in sorted(set(c.automaton.transitions))
        )
        finals = tag("final", *(f"q{state}" for state in c.automaton.finals))
        word = self.alike(
            [("var", x) for x in c.scope], [move[1] for move in c.automaton.transitions]
        )
        return self.state("regular", word, tag("transitions", moves), tag("start", "q0"), finals)

    def no_overlap(self, c: NoOverlap) -> bool:
        boxes = [box for box in c.boxes if not (c.zero_ignored and 0 in box.lengths)]
        lengths = [length for box in boxes for length in box.lengths]
        if len(boxes) < 3 or min(self._out.interval(length)[0] for length in lengths) < 1:
            return False
        origins = [origin for box in boxes for origin in box.origins]
        parts, axes = (
            {"origins": self.words(origins), "lengths": self.words(lengths, True)},
            len(boxes[0].origins),
        )
        if axes > 1:
            for name, words in parts.items():
                parts[name] = [f"({','.join(box)})" for box in zip(*[iter(words)] * axes)]
        return self.state("noOverlap", *(tag(name, *words) for name, words in parts.items()))

    def cumulative(self, c: Cumulative) -> bool:
        tasks = [task for task in c.tasks if 0 not in (task.length, task.height)]
        if len(tasks) < 2:
            return False
        operator, limit = c.condition
        origins, lengths, heights = zip(*tasks)
        parts = (
            self.part("origins", origins),
            self.part("lengths", lengths, True),
            self.part("heights", heights, True),
        )
        (capacity,) = self.words([limit if operator == "le" else ("sub", limit, 1)], True)
        return self.state("cumulative", *parts, tag("condition", f"(le,{capacity})"))
