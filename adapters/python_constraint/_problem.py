"""A Problem as its user has stated it, whatever the host has made of it since."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import constraint as host

from maxrpc_plugin._basics import ModelError

from ._host import Domains, Entry
from ._strings import constraints_of, is_a_string, names_of

_SEQUENCES = list, tuple, str, range


def read_problem(problem: Any) -> tuple[dict[Hashable, list[Any]], list[Entry]]:
    if not isinstance(problem, host.Problem):
        raise ModelError(f"expected a python-constraint Problem, not {type(problem).__name__}")
    return all_values(problem._variables), stated_constraints(problem)


def all_values(domains: Any) -> dict[Hashable, list[Any]]:
    """The host's getSolution() leaves values hidden."""
    return {name: domain + domain._hidden for name, domain in domains.items()}


def stated_constraints(problem: Any) -> list[Entry]:
    variables = problem._variables
    entries = [
        entry if type(entry[1]) in _SEQUENCES and entry[1] else _with_a_list(entry, variables)
        for entry in problem._constraints
    ]
    if texts := getattr(problem, "_str_constraints", ()):
        entries = _without_the_hosts_readings(entries, texts, variables) if entries else entries
        for text in dict.fromkeys(texts):
            entries += [
                (c, scope or [*variables][:1]) for c, scope in constraints_of(text, variables)
            ]
    return entries


def _with_a_list(entry: Any, variables: Domains) -> Entry:
    constraint, scope = entry
    if isinstance(scope, Iterator):
        raise ModelError(
            f"the variables of a {type(constraint).__name__} are an iterator, which can be read "
            "only once: give a list"
        )
    return constraint, list(() if scope is None else scope) or list(variables)


def _without_the_hosts_readings(
    entries: list[Entry], texts: Sequence[str], variables: Domains
) -> list[Entry]:
    """Each time that its own solver is used, the host adds what it has made of the strings."""
    suspects = [set(scope) for c, scope in entries if type(scope) is list and _may_be_the_hosts(c)]
    readings = []
    for text in dict.fromkeys(texts) if suspects else ():
        own: Domains = {name: variables[name] for name in names_of(text) if name in variables}
        if any(scope <= own.keys() for scope in suspects):
            # Its reading depends on whether the problem had other variables then.
            readings += [*_readings(text, variables), *_readings(text, own)]
    return [
        (c, scope)
        for c, scope in entries
        if not (readings and _may_be_the_hosts(c) and _likeness(c, scope) in readings)
    ]


def _may_be_the_hosts(constraint: Any) -> bool:
    if type(constraint) is host.FunctionConstraint:
        return is_a_string(constraint._func)
    return bool(type(constraint).__module__ == host.Constraint.__module__)


def _readings(text: str, variables: Domains) -> Iterator[object]:
    for picklable in (False, True):
        with suppress(Exception):  # Then it has added nothing either.
            for c, scope, _ in host.parser.compile_to_constraints([text], variables, picklable):
                yield _likeness(c, scope)


def _likeness(constraint: Any, scope: Sequence[Hashable]) -> object:
    """Without what its `preProcess` has noted, in fields that all start alike."""
    fields = {name: own for name, own in vars(constraint).items() if not name.startswith("_var")}
    if callable(fields.get("_func")):
        fields["_func"] = fields["_func"].__code__
    return type(constraint), scope, fields
