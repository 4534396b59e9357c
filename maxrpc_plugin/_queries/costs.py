"""Asks the LP about the cost, and judges whether its answer is worth handing to another solver."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from operator import sub

from .._basics import Deadline, UnsupportedError, bitsets
from .._compile.subproblem import Subproblem
from .._engines.kernel import native
from .._filter.findings import Findings
from .._filter.workspace import WipeOut
from .._model import partial_operands
from .._presolve.cost import CostFindings
from .._presolve.extension import Refuted, has_numbers
from .._presolve.inequality import Inequality
from .._search.oracle import Oracle
from .assumptions import oracle_within
from .lp_size import lp_size
from .propagators import oracle_of_what_is_sure
from .short_search import ShortSearch, short_search

_Term = tuple[int, int, int, int, int]
_LP_WORK, _LP_WORK_ON_SUMS = 1, 100_000_000  # On top of that of its first run.
_LEAST_SHARE_OF_SUMS = 0.9
_LEAST_GAP_CLOSED = 0.25


def cost_findings(found: Findings, deadline: Deadline, is_wanted: bool) -> CostFindings | None:
    """None if there is nothing of use to say, unless it `is_wanted` anyway. Raises Refuted."""
    model, objective = found.model, found.model.objective
    if not objective or objective.kind not in ("sum", "minimum", "maximum", "nValues"):
        return None
    size = lp_size(model.constraints, found.run.work)
    is_of_sums = size is not None and size.share_of_sums >= _LEAST_SHARE_OF_SUMS
    is_promising = size is not None and (objective.kind == "sum" or size.share_of_sums > 0.5)
    if not (is_wanted or is_promising) or any(partial_operands(objective.terms)):
        return None
    lp_work = _LP_WORK_ON_SUMS if is_of_sums or is_wanted else _LP_WORK
    try:
        with suppress(UnsupportedError):
            places = range(len(model.constraints))
            oracle, _ = oracle_of_what_is_sure(
                model, places, partial(oracle_within, found.run, deadline)
            )
            return _by_the_lp(oracle, lp_work) if is_wanted else _if_of_use(oracle, lp_work)
    except WipeOut:
        raise Refuted from None
    return None


def _if_of_use(oracle: Oracle, lp_work: float) -> CostFindings | None:
    """A bound is of use if a solution meets it. A sum is, if the LP closes much of the gap."""
    trial = short_search(oracle, oracle.work.deadline, Subproblem())
    if trial.was_easy and trial.has_a_solution:
        return None
    if trial.is_settled and trial.cost is not None:
        return CostFindings(trial.cost, trial.most_cost)
    costs = _by_the_lp(oracle, lp_work)
    if _closes_the_gap(oracle, costs, trial):
        return costs
    return CostFindings(costs.least, costs.most) if costs.least == trial.cost else None


def _closes_the_gap(oracle: Oracle, costs: CostFindings, trial: ShortSearch) -> bool:
    objective, gain = oracle.model.objective, costs.least - trial.least_cost
    if not (costs.sum and gain > 0 and objective and objective.kind == "sum"):
        return False
    enough = trial.least_cost + gain / _LEAST_GAP_CLOSED
    if (costs.most if trial.cost is None else trial.cost) <= enough:
        return True
    # A good LP leads to far better solutions, which show the true gap.
    better = short_search(oracle, oracle.work.deadline, Subproblem(), by_the_lp=True).cost
    return better is not None and better <= enough


def _by_the_lp(oracle: Oracle, work: float) -> CostFindings:
    oracle.prune(Subproblem(), deadline := oracle.work.deadline, work)
    deadline.check()
    kernel = oracle.kernel(deadline)
    implied = [_projected(oracle, kernel, *row) for row in kernel.implied_by_the_lp()]
    cuts = [cut for cut, is_whole in implied[1:] if is_whole and not cut.cost]
    has_a_sum = implied and implied[0][0].cost < 0
    return CostFindings(
        *kernel.bounds(oracle.compiled.cost_variable()), implied[0][0] if has_a_sum else None, cuts
    )


def _projected(
    oracle: Oracle, kernel: native.Search, terms: Sequence[_Term], limit: int
) -> tuple[Inequality, bool]:
    """On the model's variables. Any other column counts its least, and then it is not whole."""
    domains, cost, of_the_cost, is_whole = (
        oracle.work.domains,
        oracle.compiled.cost_variable(),
        0,
        True,
    )
    factors: dict[int, int] = {}
    by_position = defaultdict[int, dict[int, int]](dict)
    for x, position, low, high, factor in terms:
        is_shown = low < high and 0 <= x < len(domains) and has_numbers(domains[x])
        if x == cost:
            of_the_cost = factor
        elif is_shown and position < 0 and (offset := _offset(oracle, x)) is not None:
            factors[x], limit = factor, limit + factor * offset
        elif is_shown and not domains[x].is_vast:
            by_position[x][position] = factor
        else:
            limit -= factor * (low if factor > 0 else high)
            is_whole &= low == high
    weights = {}
    for x, own in by_position.items():
        factor, values = factors.pop(x, 0), domains[x].values
        kernels = oracle.compiled.code.values_of(x)
        weights[x] = {
            values[a]: factor * values[a] + own.get(-1, 0) * kernels[a] + own.get(a, 0)
            for a in bitsets.positions(kernel.domain(x))
        }
    return Inequality(of_the_cost, factors, weights, limit), is_whole


def _offset(oracle: Oracle, x: int) -> int | None:
    """The variable less the kernel's, if that is constant. The kernel may have only positions."""
    code, domain = oracle.compiled.code, oracle.work.domains[x]
    if not code.is_listed(x):
        return 0
    offsets = set(map(sub, domain.values, code.values_of(x)))
    return offsets.pop() if len(offsets) == 1 else None
