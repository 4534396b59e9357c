"""The relaxations of combinations of constraints."""

from __future__ import annotations

from collections.abc import Sequence

from ..._model import Combination, Composite, Constraint, Domain, Expression, truth_of
from .builder import RelaxationBuilder
from .expressions import NoRelaxation

_MOST_VARIABLES_FOR_FREE = 50  # A part may have a term for each pair of them.


def combination(builder: RelaxationBuilder, c: Combination) -> None:
    if (count := len(c.variables())) > _MOST_VARIABLES_FOR_FREE:
        builder.afford(count**2 // 2)
    expression = truth_of(c, builder.domains)
    if expression is None:
        builder.whole, expression = False, _implied(c, True, builder.domains)
    if expression == 1:
        raise NoRelaxation("an automaton or a circuit in it hides what it implies")
    builder.require(expression)


def _implied(c: Constraint, truth: bool, domains: Sequence[Domain]) -> Expression:
    """What follows from its having that truth. A part with no expression may be true or false."""
    if (expression := truth_of(c, domains)) is not None:
        return expression if truth else ("not", expression)
    if not isinstance(c, Composite) or c.operator not in ("and", "or", "not", "imp"):
        return 1
    first, *others = c.parts
    parts = [_implied(first, truth != (c.operator in ("not", "imp")), domains)]
    parts += [_implied(part, truth, domains) for part in others]
    if (c.operator == "and") != truth:
        return 1 if 1 in parts else ("or", *parts)
    return ("and", *parts) if any(part != 1 for part in parts) else 1
