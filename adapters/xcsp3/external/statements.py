"""New constraints and variables for one solver, as XML. It takes only good forms."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from html import escape
from itertools import product
from math import prod
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from maxrpc_plugin._basics import Deadline
from maxrpc_plugin._model import (
    Expression,
    Interval,
    Ranges,
    Undefined,
    interval_of,
    normalised,
)
from maxrpc_plugin._presolve import ADDED

from ..context import Context
from ..objective import read_objective
from ..spelling import Speller, tag, unary
from ..template import Template
from .expression_traits import WIDE
from .forms import Inspector
from .good_forms import doubt

AUXILIARY = f"{ADDED}aux_"  # How the names of the new variables begin.
LARGE_TABLE = 300_000  # Tuples.
_MOST_VARIABLES_IN_AN_EXPRESSION = 4  # Solvers try every tuple of one.
_MOST_STATEMENTS, _MOST_VALUES, _TUPLES_IN_ALL = 300_000, 2**24, 5_000_000


class TooLarge(Exception):
    pass


class Statements:
    """The context's model gets the new variables."""

    def __init__(self, solver: str, context: Context, deadline: Deadline) -> None:
        self._solver, self._context, self._deadline = solver, context, deadline
        self.domains, self._inspector = context.model.domains, Inspector(context)
        self.speller = Speller(context.model.names, context.variables.symbols)
        self.lines: list[str] = []
        self.declarations: list[Element] = []
        self._mentioned: set[int] = set()
        self._verdicts: dict[Hashable, bool] = {}
        self._tuples_left = _TUPLES_IN_ALL

    def interval(self, expression: Expression) -> Interval:
        return interval_of(expression, self.domains)

    def spelt(self, expression: Expression) -> str:
        return escape(self.speller.spelt(expression))

    def variable(self, low: int, high: int) -> tuple[str, int]:
        """It has at least two values, since solvers have more faults on a variable with one."""
        if high - low >= _MOST_VALUES or max(-low, high) >= WIDE:
            raise TooLarge
        element = Element("var", id=f"{AUXILIARY}{len(self.declarations)}")
        element.text = f" {low}..{max(high, low + 1)} "
        self.declarations.append(element)
        self._context.variables.declare(element)
        return "var", len(self.domains) - 1

    def add_if_good(self, text: str, scope: Iterable[int], excused: str = "") -> bool:
        """`excused` is a trait that does no harm here."""
        if is_good := self._is_good(text, excused):
            self._add(text, scope)
        return is_good

    def intension(self, expression: Expression) -> bool:
        """Returns whether it is good, and so has been added."""
        shape, scope = normalised(expression)
        if len(scope) > _MOST_VARIABLES_IN_AN_EXPRESSION or not self.speller.can_spell(expression):
            return False
        text, key = self.speller.intension(expression), (shape, *(self.domains[x] for x in scope))
        if key not in self._verdicts:
            self._verdicts[key] = self._is_good(text)
        if self._verdicts[key]:
            self._add(text, scope)
        return self._verdicts[key]

    def is_a_good_objective(self, text: str) -> bool:
        meaning = read_objective(self._context, [element := fromstring(text)], "")
        form = self._inspector.form(Template(element), [], meaning)
        return not meaning.remark and not doubt(self._solver, form)

    def tuples(self, scope: Sequence[int]) -> int:
        return prod(self.domains[x].size for x in scope)

    def values(self, scope: Sequence[int], function: Callable[[Any], Any]) -> list[tuple[Any, int]]:
        """Each tuple on which the function has a value, in order, with that."""
        self._tuples_left -= self.tuples(scope)
        if self.tuples(scope) > LARGE_TABLE or self._tuples_left < 0:
            raise TooLarge
        rows = []
        for row in product(*(sorted(self.domains[x].keys) for x in scope)):
            self._deadline.check()
            try:
                rows.append((row, int(function(dict(zip(scope, row))))))
            except Undefined:
                continue
        return rows

    def tabulate(self, scope: Sequence[int], holds: Callable[[Any], Any]) -> None:
        self.table(scope, [row for row, is_allowed in self.values(scope, holds) if is_allowed])

    def table(self, scope: Sequence[int], rows: Sequence[Sequence[int]]) -> None:
        """The rows are in order, and within the domains."""
        if not rows:  # An empty table crashes the solvers. Forbidding every value does not.
            name = self.spelt(self.variable(0, 1))
            self.lines += [own.replace("%0", name) for own in unary([], Ranges([(0, 1)]))]
        elif len(rows) < self.tuples(scope):
            # With a fixed variable in one table, ACE gets others wrong.
            free = [place for place, x in enumerate(scope) if self.domains[x].size > 1]
            self._supports([scope[p] for p in free], [[row[p] for p in free] for row in rows])

    def mention(self, variables: Iterable[int]) -> None:
        """A solver would leave a variable that is in no constraint out of its count."""
        for x in sorted(set(variables) - self._mentioned):
            if (domain := self.domains[x]).is_vast:
                self._add(self.speller.intension(("ge", ("var", x), domain.ends[0])), [x])
            else:
                values = tag("supports", *map(self.spelt, sorted(domain.keys)))
                self._add(tag("extension", tag("list", self.spelt(("var", x))), values), [x])

    def _supports(self, scope: Sequence[int], rows: Sequence[Sequence[int]]) -> None:
        cells = (",".join(map(self.spelt, row)) for row in rows)
        tuples = " ".join(cells) if len(scope) == 1 else "".join(f"({row})" for row in cells)
        names = tag("list", *(self.spelt(("var", x)) for x in scope))
        if not self.add_if_good(
            tag("extension", names, tag("supports", tuples)), scope, "always true"
        ):
            raise TooLarge

    def _is_good(self, text: str, excused: str = "") -> bool:
        form = self._inspector.form_of(text)
        return bool(form and not doubt(self._solver, form._replace(traits=form.traits - {excused})))

    def _add(self, text: str, scope: Iterable[int]) -> None:
        self._deadline.check()
        if len(self.lines) >= _MOST_STATEMENTS:
            raise TooLarge
        self.lines.append(text)
        self._mentioned.update(scope)
