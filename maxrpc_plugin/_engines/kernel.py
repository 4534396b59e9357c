"""Loads the build of the C++ kernel that suits this processor."""

import os
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

try:
    import maxrpc_plugin._engines._native as native
except ModuleNotFoundError as error:
    raise ImportError(
        f"maxrpc_plugin's compiled kernel is missing from {os.path.dirname(__file__)}. Python "
        "started in a checkout finds the source there before the installed package: run it from "
        "another folder, or install with `pip install -e .`."
    ) from error

if (
    not TYPE_CHECKING
    and native.has_avx2()
    and not os.environ.get("MAXRPC_PORTABLE")
    and find_spec("maxrpc_plugin._engines._native_avx2")
):
    native = import_module("maxrpc_plugin._engines._native_avx2")

__all__ = ["native"]
