"""The file that a solver is given: the user's own, but for what that solver might misread."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, fromstring, tostring

from maxrpc_plugin._backends import Question
from maxrpc_plugin._basics import UnsupportedError
from maxrpc_plugin._model import (
    Constraint,
    Source,
    Unknown,
    variables_in,
)

from ..document import drop_lines, find_markup, parse
from ..reader import Instance
from ..template import XmlSource
from ..writer import removals, room_in, with_block
from .declarations import cut_wide_ranges, declare_again
from .expression_traits import WIDE
from .flattening import Flattener
from .good_forms import Doubts
from .implied import implications
from .restating import restate, restated_objective
from .solutions import counted_from_zero
from .solvers import TITLES
from .statements import AUXILIARY, Statements, TooLarge
from .symbols import without_symbols

# Even in what we do not understand, these are known to be misread.
_NEVER = (
    r"(?P<name>or|not|xor|iff|ifThen|ifThenElse)[\s/>]"
    r"|(?!element\s)[^<>]*\s(?P<attribute>reifiedBy|hreifiedFrom|hreifiedTo)\s*="
)


class Handed(NamedTuple):
    text: str
    differs: bool  # Otherwise the file that `maxrpc filter` writes would do as well.
    has_our_costs: bool  # Otherwise the solver's objective has the same optima, but other values.
    has_our_variables: bool  # Otherwise it has more, or numbers for symbols.


def handed_file(solver: str, instance: Instance, question: Question) -> Handed:
    """Raises UnsupportedError, or OutOfTime."""
    with question.deadline.watched():
        return _Handing(solver, instance, question).file()


class _Handing:
    def __init__(self, solver: str, instance: Instance, question: Question) -> None:
        self._solver, self._instance, self._question = solver, instance, question
        self._unchecked = question.response.unchecked
        self._context = instance.context_for_a_copy()
        self._model = self._context.model
        self._doubts = Doubts(solver, self._context, question.deadline)
        self._out = Statements(solver, self._context, question.deadline)
        self._flattener = Flattener(self._out)
        self._root: Element | None = None
        self._unstated: set[int] = set()  # Variables whose constraints have all been taken out.

    def file(self) -> Handed:
        instance, found = self._instance, self._question.found
        if any(str(name).startswith(AUXILIARY) for name in instance.model.names):
            raise UnsupportedError(f"a variable's name begins with {AUXILIARY}, which is ours")
        is_understood = not self._unchecked
        if found and is_understood:
            cut_wide_ranges(self._model, found)
        if self._model.domains != instance.model.domains:
            declare_again(self._tree, instance, self._model)
        is_on_a_variable = self._imply()
        doubts = list(map(self._doubts.of, instance.model.constraints))
        if any(doubts) or "slide" in instance.text:
            self._restate(doubts)
        has_our_costs = is_on_a_variable or self._objective()
        self._bound_the_cost()
        text = self._text()
        differs = text != instance.text or bool(found and (found.cost, found.bound) != (None, None))
        self._refuse_what_is_misread(text)
        if found:
            text = with_block(text, removals(instance, found, self._model.domains))
        if is_understood:
            text = without_symbols(instance, text)
        has_our_variables = not (instance.variables.symbols or self._out.declarations)
        differs |= not has_our_variables
        return Handed(counted_from_zero(instance, text), differs, has_our_costs, has_our_variables)

    @property
    def _tree(self) -> Element:
        """For a change. Most files need none, and are not parsed again."""
        if self._root is None:
            self._root = parse(self._instance.text, self._instance.name)
            drop_lines(self._root)
        return self._root

    def _imply(self) -> bool:
        """Returns whether a variable has taken the objective's place."""
        instance, presolved = self._instance, self._question.presolved
        if presolved is None or not presolved.additions():
            return False
        limits = [self._solver], room_in(instance.text), self._question.deadline
        implied = implications(presolved, instance, self._context, *limits)
        self._out.lines += implied.lines
        self._out.declarations += implied.declarations
        if implied.objective:
            self._model.objective = presolved.model.objective
            objective = self._tree.findall("objectives/*")[0]
            objective.clear()
            objective.text = implied.objective
        return bool(implied.objective)

    def _restate(self, doubts: Sequence[str]) -> None:
        constraints = self._instance.model.constraints
        elements = [own for part in self._tree.findall("constraints") for own in _statements(part)]
        for element, places in zip(elements, self._instance.statements):
            _keep_only(element, [constraints[p] for p in places if not doubts[p]], len(places))
        for block in list(self._tree.iter()):
            block[:] = [element for element in block if element.tag]
        for c, why in zip(constraints, doubts):
            if why:
                with self._refusing(c.source, why):
                    restate(self._flattener, c)
        stated = self._instance.model.with_constraints(
            c for c, why in zip(constraints, doubts) if not why
        )
        stated.objective = None
        self._unstated = self._instance.constrained_variables() - stated.constrained_variables()

    def _objective(self) -> bool:
        """Returns whether it stays as it is."""
        objective = self._model.objective
        if objective is None:
            return True
        why = "several objectives" if self._instance.objectives > 1 else self._doubts.of(objective)
        if why and objective.remark:
            raise UnsupportedError(
                f"{TITLES[self._solver]} misreads {why}, as in {objective.source}"
            )
        if why:
            with self._refusing(objective.source, why):
                text = restated_objective(self._flattener, objective)
            first, *others = self._tree.findall("objectives")
            first.clear()
            first.append(fromstring(text))
            self._tree[:] = [section for section in self._tree if section not in others]
            self._unstated |= set(variables_in(objective.terms))
        return not why

    def _bound_the_cost(self) -> None:
        """A bound only saves work, so one that cannot be stated is left out."""
        response, objective = self._question.response, self._model.objective
        if objective is None or (response.cost, response.bound) == (None, None):
            return
        for number, cost, bound in objective.as_numbers(response.cost, response.bound):
            sides = zip(("ge", "le") if number.maximize else ("le", "ge"), (cost, bound))
            for operator, limit in sides:
                if limit is not None:
                    with suppress(TooLarge):
                        self._flattener.require((operator, number.expression, limit))

    def _text(self) -> str:
        with self._refusing("a variable", "a table on it"):
            self._out.mention(self._unstated)
        if self._root is None and not self._out.declarations:
            return with_block(self._instance.text, self._out.lines)
        root = self._tree
        next(root.iterfind("variables")).extend(self._out.declarations)
        if root.find("constraints") is None:
            root.insert(1, Element("constraints"))
        text = tostring(root, "unicode", short_empty_elements=False)
        return with_block(text, self._out.lines)

    def _refuse_what_is_misread(self, text: str) -> None:
        """In what we do not understand, and so cannot restate."""
        title = TITLES[self._solver]
        for source, reason in self._unchecked:
            parts = source.template.parts if isinstance(source, XmlSource) else []
            numbers = re.findall(r"\b\d{10,}\b", " ".join(part.text for part in parts))
            if "beyond 2^61" in reason or any(len(n) > 10 or int(n) >= 2 * WIDE for n in numbers):
                raise UnsupportedError(f"{title} misreads numbers past 32 bits, as in {source}")
        if self._unchecked and (markup := find_markup(text, _NEVER)):
            what = f"<{markup['name']}>" if markup["name"] else markup["attribute"]
            raise UnsupportedError(
                f"{title} misreads {what}, which holds what we do not understand"
            )

    @contextmanager
    def _refusing(self, source: Source | str, why: str) -> Iterator[None]:
        try:
            yield
        except TooLarge:
            raise UnsupportedError(
                f"{TITLES[self._solver]} is not known to be right on {why}, and {source} cannot "
                "be restated for it"
            ) from None


def _statements(block: Element) -> Iterator[Element]:
    """In the order in which they are read."""
    for element in block:
        yield from _statements(element) if element.tag == "block" else [element]


def _keep_only(element: Element, kept: Sequence[Constraint], of: int) -> None:
    """A group loses its other rows, and a slide becomes a group. What is left empty has no tag."""
    is_a_slide = element.tag == "slide" and not any(isinstance(c, Unknown) for c in kept)
    if len(kept) == of and not is_a_slide:
        return
    template = [element[-1 if is_a_slide else 0]] if kept else []
    element.clear()
    element.tag = "group" if kept else ""
    element.extend(template)
    for c in kept:
        assert isinstance(c.source, XmlSource)
        SubElement(element, "args").text = " ".join(c.source.arguments)
