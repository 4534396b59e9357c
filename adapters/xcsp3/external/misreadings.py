"""What each solver is known to misread. It never gets that, since its "no" cannot be checked."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from maxrpc_plugin._model import Intension, Model, Ranges, variables_in

from ..document import find_markup
from ..reader import Instance
from .solvers import NAMES, is_installed

# ACE takes the parts of a meta-constraint as plain constraints. The others crash.
_META = "or|not|xor|iff|ifThen|ifThenElse"
# All ignore these attributes, but for ACE on the `element` without an index that PyCSP3 writes.
_REIFIED = r"[^<>]*\s(?P<name>reifiedBy|hreifiedFrom|hreifiedTo)\s*="
_NO_MEMBERSHIP = r"(?!element\s[^<>]*(?<!h)reifiedBy(?:(?!<index).)*?</element)"


def misreading(solver: str, instance: Instance) -> str | None:
    """Such as "ACE misreads <or> at line 4"."""
    text, is_ace = instance.text, solver == "ace"
    patterns = [("<{}>", rf"(?P<name>{_META if is_ace else _META + '|and'})[\s/>]")]
    if "reified" in text:
        patterns.append(("{}", _NO_MEMBERSHIP * is_ace + _REIFIED))
    for form, pattern in patterns:
        if found := find_markup(text, pattern):
            line = text.count("\n", 0, found.start()) + 1
            return f"{NAMES[solver]} misreads {form.format(found['name'])} at line {line}"
    if solver == "choco" and "mod" in text and (source := _negative_remainder(instance.model)):
        return f"Choco misreads mod on a variable with negative values, as in {source}"
    return None


def solvers_for(instance: Instance) -> list[str]:
    """Those that may be given it. If none of them is installed, the first, which will say so."""
    fit = [solver for solver in NAMES if not misreading(solver, instance)]
    return [*filter(is_installed, fit)] or fit[:1]


def _negative_remainder(model: Model) -> object:
    """The source of a constraint with one."""
    signed = {d for d in set(model.domains) if isinstance(d.values, Ranges) and d.values.rank(0)}
    for c in model.constraints if signed else ():
        operands = [c.expression] if isinstance(c, Intension) else c.operands()
        if any(model.domains[x] in signed for x in variables_in(_remainders(operands))):
            return c.source
    return None


def _remainders(part: Any) -> Iterator[Any]:
    if isinstance(part, tuple | list) and part:
        if part[0] == "mod":
            yield part
        else:
            for own in part:
                yield from _remainders(own)
