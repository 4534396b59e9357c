"""NumPy, imported on first use, since importing it takes longer than solving most models."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias


class _Deferred:
    """Has the attributes of what `make` returns."""

    def __init__(self, make: Callable[[], object]) -> None:
        self._make = make

    def __getattr__(self, name: str) -> Any:
        setattr(self, name, found := getattr(self._make(), name))
        return found


if TYPE_CHECKING:
    import numpy as np

    Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
else:
    np, Array = _Deferred(partial(import_module, "numpy")), Any

__all__ = ["Array", "np"]
