"""Where compiled kernels are kept. It loads no numba, so a launcher can ask at once."""

import hashlib
import os
import sys
from importlib import metadata
from pathlib import Path

import platformdirs


def fingerprint(*patterns: str) -> str:
    """A short hash of the engine's source files that match."""
    digest, folder = hashlib.sha256(), Path(__file__).parent
    for source in sorted(path for pattern in patterns for path in folder.glob(pattern)):
        digest.update(source.read_text(encoding="utf-8").encode())
    return digest.hexdigest()[:10]


# Numba notices a change to a kernel's own file but not to the kernels that it calls, so each
# state of the source gets its own folder. Being per user, it also serves a read-only install.
FOLDER = Path(
    os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("laneflow"),
    "kernels",
    fingerprint("kernels/*.py", "jit.py", "inputs.py", "curve.py")
    + hashlib.sha256(f"{__file__}{sys.version}{metadata.version('numba')}".encode()).hexdigest()[
        :6
    ],
)


def is_warm() -> bool:
    """Whether the kernels will load in a moment, instead of compiling for many seconds."""
    return any(FOLDER.glob("*/*.advance-*.nbc"))
