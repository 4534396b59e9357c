"""The functions of PyCSP3 that are wrapped while the plugin is on."""

from __future__ import annotations

import atexit
import inspect
import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial, wraps
from pathlib import Path
from typing import Any

import pycsp3
import pycsp3.compiler
import pycsp3.tools.xcsp
from pycsp3.classes.entities import Entity, EVar, EVarArray
from pycsp3.dashboard import options as host_options
from pycsp3.solvers.solver import SolverProcess

from maxrpc_plugin._basics import ModelError

from ..signals import interruptions
from ..terminal import notice
from ..xcsp3.errors import Unread
from ..xcsp3.files import write_text
from ..xcsp3.own_block import OWN_CLASS, read_afresh
from ._filtering import Filtered, filter_document
from ._flags import OUR_SOLVERS, solver_name
from ._host import has_crashed, has_failed, is_exiting, our_turn, scratch_folder, solve_arguments
from ._places import Recorder
from ._result import ModelResult
from ._settings import Settings, pass_to_workers
from ._solver import OurSolver

_current: list[_Patches] = []


def install(settings: Settings) -> None:
    if _current and not settings.solver:  # `enable` does not undo -solver=maxrpc.
        settings = replace(settings, solver=_current[0].settings.solver)
    uninstall()
    _current.append(_Patches(settings))
    pass_to_workers(settings)
    if settings.filters and getattr(host_options, "callback", None):
        notice("not filtering, since -callback= bypasses the XML document")


def uninstall() -> None:
    while _current:
        _current.pop().undoing.close()
    pass_to_workers(None)


def recorder() -> Recorder:
    """It knows the lines of the statements only if the plugin was on when they were posted."""
    return _current[0].recorder if _current else Recorder()


def latest_result() -> ModelResult:
    if _current and _current[0].was_for_a_core:
        raise ModelError("the latest solve() was for a core, so it did not filter; call compile()")
    if not _current or _current[0].latest is None:
        raise ModelError("no model has been filtered; call enable(), and then compile() or solve()")
    return ModelResult(_current[0].latest.found, _file=_current[0].latest.added)


