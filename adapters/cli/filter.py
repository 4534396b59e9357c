"""`maxrpc filter`."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from typing import Any, TextIO

from maxrpc_plugin import FilterResult
from maxrpc_plugin._basics import Deadline, OptionError, counted
from maxrpc_plugin._filter import Findings
from maxrpc_plugin._presolve import Added
from maxrpc_plugin._queries import presolve

from ..report import page_in_time
from ..terminal import is_terminal, tell
from ..xcsp3.files import (
    STANDARD_OUTPUT,
    check_writable,
    descriptor_of,
    is_the_same_file,
    write_text,
)
from ..xcsp3.filtering import filter_instance
from ..xcsp3.own_block import load_afresh
from ..xcsp3.reader import Instance
from ..xcsp3.supplement import supplement
from .arguments import options_of

_MOST_IGNORED_TO_SHOW, _MOST_IGNORED_IF_CUT_SHORT = 8, 10_000


def run(arguments: Namespace) -> int:
    output, report = arguments.output, arguments.report
    _spare_the_instances(arguments)
    targets = [path for path in (output, report or None) if path is not None]
    for path in targets:
        check_writable(path)
    options = options_of(arguments).for_filtering()
    deadline = Deadline(options.time_limit, interrupts=True)
    instance = load_afresh(arguments.file, deadline)
    found = filter_instance(instance, options, deadline.halved() if report else deadline)
    presolved = presolve(found, deadline.halved() if report else deadline)
    extra = supplement(instance, found, presolved, deadline, has_removals=output is not None)
    text, added = None if output is None else extra.applied_to(instance.text), extra.added
    page = report and page_in_time(found, os.path.basename(instance.name), added, deadline)
    if text is not None:
        write_text(output, text, deadline)
    if page:
        _spare_the_instances(arguments)
        write_text(report, page, deadline)
    is_aside = STANDARD_OUTPUT in map(descriptor_of, targets)
    stream, show = (sys.stderr, tell) if is_aside else (sys.stdout, print)
    if arguments.json:
        import json

        show(json.dumps(_as_json(FilterResult(found), added)))
    elif is_terminal(stream):
        _print_table(_summary(instance, found, added), stream)
    else:
        show("\n".join(f"{label:<12} {text}" for label, text in _summary(instance, found, added)))
    return 130 if found.was_interrupted else 0


def _spare_the_instances(arguments: Namespace) -> None:
    for path in filter(None, (arguments.file, arguments.output)):
        if arguments.report and is_the_same_file(arguments.report, path):
            raise OptionError(f"--report would overwrite {path}, which is an instance")


def _as_json(result: FilterResult, added: Added) -> dict[str, Any]:
    keys = "status", "level", "complete", "values_before", "values_after", "constraints", "seconds"
    ignored = result.ignored if result.complete else result.ignored[:_MOST_IGNORED_IF_CUT_SHORT]
    return {
        **{key: getattr(result, key) for key in (*keys, "solution", "objective", "bound")},
        "added": added._asdict(),
        "ignored": [{"constraint": str(source), "reason": why} for source, why in ignored],
        **({} if result.checks is None else {"checks": result.checks}),
    }


def _summary(instance: Instance, found: Findings, added: Added) -> list[tuple[str, str]]:
    before, after = found.values_before, found.values_after
    result = FilterResult(found)
    if result.status == "unsat":
        status, values = (
            "unsatisfiable (`maxrpc explain` says why)",
            f"{before:,} before, none left",
        )
    else:
        status = "filtered" if result.complete else f"filtered, until {found.cause} stopped it"
        values = f"{before:,} before, {after:,} after: {before - after:,} removed"
        values += f" ({1 - after / before:.1%})" if before else ""
    rows = [
        ("instance", f"{instance.name}, {counted(len(instance.model.names), 'variable')}"),
        (result.level, status),
        ("values", values),
        *([("refuted" if added.refuted_by else "added", str(added))] if added else []),
        *([("objective", found.costs)] if found.costs else []),
        ("constraints", ", ".join(f"{n:,} {kind}" for kind, n in result.constraints.items())),
        ("seconds", ", ".join(f"{s:.2f} {phase}" for phase, s in result.seconds.items())),
    ]
    if result.checks is not None:
        rows.append(("checks", f"{result.checks:,}"))
    return rows + _ignored_rows(result)


def _ignored_rows(result: FilterResult) -> list[tuple[str, str]]:
    """One example for each reason."""
    by_reason: dict[str, list[object]] = {}
    for source, reason in result.ignored:
        by_reason.setdefault(reason, []).append(source)
    rows = [
        ("ignored", f"{first}{f' and {len(rest):,} more' if rest else ''}: {reason}")
        for reason, (first, *rest) in list(by_reason.items())[:_MOST_IGNORED_TO_SHOW]
    ]
    if len(by_reason) > len(rows):
        rows.append(("ignored", "others too; --json lists them all"))
    return rows


def _print_table(rows: list[tuple[str, str]], stream: TextIO) -> None:
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    table = Table.grid(Column(style="bold"), Column(overflow="fold"), padding=(0, 2))
    for label, text in rows:
        table.add_row(label, Text(text, style="yellow" if label == "ignored" else ""))
    Console(file=stream).print(table)
