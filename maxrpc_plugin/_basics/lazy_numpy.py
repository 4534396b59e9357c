"""NumPy, imported on first use: that takes longer than solving most models made of tables."""

from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import numpy as np

    Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
else:

    class _Deferred:
        def __getattr__(self, name):
            import numpy

            setattr(self, name, getattr(numpy, name))
            return getattr(numpy, name)

    np = _Deferred()
    Array = Any

__all__ = ["Array", "np"]