class _Patches:
    """Each method that takes `original` stands in for the host's function of its name."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.undoing = ExitStack()
        self._has_solved = False
        self.latest: Filtered | None = None
        self.was_for_a_core = False
        self._stamp: object = None  # Of the file that has the latest model.
        self.recorder = recorder = Recorder()
        self._locator = recorder.locator()  # Of the latest model.
        self._wrap(Entity, "note", recorder.note)
        self._wrap(EVar, "__init__", recorder.declare)
        self._wrap(EVarArray, "__init__", recorder.declare)
        self._wrap(pycsp3.compiler, "build_similar_constraints", recorder.build_similar_constraints)
        self._wrap(pycsp3.tools.xcsp, "_constraints_recursive", recorder.constraints_recursive)
        self._wrap(pycsp3.compiler, "build_document", self._build_document)
        self._wrap(pycsp3.compiler, "_compile", self._compile)
        self._wrap(pycsp3, "_process_solving", self._process_solving)
        self._wrap(pycsp3, "_set_solver", self._set_solver)
        self._wrap(pycsp3, "warning", self._warning)
        self._wrap(SolverProcess, "solve", self._solve)
        atexit.register(self._before_the_hosts_exit)
        self.undoing.callback(atexit.unregister, self._before_the_hosts_exit)

    def _wrap(self, owner: Any, name: str, wrapper: Callable[..., Any]) -> None:
        if original := getattr(owner, name, None):
            self.undoing.callback(setattr, owner, name, original)
            bound = partial(wrapper, original)
            setattr(owner, name, wraps(original)(lambda *given, **named: bound(*given, **named)))

    def _build_document(self, original: Callable[[], Any]) -> Any:
        """Edits the compiled tree. Changing the variables' domains would outlast `unpost`."""
        root, self.latest = self.recorder.build_document(original), None
        self._locator = self.recorder.locator()
        self.was_for_a_core = bool(solve_arguments().get("extraction"))
        if root is None or not self.settings.filters:
            return root
        if self.was_for_a_core:
            if not self._has_our_solver():
                notice("not filtering, since that would distort the unsatisfiable core")
            return root
        with our_turn(self.settings), interruptions.heard():
            try:
                self.latest = filter_document(
                    root, self.settings, self._locator, self._solving(), self._has_our_solver()
                )
            except Unread:
                notice("not filtering, since the time limit ran out while the model was being read")
        interruptions.end_if_terminated()
        return root

    def _compile(self, original: Callable[..., Any], *given: Any, **named: Any) -> Any:
        self.latest = None
        result = original(*given, **named)
        self._stamp = _stamp_of(result[0]) if result and not host_options.display else None
        return result

    def _filtered(self, path: str | None) -> Filtered | None:
        """What filtering has made of a file, unless that is another or has changed since."""
        return self.latest if path and self._stamp and _stamp_of(path) == self._stamp else None

    def _solving(self) -> str | None:
        """The name and the options of the solver that is to follow this compilation, if one is."""
        if arguments := solve_arguments():
            return f"{self.settings.solver} {arguments['solver']} {arguments['options']}"
        if is_exiting() and (host_options.solve or host_options.solver):
            return str(self.settings.solver or host_options.solver)
        return None

    def _has_our_solver(self) -> bool:
        return "maxrpc" in map(solver_name, (self.settings.solver, solve_arguments().get("solver")))

    def _process_solving(self, original: Callable[[str], Any], solving: str) -> Any:
        """ACE is what PyCSP3 takes if nothing is said, so -solver=maxrpc stands in for that."""
        flag, name = self.settings.solver, solver_name(solving)
        if flag and name == "ace" and not _needs_ace(flag):
            return _Ours(flag), {}, {}
        if name not in OUR_SOLVERS:
            return original(solving)
        if name != "maxrpc":
            with suppress(AssertionError):  # Another plugin may offer it.
                return original(solving)
        return _Ours(solving), {}, {}

    def _set_solver(self, original: Callable[[Any], Any], name: Any) -> Any:
        self._has_solved = True
        if isinstance(name, _Ours) or solver_name(name) == "maxrpc":
            pycsp3._solver = OurSolver(self.settings, str(name), self.recorder, self._filtered)
            return pycsp3._solver
        if self.settings.solver:
            notice(f"-solver={self.settings.solver} does not apply: the model picks its own solver")
        return original(name)

    def _warning(
        self, original: Callable[..., None], message: str, *rest: Any, **named: Any
    ) -> None:
        """PyCSP3 says that it ignores `sols` and `verbose` if the solver is a string. We do not."""
        is_ours = solver_name(solve_arguments().get("solver")) in OUR_SOLVERS
        if "parameter 'solver'" not in message or not is_ours:
            original(message, *rest, **named)

    def _solve(
        self, original: Callable[..., Any], solver: Any, instance: Any, *rest: Any, **named: Any
    ) -> Any:
        if named.get("extraction"):
            return self._extract(original, solver, instance, *rest, **named)
        from ._stock_solvers import NAMES, StockSolver, without_our_variables

        if solver.name not in NAMES or not (filtered := self._filtered(instance[0])):
            with without_our_variables():
                return original(solver, instance, *rest, **named)
        call = inspect.signature(original).bind(solver, instance, *rest, **named)

        def launch(path: str | None, more: dict[str, str]) -> Any:
            call.arguments["instance"] = path or instance[0], *instance[1:]
            given = call.arguments.get("dict_simplified_options") or {}
            call.arguments["dict_simplified_options"] = given | more
            return original(*call.args, **call.kwargs)

        asked = (str(own) for name, own in call.arguments.items() if name.endswith("_options"))
        stock = StockSolver(solver, " ".join([solver.options, *asked]), filtered, launch)
        return stock.answer(self.settings)

    def _extract(
        self, original: Callable[..., Any], solver: Any, instance: Any, *rest: Any, **named: Any
    ) -> Any:
        """A solver object may be asked for the core of a file that was compiled before."""
        if not instance[0] or not instance[0].endswith(".xml"):
            return original(solver, instance, *rest, **named)
        text = Path(instance[0]).read_text("utf-8", "replace")
        if OWN_CLASS not in text or (bare := read_afresh(text, instance[0]).text) == text:
            return original(solver, instance, *rest, **named)
        notice("leaving out what filtering added, since that would distort the unsatisfiable core")
        with scratch_folder() as folder:
            write_text(path := os.path.join(folder, os.path.basename(instance[0])), bare)
            return original(solver, (path, *instance[1:]), *rest, **named)

    def _before_the_hosts_exit(self) -> None:
        """PyCSP3's own handler comes next, and solves only what it has to compile."""
        if has_crashed():
            pycsp3.compiler.Compilation.done = True
            return
        is_done = pycsp3.compiler.Compilation.done and not has_failed()
        if self.settings.solver and self.settings.from_flags and is_done and not self._has_solved:
            notice(
                f"-solver={self.settings.solver} was not used: the model compiles without solving"
            )


def _stamp_of(path: str) -> object:
    try:
        own = os.stat(path)
    except OSError:
        return None
    return own.st_dev, own.st_ino, own.st_size, own.st_mtime_ns


def _needs_ace(flag: str) -> bool:
    """Of our solvers, only the built-in search extracts cores."""
    return bool(solve_arguments().get("extraction")) and solver_name(flag) != "maxrpc"


class _Ours(str):
    """A solver with its options, as PyCSP3 hands it from `_process_solving` to `_set_solver`."""
