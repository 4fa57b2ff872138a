"""How kernels are compiled."""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

# Higher levels compile a fifth longer, and these loops run no faster for it.
os.environ.setdefault("NUMBA_OPT", "1")

import llvmlite.binding
import numba
import numpy as np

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
llvmlite.binding.set_option("laneflow", "--force-vector-interleave=1")
llvmlite.binding.set_option("laneflow", "--hoist-runtime-checks=false")

_OPTIONS = {
    "nogil": True,
    "fastmath": True,
    "error_model": "numpy",
    "_nrt": False,  # no reference counting, and any allocation is a compile error
    "no_cfunc_wrapper": True,
}


def entry_kernel(function: Function) -> Function:
    """Compile a kernel that Python calls, and keep it on disk with all that it calls."""
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(cache.FOLDER)
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # nowhere to write: compile at each start instead
        return numba.njit(**_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = before


def kernel(function: Function) -> Function:
    """Compile a kernel that only kernels call. Leaving out the Python wrapper compiles faster."""
    return numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)


def glue(function: Function) -> Function:
    """A kernel that mostly calls others. Compiled on its own, it would compile them once more."""
    return numba.njit(inline="always", **_OPTIONS)(function)
