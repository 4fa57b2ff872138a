"""Which code made a result. Whatever is stored or computed elsewhere must match it."""

from importlib import metadata
from pathlib import Path

from engine import cache

# All of both packages: capacities, policies and measures shape a result as much as the solver.
CODE_VERSION = (
    f"{metadata.version('laneflow')}+{cache.SOURCE}.{cache.fingerprint(Path(__file__).parents[1])}"
    + ("" if cache.COMPILES else ".uncompiled")
)
