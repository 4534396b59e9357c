"""The values that a filter has left, for a solver to go on with."""

from .._model import Constraint, Membership, PythonSource, Ranges
from .verdict import Possible
from .workspace import Workspace


def values_left(work: Workspace, x: int) -> Ranges:
    """Of a variable whose values are integers."""
    domain = work.domains[x]
    if not isinstance(domain.values, Ranges):
        return Ranges.of(domain.values[a] for a in work.positions(x))
    return domain.subset(work.alive[x]) if x in work.alive else domain.ranges


def narrowed_in(work: Workspace) -> Possible:
    """Of the variables that may have lost values."""
    declared = work.model.domains
    shrunk = (x for x, own in enumerate(work.domains) if own is not declared[x])
    return {
        x: values_left(work, x) if declared[x].is_vast else work.alive[x]
        for x in (*work.alive, *shrunk)
    }


def as_constraints(work: Workspace) -> list[Constraint]:
    """Search does without those of values that are no integers."""
    constraints: list[Constraint] = []
    for x, declared in enumerate(work.model.domains):
        if work.size(x) < declared.size and declared.is_plain and not declared.is_symbolic:
            constraints.append(Membership(("var", x), values_left(work, x)))
            constraints[-1].source = PythonSource(None, "what is left", [work.model.names[x]])
    return constraints
