"""How kernels are compiled."""

import contextlib
import os
import pickle
import zlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

# Higher levels compile a fifth longer, and these loops run no faster for it.
os.environ.setdefault("NUMBA_OPT", "1")

import llvmlite.binding
import numba
import numpy as np
from numba import extending
from numba.core import caching, compiler, serialize

from engine import cache

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels work in single precision, which fits twice the cells into a vector register. A bare
# literal would widen the whole expression to double, hence these.
single = cast(Callable[[Any], float], np.float32)
double = cast(Callable[[Any], float], np.float64)
ZERO, HALF, ONE, TWO = single(0), single(0.5), single(1), single(2)


# Two hints to LLVM, which hold for the whole process and change no result. Rows are short, so
# interleaved loops would leave much of each to their scalar remainder. And a check for overlapping
# rows always fails once it is hoisted out of the loop over the lanes.
# LLVM ends the process, with status 0, on a hint that it does not know. So a version that is not
# listed here gets none, which costs only speed.
if llvmlite.binding.llvm_version_info[0] in (20, 21, 22):
    llvmlite.binding.set_option("laneflow", "--force-vector-interleave=1")
    llvmlite.binding.set_option("laneflow", "--hoist-runtime-checks=false")

_OPTIONS = {
    "nogil": True,
    "fastmath": {"nnan", "ninf", "nsz", "contract", "reassoc"},
    "error_model": "numpy",
    "_nrt": False,  # no reference counting, and any allocation is a compile error
    "no_cfunc_wrapper": True,
}


class _CheckedCode(caching.CompileResultCacheImpl):
    """Machine code with a checksum: damaged code would crash, or compute something else."""

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        packed = serialize.dumps(super().reduce(compiled))
        return zlib.crc32(packed), packed

    def rebuild(self, context: Any, stored: tuple[int, bytes]) -> Any:
        checksum, packed = stored
        if zlib.crc32(packed) != checksum:
            raise ValueError("the stored kernel is damaged")
        return super().rebuild(context, pickle.loads(packed))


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


class _NoOverlap(compiler.Compiler):
    """Promises LLVM that a kernel reaches an array that it writes through one argument only.

    Otherwise each loop would first compare the addresses of all its arrays.
    """

    def define_pipelines(self) -> Any:
        self.state.flags.noalias = True
        return super().define_pipelines()


def entry_kernel(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep it on disk with all that it calls."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache.FOLDER)
    with contextlib.suppress(RuntimeError, OSError):  # nowhere to write: compile at each start
        dispatcher._cache = _KernelCache(function)
    numba.config.CACHE_DIR = before
    return dispatcher


def kernel(function: Function) -> Function:
    """Compile a kernel that only kernels call. Leaving out the Python wrapper compiles faster."""
    options = {"no_cpython_wrapper": True, "forceinline": True, "pipeline_class": _NoOverlap}
    return numba.njit(**options, **_OPTIONS)(function)


def glue(function: Function) -> Function:
    """A kernel that mostly calls others. Compiled on its own, it would compile them once more."""
    return numba.njit(inline="always", **_OPTIONS)(function)


def equation(function: Function) -> Function:
    """A formula that kernels call on numbers, and that Python calls as it stands, on arrays."""
    return extending.register_jitable(**_OPTIONS)(function)
