"""Which declared domains a conflict needs. It does without one if it holds on far more values."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from .._basics import Deadline, Options, UnsupportedError
from .._model import Composite, Constraint, Domain, Matrix, Model, Predicate, Ranges, WeightedSum
from .._queries.assumptions import feasibility, first_answer

_MARGIN = 10**9
_SECONDS_IN_ALL, _SECONDS_FOR_ONE = 2.0, 0.5


def needed_domains(
    model: Model, constraints: Sequence[Constraint], options: Options, deadline: Deadline
) -> list[tuple[int, ...]]:
    """Variables that were declared together and alike. In doubt, their domain is needed."""
    part, limit = feasibility(model, constraints), deadline.within(_SECONDS_IN_ALL)
    fixed = {x for c in constraints if _takes_only_its_domains(c) for x in c.variables()}
    groups = _groups(part)
    needed = list(groups)
    with deadline.until_stopped():
        # A host declares its own variables last, with domains that follow from the user's.
        for group in reversed(groups):
            limit.check()
            domain = model.domains[group[0]]
            if domain.is_integer and not domain.is_symbolic and fixed.isdisjoint(group):
                wider = _widened(part, group, domain)
                with suppress(UnsupportedError):
                    if (
                        first_answer(wider, options, limit.within(_SECONDS_FOR_ONE)).status
                        == "unsat"
                    ):
                        part = wider
                        needed.remove(group)
    return needed


def _takes_only_its_domains(c: Constraint) -> bool:
    if isinstance(c, Composite):
        return any(map(_takes_only_its_domains, c.parts))
    return isinstance(c, Predicate | WeightedSum | Matrix)


def _groups(model: Model) -> list[tuple[int, ...]]:
    groups: dict[object, list[int]] = {}
    for x in sorted(model.constrained_variables()):
        groups.setdefault((model.declaration_of(x), model.domains[x]), []).append(x)
    return list(map(tuple, groups.values()))


def _widened(model: Model, variables: Sequence[int], domain: Domain) -> Model:
    reach = min(_MARGIN + 2 * max(map(abs, domain.ends)), 2**62 - 1)
    other, wide = model.with_constraints(model.constraints), Domain(Ranges([(-reach, reach)]))
    for x in variables:
        other.domains[x] = wide
    return other
