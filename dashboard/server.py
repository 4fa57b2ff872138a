"""What all visitors of one running dashboard share: its settings and its compiled engine."""

import subprocess
import sys
import threading
from dataclasses import dataclass

_FIRST_RUN = "from dashboard.server import run_once; run_once()"


@dataclass(frozen=True)
class Settings:
    base_url: str | None = None
    store: str | None = None
    scheduler: str | None = None


settings = Settings()
ready = threading.Event()
compiling = threading.Event()
_started = threading.Lock()


def start(chosen: Settings | None = None) -> None:
    """Get the engine ready in the background. Only the first call does anything."""
    global settings
    if _started.acquire(blocking=False):
        settings = chosen or settings
        threading.Thread(target=_warm_up, daemon=True).start()


def run_once() -> None:
    from scenarios.results.running import run
    from scenarios.spec.files import DEFAULT_PRESET, preset

    run(preset(DEFAULT_PRESET))


def _warm_up() -> None:
    try:
        from engine.jit import is_on_disk
        from engine.kernels.loop import advance

        if not is_on_disk(advance):
            # In this process the compiler would hog the interpreter, and the page would not load.
            compiling.set()
            subprocess.run([sys.executable, "-P", "-c", _FIRST_RUN], capture_output=True)
        run_once()
    finally:
        ready.set()
