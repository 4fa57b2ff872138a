"""How kernels are compiled."""

import contextlib
import pickle
import zlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import extending
from numba.core import caching, serialize

from engine import cache, pipelines
from engine.packing import Packed

Value = TypeVar("Value")
Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels work in single precision, which fits twice the cells into a vector register. A plain
# literal would widen the whole expression to double, hence these.
single = cast(Callable[[Any], float], np.float32)
double = cast(Callable[[Any], float], np.float64)
ZERO, HALF, ONE, TWO = single(0), single(0.5), single(1), single(2)

_OPTIONS = {
    "nogil": True,
    # All but the estimates of reciprocals, which are slower than dividing, and less exact.
    "fastmath": {"nnan", "ninf", "nsz", "contract", "reassoc"},
    "error_model": "numpy",
    "_nrt": False,  # no reference counting, and any allocation is a compile error
    "no_cfunc_wrapper": True,
}
_INNER_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": pipelines.Inner}


class _CheckedCode(caching.CompileResultCacheImpl):
    """Machine code with a checksum: damaged code would crash, or compute something else."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        code = serialize.dumps(super().reduce(compiled))
        return zlib.crc32(code), code

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, code = stored
        if zlib.crc32(code) != checksum:
            raise ValueError("the stored kernel is damaged")
        return super().rebuild(context, pickle.loads(code))


class _KernelCache(caching.FunctionCache):
    """Numba's cache, made harmless: whatever cannot be read or written is compiled again."""

    _impl_class = _CheckedCode

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._mark = cache.FOLDER / f"{function.__module__}.{function.__name__}{cache.UNFINISHED}"

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            # Numba would first load all that it can compile, which takes a second and 60 MB.
            compiled = self._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            compiled = None
            with contextlib.suppress(OSError):
                self.flush()
        with contextlib.suppress(OSError):
            if compiled is None:
                self._mark.touch()
            else:
                self._mark.unlink()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)
            self._mark.unlink()


class _Entry:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.compiled = numba.njit(pipeline_class=pipelines.Entry, **_OPTIONS)(function)
        before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache.FOLDER)
        with contextlib.suppress(RuntimeError, OSError):  # nowhere to write: compile at each start
            self.compiled._cache = _KernelCache(function)
        numba.config.CACHE_DIR = before

    def __call__(self, *arguments: Any) -> Any:
        return self.compiled(
            *[Packed(one) if isinstance(one, tuple | np.ndarray) else one for one in arguments]
        )


def entry_kernel(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep it on disk with all that it calls."""
    return cast(Function, _Entry(function))


def packed(value: Value) -> Value:
    """For an entry kernel that is called with the same tuple again and again."""
    return cast(Value, Packed(value))


def kernel(function: Function) -> Function:
    """Compile a kernel that only kernels call."""
    return numba.njit(**_INNER_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """A kernel that is part of a loop over the cells."""
    return numba.njit(forceinline=True, **_INNER_OPTIONS)(function)


def equation(function: Function) -> Function:
    """A formula that kernels call on numbers, and that Python calls as it stands, on arrays."""
    return extending.register_jitable(forceinline=True, **_INNER_OPTIONS)(function)
