"""How much of each constraint a run has used."""

from .._engines.relation import LazyRelation
from .lowering import TOO_LATE
from .relaxations.base import Coverage
from .run import FilterRun


def over_budget(run: FilterRun) -> set[int]:
    """The constraints of which something was left out to save memory."""
    return {run.owners[v] for v in run.excuses}


def strengths_of(run: FilterRun) -> list[tuple[str, str]]:
    """For each constraint: "exact", "relaxed" or "ignored", and if it is ignored, why."""
    strengths = strengths_of_relaxations(run)
    for owner in run.propagated:
        if strengths[owner][0] == "ignored":
            strengths[owner] = "relaxed", ""
    if run.verdict.is_sat is None:
        return strengths
    left_out = run.verdict.left_out
    return [own if owner in left_out else ("exact", "") for owner, own in enumerate(strengths)]


def strengths_of_relaxations(run: FilterRun) -> list[tuple[str, str]]:
    exact = [own.whole for own in run.lowered]
    used = [False] * len(exact)
    excuses = {}
    for v, (owner, use) in enumerate(zip(run.owners, run.coverage)):
        if use is Coverage.EXACT or (use is None and run.refuted and run.relaxations[v].is_binary):
            used[owner] = True
            continue
        exact[owner] = False
        if use is Coverage.UNUSED:
            excuses[owner] = run.excuses.get(v, "it is too large to look into")
        elif use is None and (run.out_of_time or run.out_of_effort) and not run.refuted:
            excuses[owner] = TOO_LATE
        else:
            used[owner] = True
    for edges in run.posted:
        for relation, triples in edges.by_relation.items():
            if isinstance(relation, LazyRelation) and relation.has_raised:
                for owner in triples[2::3]:
                    exact[owner] = False
    return [
        ("exact", "")
        if exact[owner]
        else ("relaxed", "")
        if used[owner]
        else ("ignored", excuses.get(owner, own.remark or "it implies nothing of use"))
        for owner, own in enumerate(run.lowered)
    ]
