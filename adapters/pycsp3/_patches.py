"""The functions of PyCSP3 that are wrapped while the plugin is on."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import pycsp3
import pycsp3.compiler
from lxml import etree
from pycsp3.solvers.solver import process_options

from maxrpc_plugin import FilterResult
from maxrpc_plugin._basics import listing
from maxrpc_plugin._filter import Findings, run_filter

from ..terminal import ProgressBar, notice
from ..xcsp3.files import write_text
from ..xcsp3.reader import read
from ..xcsp3.writer import block
from ._host import our_turn, solve_arguments
from ._settings import Settings
from ._solver import NAME, BuiltInSolver

_originals: list[tuple[Any, str, Any]] = []


def install(settings: Settings) -> None:
    uninstall()
    wrappers: list[tuple[Any, str, Callable[..., Any]]] = [
        (pycsp3.compiler, "build_document", partial(_build_document, settings)),
        (pycsp3, "_process_solving", _process_solving),
        (pycsp3, "_set_solver", partial(_set_solver, settings)),
        (pycsp3, "warning", _warning),
    ]
    for module, name, wrapper in wrappers:
        if original := getattr(module, name, None):
            _originals.append((module, name, original))
            setattr(module, name, partial(wrapper, original))


def uninstall() -> None:
    while _originals:
        setattr(*_originals.pop())


def _build_document(settings: Settings, original: Callable[[], Any]) -> Any:
    """Edits the compiled tree. Changing the variables' domains would outlast `unpost`."""
    root = original()
    if root is None or not settings.filters:
        return root
    if solve_arguments().get("extraction"):
        notice("not filtering, since that would distort the unsatisfiable core")
        return root
    with our_turn(settings):
        # Laid out as PyCSP3 will write it, so that line numbers are those of its file.
        instance = read(
            etree.tostring(root, pretty_print=True, encoding="unicode"), "the compiled model"
        )
        with ProgressBar() as progress:
            filtering = run_filter(instance.model, settings.for_filtering(), progress)
        found = Findings(filtering, instance.seconds)
        result = FilterResult(found)
        if (text := block(instance, found)) and (
            constraints := root.find("constraints")
        ) is not None:
            constraints.append(
                etree.fromstring(text, etree.XMLParser(remove_blank_text=True, huge_tree=True))
            )
        if settings.report:
            write_text(settings.report, result.to_html(pycsp3.compiler.Compilation.string_model))
        kinds = list({getattr(source, "kind", ""): None for source, _ in result.ignored})
        notice(f"{result} ({listing(kinds, len(kinds))})" if kinds else result)
    return root


def _is_ours(solving: object) -> bool:
    return isinstance(solving, str) and solving.strip("[]").split(",")[0].lower() == NAME


def _process_solving(original: Callable[[str], Any], solving: str) -> Any:
    return (NAME, *process_options(solving)[1:]) if _is_ours(solving) else original(solving)


def _set_solver(settings: Settings, original: Callable[[Any], Any], name: Any) -> Any:
    if not _is_ours(name):
        return original(name)
    pycsp3._solver = BuiltInSolver(settings)
    return pycsp3._solver


def _warning(original: Callable[..., None], message: str, *rest: Any, **named: Any) -> None:
    """PyCSP3 says that it ignores `sols` and `verbose` if the solver is a string. We do not."""
    if "parameter 'solver'" not in message or not _is_ours(solve_arguments().get("solver")):
        original(message, *rest, **named)
