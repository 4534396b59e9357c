"""Loads the build of the C++ kernel that suits this processor."""

import copyreg
import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

import maxrpc_plugin._engines._relaxations as native_relaxations

if TYPE_CHECKING:
    import maxrpc_plugin._engines._native as native
else:
    _is_wanted = native_relaxations.has_avx2() and not os.environ.get("MAXRPC_PORTABLE")
    _fast = f"{__package__}._native_avx2"
    native = import_module(_fast if _is_wanted and find_spec(_fast) else f"{__package__}._native")

# A result may travel to another process, where its relaxations are made again if they are needed.
for _kind in (native_relaxations.Derivation, native_relaxations.Lowering):
    copyreg.pickle(_kind, lambda _: (type(None), ()))

__all__ = ["native", "native_relaxations"]
