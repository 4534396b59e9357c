"""Makes our flags and environment variables work on an unedited program.

maxrpc_plugin.pth calls `install` at start-up if the command line or the environment might be
meant for us. Other programs have a --filter too, so nothing happens until a host is really
imported.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_Import = Callable[[], None]  # It runs the module's own code.


def _import_pycsp3(run: _Import) -> None:
    from .pycsp3._command_line import command_line

    with command_line.for_the_host() as settings:
        run()
    if settings is not None:
        from .pycsp3 import _patches

        _patches.install(settings)


def _import_constraint(run: _Import) -> None:
    run()
    if os.environ.get("MAXRPC_SOLVER") and hasattr(sys.modules["constraint"], "BacktrackingSolver"):
        from .python_constraint._stand_in import install_if_asked

        install_if_asked()


def _import_argparse(run: _Import) -> None:
    from .pycsp3._own_options import share_the_command_line

    def arguments_for(options: set[str]) -> list[str]:
        from .pycsp3._command_line import command_line

        return command_line.for_a_parser(options)

    run()
    share_the_command_line(arguments_for)


_WAITING = {
    "pycsp3": _import_pycsp3,
    "constraint": _import_constraint,
    "argparse": _import_argparse,
}


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name not in _WAITING:
            return None
        for finder in sys.meta_path:
            if not isinstance(finder, _Finder) and (spec := finder.find_spec(name, path, target)):
                if spec.loader is not None:
                    spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
                return spec
        return None


class _Loader:
    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: Any) -> None:
        from maxrpc_plugin._basics import OptionError

        module.__loader__ = module.__spec__.loader = self._loader
        step = _WAITING.pop(module.__name__, lambda run: run())
        try:
            step(lambda: self._loader.exec_module(module))
        except OptionError as error:
            from .terminal import notice

            notice(f"error: {error}")
            raise SystemExit(2) from None


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
        if "argparse" in sys.modules:
            _WAITING.pop("argparse")(lambda: None)
