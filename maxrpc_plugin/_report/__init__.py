"""Results as HTML: a page that stands alone, and fragments for notebooks."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from itertools import islice
from string import Template

from .._basics import LEVELS_BY_SEARCH, Deadline, OutOfTime, counted, listing
from .._explain.conflict import Conflict, find_conflict
from .._explain.removals import refutation
from .._explain.timeline import Timeline
from .._filter.findings import Findings
from .._filter.run import run_filter
from .._model import describe_values
from .._presolve import Added
from .._search.answer import Answer
from .graph import graph
from .picture import picture

_MOST_IGNORED, _MOST_ROWS_IN_A_NOTEBOOK = 200, 20
_SECONDS_FOR_THE_CONFLICT = 10
_NOTHING = Added({})
_CONFLICT = "<h2>Why there is no solution</h2>\n<pre>{}</pre>"
_SEARCH_IN_THE_KEY = '<span class="cell s3">only search removes it{}</span>'


def page(
    found: Findings,
    title: str,
    deadline: Deadline | None = None,
    conflict: object = None,
    added: Added = _NOTHING,
) -> str:
    """Reasons are worked out until `deadline`. Raises OutOfTime if the rest cannot be.

    `conflict` is one that has been found already.
    """
    run, timeline = found.run, Timeline(found)
    by_ac = _at_level("ac", found, deadline)
    by_filter = _at_level("maxrpc", found, deadline) if found.level in LEVELS_BY_SEARCH else found
    weaker = [timeline if own is found else Timeline(own) for own in (by_ac, by_filter)]
    if (run.refuted or added.refuted_by) and not isinstance(conflict, Conflict):
        seconds = min(_SECONDS_FOR_THE_CONFLICT, deadline.left() / 2 if deadline else math.inf)
        conflict = find_conflict(timeline, Deadline(0 if run.was_interrupted else seconds))
    data = picture(timeline, weaker, deadline.left() if deadline else math.inf)
    tiles = [
        _tile(f"{len(run.model.variables()):,}", "variables"),
        _tile(f"{found.values_before:,}", "values before"),
        _tile(_removed(by_ac), "removed by AC alone", "ac"),
    ]
    if by_ac is not found:
        tiles.append(_tile(_removed(by_filter), f"removed by {by_filter.level}", "strong"))
    if by_filter is not found:
        more = max(0, by_filter.values_after - found.values_after)
        tiles.append(_tile(f"{more:,}", "more removed by search", "search"))
    tiles.append(_tile(f"{found.values_after:,}", "values left", "kept"))
    costs = {"best objective found": found.cost, "proved bound": found.bound}
    if found.verdict.cost == found.verdict.bound:
        costs = {"the optimum": found.cost}
    tiles += [_tile(str(cost), label) for label, cost in costs.items() if cost is not None]
    if added.constraints:
        tiles.append(_tile(f"{sum(added.constraints.values()):,}", "implied constraints added"))
    because = "" if found.verdict.cost is None else ", as no optimal solution has it"
    verdict = f"There is no solution: {refutation(timeline)}." if run.refuted else ""
    assets = files(__name__)
    return Template(assets.joinpath("page.html").read_text("utf-8")).substitute(
        title=escape(title),
        summary=escape(f"{found}{added.afterword}. {verdict}"),
        level=escape(by_filter.level),
        search="" if by_filter is found else _SEARCH_IN_THE_KEY.format(because),
        tiles="".join(tiles),
        conflict=_CONFLICT.format(escape(str(conflict))) if isinstance(conflict, Conflict) else "",
        graph=graph(run),
        ignored=_ignored(found),
        style=assets.joinpath("page.css").read_text("utf-8"),
        script=assets.joinpath("page.js").read_text("utf-8"),
        # With no "<" in it, no name can end the element that holds the data.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
    )


def _at_level(level: str, found: Findings, deadline: Deadline | None) -> Findings:
    if found.level == level:
        return found
    options = found.options._replace(level=level, algorithm=None, heuristic=None)
    run = run_filter(found.model, options, deadline=deadline)
    if deadline and run.out_of_time:
        raise OutOfTime
    return Findings(run)


def fragment(found: Findings, added: Added) -> str:
    names, touched = found.model.names, found.touched()
    rows = [
        (names[x], describe_values(found.kept(x)), describe_values(found.lost(x)))
        for x in (() if found.refuted else touched[:_MOST_ROWS_IN_A_NOTEBOOK])
    ]
    table = _table(("variable", "left", "removed"), rows, len(touched)) if rows else ""
    ignored = _ignored(found) if found.ignored else ""
    return f"<div><p>{escape(f'{found}{added.afterword}')}</p>{table}{ignored}</div>"


def solution_fragment(
    answer: Answer,
    objectives: Sequence[object] | None = None,
    core: Sequence[object] | None = None,
    violated: Sequence[Iterable[object]] | None = None,
) -> str:
    counts = f"{counted(answer.solutions, 'solution')}, {counted(answer.nodes, 'node')}"
    if objectives and len(objectives) > 1:
        counts = f"objectives {', then '.join(map(str, objectives))}, {counts}"
    elif answer.objective is not None:
        counts = f"objective {answer.objective}, {counts}"
    limit = "" if answer.complete else f", stopped early by a limit{answer.proof}"
    solution = answer.solution or {}
    rows = list(islice(solution.items(), _MOST_ROWS_IN_A_NOTEBOOK))
    table = _table(("variable", "value"), rows, len(solution)) if rows else ""
    if violated:
        table = (
            _table(("violated", "by"), violated[:_MOST_ROWS_IN_A_NOTEBOOK], len(violated)) + table
        )
    if core is not None:
        names = listing(core, len(core), _MOST_ROWS_IN_A_NOTEBOOK)
        blame = f"These choices cannot all hold: {names}." if core else "No choice is to blame."
        table = f"<p>{escape(blame)}</p>"
    return f"<div><p><b>{answer.status}</b>: {counts}{limit}</p>{table}</div>"


def _removed(found: Findings) -> str:
    return "all" if found.refuted else f"{found.values_before - found.values_after:,}"


def _tile(figure: str, label: str, kind: str = "") -> str:
    return f'<div class="tile {kind}"><b>{figure}</b>{escape(label)}</div>'


def _ignored(found: Findings) -> str:
    if not found.ignored:
        return "<p>None: every constraint was used.</p>"
    return _table(("ignored", "because"), found.ignored[:_MOST_IGNORED], len(found.ignored))


def _table(heads: Sequence[str], rows: Sequence[Iterable[object]], total: int) -> str:
    def row(tag: str, cells: Iterable[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    more = f"<p>and {total - len(rows):,} more</p>" if total > len(rows) else ""
    return f"<table>{row('th', heads)}{''.join(row('td', cells) for cells in rows)}</table>{more}"
