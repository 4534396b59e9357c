"""Filtering the document that PyCSP3 has compiled, before it is written."""

from __future__ import annotations

import re
import sys
import time
from functools import partial
from typing import Any, NamedTuple

import pycsp3.compiler
from lxml import etree

from maxrpc_plugin._basics import Deadline, OptionError, listing, seconds
from maxrpc_plugin._filter import Findings
from maxrpc_plugin._presolve import Added, Presolved
from maxrpc_plugin._queries import Filtering, presolve

from ..questions import Question, as_text
from ..report import page_in_time
from ..terminal import ProgressBar, notice, show
from ..xcsp3.files import check_writable, is_the_same_file, write_text
from ..xcsp3.filtering import filter_instance, listener_for
from ..xcsp3.reader import Instance, read
from ..xcsp3.supplement import Supplement, supplement
from ._places import ModelLocator
from ._recording import holes_of
from ._settings import Settings

_LEAST_SECONDS_FOR_DOMAINS = 0.25
_SOLVERS_LIMIT = re.compile(r"(?:limit=(?:\[[^\]]*?)?|-t=)(\d[\d.]*(?:ms|s|m|h))\b")


class Filtered(NamedTuple):
    instance: Instance
    found: Findings
    presolved: Presolved
    added: Added
    seconds_left: float | None  # For the solver, if a head start has come out of a time limit.

    def report_conflict(self, settings: Settings) -> None:
        """Writes the report again, once a solver has refuted what the filter has not."""
        if settings.report and not self.found.refuted and "conflict" not in settings.questions:
            deadline = Deadline(settings.options.time_limit, interrupts=True)
            _report(self, settings, deadline, Question().answer(self.found, deadline.halved()))


def filter_document(
    root: Any,
    settings: Settings,
    locator: ModelLocator,
    solving: str | None,
    is_for_our_search: bool,
) -> Filtered:
    """`solving` has the name and the options of the solver that is to follow, if one is.

    Our search needs no implied constraints.
    """
    if settings.report:
        if is_the_same_file(settings.report, sys.argv[0]):
            raise OptionError(f"the report would overwrite {sys.argv[0]}, which is the model")
        check_writable(settings.report)
    options = settings.for_filtering()
    deadline = Deadline(options.time_limit, interrupts=True)
    # Laid out as PyCSP3 will write it, so that line numbers are those of its file.
    text = etree.tostring(root, pretty_print=True, encoding="unicode")
    instance = locator.instance = read(text, "the compiled model", deadline, locator=locator)
    instance.model.holes = holes_of(instance)
    is_ahead = options.level == "optimal" and solving is not None
    if is_ahead:
        found = _go_first(instance, settings, deadline, str(solving))
    else:
        own = deadline.halved() if settings.report or settings.questions else deadline
        found = filter_instance(instance, options, own)
    presolved = Presolved(found.model, found.model)
    if not is_for_our_search:
        presolved = presolve(found, deadline.halved())
    extra = supplement(instance, found, presolved, deadline)
    _add_to(root, extra)
    kinds = list({getattr(source, "kind", "all"): None for source, _ in found.ignored})
    ignored = f" ({listing(kinds, len(kinds))})" if kinds else ""
    notice(f"{found.notice}{ignored}{extra.added.afterword}")
    filtered = Filtered(instance, found, presolved, extra.added, None)
    _answer_questions(filtered, settings, deadline)
    is_shared = is_ahead and options.time_limit is not None
    return filtered._replace(seconds_left=deadline.left() if is_shared else None)


def _add_to(root: Any, extra: Supplement) -> None:
    parse = partial(
        etree.fromstring, parser=etree.XMLParser(remove_blank_text=True, huge_tree=True)
    )
    if extra.block and (constraints := root.find("constraints")) is not None:
        constraints.append(parse(extra.block))
    root.find("variables").extend(map(parse, extra.declarations))
    if extra.objective:
        root.find("objectives")[:] = [parse(extra.objective)]


def _answer_questions(filtered: Filtered, settings: Settings, deadline: Deadline) -> None:
    found, conflict = filtered.found, None
    for question in map(Question.read, settings.questions):
        own = deadline.halved() if settings.report else deadline
        if question.is_for_a_repair:
            from ._rules import repair_in_words

            show(repair_in_words(filtered.instance.model, settings, own))
            continue
        answer = question.answer(found, own)
        conflict = conflict if question.name else answer
        show(as_text(answer))
    _report(filtered, settings, deadline, conflict)


def _report(filtered: Filtered, settings: Settings, deadline: Deadline, conflict: object) -> None:
    found, title = filtered.found, pycsp3.compiler.Compilation.string_model
    if settings.report and (page := page_in_time(found, title, filtered.added, deadline, conflict)):
        write_text(settings.report, page, deadline)


def has_a_time_limit(solving: str) -> bool:
    return bool(_SOLVERS_LIMIT.search(solving))


def _go_first(instance: Instance, settings: Settings, deadline: Deadline, solving: str) -> Findings:
    from maxrpc_plugin._backends import head_start

    options, started = settings.for_filtering(), time.perf_counter()
    limit = options.time_limit
    if limit is None and (given := _SOLVERS_LIMIT.search(solving)):
        limit = seconds(given[1])
    with ProgressBar() as bar:
        filtering = Filtering(
            instance.model, options, head_start(deadline, limit), listener_for(bar)
        )
        best = filtering.search_first()
        # Once the answer is known, exact domains are not worth a long wait.
        if best and best.complete and not (settings.report or settings.questions):
            spent = max(time.perf_counter() - started, _LEAST_SECONDS_FOR_DOMAINS)
            filtering.deadline = filtering.deadline.within(spent)
        return filtering.findings(instance.seconds)
