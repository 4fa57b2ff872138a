"""A measured figure beside its target, as a ratio."""

import re
from pathlib import Path


def peak_memory_mb() -> float:
    """Of this process, on Linux. getrusage would report its parent's peak."""
    status = Path("/proc/self/status")
    return (
        int(re.findall(r"VmHWM:\s*(\d+)", status.read_text())[0]) / 1024
        if status.exists()
        else float("nan")
    )


def at_most(what: str, measured: float, target: float, unit: str = "") -> None:
    _report(what, measured, f"at most {target:g}", unit, measured / target, measured <= target)


def at_least(what: str, measured: float, target: float, unit: str = "") -> None:
    _report(what, measured, f"at least {target:g}", unit, measured / target, measured >= target)


def _report(what: str, measured: float, target: str, unit: str, ratio: float, met: bool) -> None:
    verdict = "met" if met else "MISSED"
    print(
        f"{what:<52}{measured:8.2f} {unit:<3} {target:<14}{ratio:6.2f} of it  {verdict}", flush=True
    )
