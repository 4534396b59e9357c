"""Propagators for element, minimum, maximum, their indices, channel and circuit."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import cast

from ..._model import (
    Channel,
    Circuit,
    Condition,
    Element,
    Expression,
    Extremum,
    ExtremumIndex,
    rank_of_element,
    span,
    total,
)
from .expressions import Compiler
from .linear import Affine, difference


def element(compiler: Compiler, c: Element) -> None:
    if not c.indices:
        compiler.require_definition(c)
        return
    program, stated = compiler.program, tuple(c.items)
    items = (
        [] if c.is_of_integers else program.shared(stated, lambda: [*map(compiler.defined, stated)])
    )
    indices = list(map(compiler.defined, c.indices))
    index, keys = (
        (indices[0], c.axes[0])
        if len(indices) == 1
        else (_cell(compiler, indices, c.axes), range(len(stated)))
    )
    result = _result(compiler, c.condition, wants_holes=True)
    if c.is_of_integers:
        picked = compiler.lookup(index, keys, cast("Sequence[int]", stated), result)
    else:
        picked = compiler.element(index, dict(zip(keys, items)), result)
    if result is None:
        compiler.meet(picked, c.condition)
    for expression in rank_of_element(c):
        compiler.test(expression, True)


def _cell(compiler: Compiler, indices: Sequence[Affine], axes: Sequence[range]) -> Affine:
    """The place in a matrix that is listed row by row."""
    program = compiler.program
    by_axis = program.data((product, *axes), lambda: list(zip(*product(*axes))))
    place = program.listed(range(len(by_axis[0])))
    for index, images in zip(indices, by_axis):
        program.image(place, images, compiler.variable(index, wants_holes=True))
    return compiler.of(place)


def _result(compiler: Compiler, condition: Condition, wants_holes: bool = False) -> int | None:
    """An equality needs no variable of its own for the result."""
    is_equality = condition.operator == "eq"
    return compiler.variables([condition.operand], wants_holes)[0] if is_equality else None


def extremum(compiler: Compiler, c: Extremum) -> None:
    result = _result(compiler, c.condition)
    number = compiler.extremum(c.name, list(map(compiler.defined, c.items)), result)
    if result is None:
        compiler.meet(number, c.condition)


def extremum_index(compiler: Compiler, c: ExtremumIndex) -> None:
    """As its definition, but with the extremum made once and not looked up for each item."""
    items = list(map(compiler.defined, c.items))
    best = compiler.extremum(c.name, items)
    reached = {
        i: compiler.between(difference(item, best), 0, 0) for i, item in enumerate(items, c.start)
    }
    if c.rank == "any":
        compiler.require_defined([c.condition])
        cases = ([test, compiler.test(c.condition.on(i))] for i, test in reached.items())
        compiler.any_of(map(compiler.all_of, cases), True)
        return
    name, beyond = ("min", max(reached)) if c.rank == "first" else ("max", c.start)
    places = [
        compiler.choice(test, Affine({}, i), Affine({}, beyond)) for i, test in reached.items()
    ]
    compiler.meet(compiler.extremum(name, places), c.condition)


def _pointers(compiler: Compiler, items: Sequence[Expression], targets: range) -> list[int]:
    return [compiler.listed(compiler.defined(item), targets) for item in items]


def channel(compiler: Compiler, c: Channel) -> None:
    (xs, x_axis), (ys, y_axis) = c.first, c.second
    if len(xs) == len(ys):
        back = _pointers(compiler, ys, x_axis)
    else:  # The longer list may have any other values too, which are lumped together.
        inside = (("if", ("among", y, span(x_axis)), y, x_axis.stop) for y in ys)
        compiler.require_defined(ys)
        back = _pointers(compiler, list(inside), range(x_axis.start, x_axis.stop + 1))
    compiler.program.post(
        "channel", _pointers(compiler, xs, y_axis), y_axis.start, back, x_axis.start
    )


def circuit(compiler: Compiler, c: Circuit) -> None:
    successors, axis = c.successors
    pointers = _pointers(compiler, successors, axis)
    compiler.program.post("circuit", pointers, axis.start)
    compiler.program.circuits += [(pointers, axis.start)] * bool(pointers)
    if c.size is not None:
        moving = total(("ne", successor, i) for successor, i in zip(successors, axis))
        compiler.meet(compiler.defined(moving), Condition("eq", c.size))
