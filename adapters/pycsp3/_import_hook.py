"""Makes --filter work on an unedited model.

maxrpc_plugin.pth calls `install` at start-up if the command line or the environment might be
meant for us. Other programs have a --filter too, so nothing happens until pycsp3 is really
imported.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != "pycsp3":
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

        from ..terminal import notice
        from ._flags import take_flags

        sys.meta_path[:] = [finder for finder in sys.meta_path if not isinstance(finder, _Finder)]
        module.__loader__ = module.__spec__.loader = self._loader
        try:
            settings = take_flags(sys.argv)
        except OptionError as error:
            notice(f"error: {error}")
            raise SystemExit(2) from None
        self._loader.exec_module(module)
        if settings is not None:
            from . import _patches

            _patches.install(settings)


def install() -> None:
    if not any(isinstance(finder, _Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Finder())
