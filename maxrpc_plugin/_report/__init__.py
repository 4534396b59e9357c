"""Results as HTML: a page that stands alone, and fragments for notebooks."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from html import escape
from importlib.resources import files
from itertools import islice
from string import Template

from .._explain.explanation import describe_values, refutation
from .._filter import run_filter
from .._result import FilterResult, SolveResult
from .._source import counted
from .graph import graph
from .picture import picture

_MOST_IGNORED, _MOST_ROWS_IN_A_NOTEBOOK = 200, 20


def page(result: FilterResult, title: str) -> str:
    run = result._run
    options = replace(run.work.options, level="ac", algorithm=None, heuristic=None)
    by_ac = result if result.level == "ac" else FilterResult(run_filter(run.network, options))
    tiles = [
        _tile(f"{len(run.network._names):,}", "variables"),
        _tile(f"{result.values_before:,}", "values before"),
        _tile(_removed(by_ac), "removed by AC alone", "ac"),
    ]
    if by_ac is not result:
        tiles.append(_tile(_removed(result), f"removed by {result.level}", "strong"))
    tiles.append(_tile(f"{result.values_after:,}", "values left", "kept"))
    verdict = f"There is no solution: {refutation(result._timeline)}." if run.refuted else ""
    assets = files(__name__)
    return Template(assets.joinpath("page.html").read_text("utf-8")).substitute(
        title=escape(title),
        summary=escape(f"{result}. {verdict}"),
        level=escape(result.level),
        tiles="".join(tiles),
        graph=graph(run),
        ignored=_ignored(result),
        style=assets.joinpath("page.css").read_text("utf-8"),
        script=assets.joinpath("page.js").read_text("utf-8"),
        # With no "<" in it, no name can end the element that holds the data.
        data=json.dumps(picture(result, by_ac), separators=(",", ":")).replace("<", "\\u003c"),
    )


def fragment(result: FilterResult) -> str:
    names, touched = result._run.network._names, result._touched()
    rows = [
        (names[x], describe_values(result._kept(x)), describe_values(result._lost(x)))
        for x in (() if result.status == "unsat" else touched[:_MOST_ROWS_IN_A_NOTEBOOK])
    ]
    table = _table(("variable", "left", "removed"), rows, len(touched)) if rows else ""
    ignored = _ignored(result) if result.ignored else ""
    return f"<div><p>{escape(str(result))}</p>{table}{ignored}</div>"


def solution_fragment(result: SolveResult) -> str:
    counts = f"{counted(result.solutions, 'solution')}, {counted(result.nodes, 'node')}"
    limit = "" if result.complete else ", stopped early by a limit"
    solution = result.solution or {}
    rows = list(islice(solution.items(), _MOST_ROWS_IN_A_NOTEBOOK))
    table = _table(("variable", "value"), rows, len(solution)) if rows else ""
    return f"<div><p><b>{result.status}</b>: {counts}{limit}</p>{table}</div>"


def _removed(result: FilterResult) -> str:
    return "all" if result.status == "unsat" else f"{result.values_before - result.values_after:,}"


def _tile(figure: str, label: str, kind: str = "") -> str:
    return f'<div class="tile {kind}"><b>{figure}</b>{escape(label)}</div>'


def _ignored(result: FilterResult) -> str:
    if not result.ignored:
        return "<p>None: every constraint was used.</p>"
    return _table(("ignored", "because"), result.ignored[:_MOST_IGNORED], len(result.ignored))


def _table(heads: Sequence[str], rows: Sequence[Iterable[object]], total: int) -> str:
    def row(tag: str, cells: Iterable[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    more = f"<p>and {total - len(rows):,} more</p>" if total > len(rows) else ""
    return f"<table>{row('th', heads)}{''.join(row('td', cells) for cells in rows)}</table>{more}"
