"""One run of the default scenario, which compiles the engine or loads it from disk."""

from scenarios.results.running import run
from scenarios.spec.files import DEFAULT_PRESET, preset


def run_once() -> None:
    run(preset(DEFAULT_PRESET))


if __name__ == "__main__":
    run_once()
