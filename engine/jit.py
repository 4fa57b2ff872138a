"""How kernels are compiled and where the machine code is kept."""

import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels work in single precision, which fits twice the cells into a vector register. A bare
# literal would widen the whole expression to double, hence these.
single = cast(Callable[[Any], float], np.float32)
double = cast(Callable[[Any], float], np.float64)
ZERO, HALF, ONE, TWO = single(0), single(0.5), single(1), single(2)


def fingerprint(*patterns: str) -> str:
    """A short hash of the engine's source files that match."""
    digest, folder = hashlib.sha256(), Path(__file__).parent
    for source in sorted(path for pattern in patterns for path in folder.glob(pattern)):
        digest.update(source.read_text(encoding="utf-8").encode())
    return digest.hexdigest()[:10]


# Numba notices a change to a kernel's own file but not to the kernels that it calls, so each
# state of the source gets its own cache. Being per user, it also serves a read-only install.
_SOURCE = fingerprint("kernels/*.py", "jit.py", "inputs.py", "curve.py")
_CACHE = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("laneflow"))
_CACHE /= f"kernels/{_SOURCE}-numba{numba.__version__}-py{sys.version_info.minor}"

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
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_CACHE)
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


def is_on_disk(entry: Callable[..., Any]) -> bool:
    """Whether an entry kernel will load in a moment, instead of compiling for many seconds."""
    return any(_CACHE.glob(f"*/*.{entry.__name__}-*.nbc"))
