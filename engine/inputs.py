"""What the engine is asked to simulate. Lanes count from 0 on the slow side."""

import math
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

from engine.curve import Curve

SWITCH_WIDTH = 0.3  # of the switch density: the band over which two sets of rules blend


class Model(IntEnum):
    REDUCED = 0
    FULL = 1
    BURGERS = 2


class Urge(NamedTuple):
    """How often drivers change lane in one direction: 1/τ = (p/T⁰ + g + b ρ) (1 − ρ'/ρmax)ⁿ.

    ρ' is the density of the lane that they change to. With b alone and n = 1 it is Sparmann's law.
    """

    passing_probability: float = 0.0  # p
    spontaneous_per_h: float = 0.0  # g
    crowding_km_h: float = 0.0  # b
    gap_exponent: int = 1  # n, from 0 to 15


class Rules(NamedTuple):
    """How people drive. Lanes between the slowest and the fastest take values in between."""

    to_fast: Urge
    to_slow: Urge
    slow_lane_kmh: float
    fast_lane_kmh: float
    slow_lane_spread_kmh: float
    fast_lane_spread_kmh: float
    pass_on_slow_side: bool = True


class Policy(NamedTuple):
    """Rules for light traffic, which give way to rules for dense traffic."""

    light: Rules
    dense: Rules
    switch_veh_km: float = 35.0
    follows_limit: bool = True  # a limit above the lanes' own speeds raises them
    takes_turns: bool = True  # at a closure; otherwise drivers squeeze in, as in the paper


class Dynamics(NamedTuple):
    """How fast speeds adapt, and the bounds on the sound speed c = √(dP/dρ)."""

    relaxation_s: float = 20.0
    sound_empty_kmh: float = 15.0
    sound_floor_kmh: float = 50.0
    sound_cap_kmh: float = 100.0


class Trucks(NamedTuple):
    share: float = 0.0
    car_equivalents: float = 2.0
    speed_kmh: float = 90.0
    overtaking_ban: bool = False


class Traffic(NamedTuple):
    """All that decides the state of uniform traffic on the open road."""

    lanes: int
    policy: Policy
    curve: Curve = Curve()
    dynamics: Dynamics = Dynamics()
    trucks: Trucks = Trucks()
    speed_limit_kmh: float | None = None


Profile = tuple[tuple[float, float], ...]  # (minute, vehicles/h), each held until the next


class Closure(NamedTuple):
    on_slow_side: bool
    lanes: int
    from_km: float
    to_km: float
    from_min: float
    to_min: float
    capacity_veh_h: float
    merge_km: float


class OnRamp(NamedTuple):
    from_km: float
    to_km: float
    profile: Profile


class OffRamp(NamedTuple):
    at_km: float
    share: float


class SpeedZone(NamedTuple):
    from_km: float
    to_km: float
    limit_kmh: float
    from_min: float = 0.0
    to_min: float = math.inf


class Stretch(NamedTuple):
    from_km: float
    to_km: float


class Diversion(NamedTuple):
    share: float = 0.0
    after_min: float = 0.0


@dataclass(frozen=True)
class Problem:
    traffic: Traffic
    model: Model
    length_km: float
    cells: int
    duration_min: float
    output_min: float
    demand: Profile = ()
    # Instead of a demand: the mean density per lane at the start, one value or one per cell.
    density_veh_km: tuple[float, ...] = ()
    ring: bool = False
    closures: tuple[Closure, ...] = ()
    on_ramps: tuple[OnRamp, ...] = ()
    off_ramps: tuple[OffRamp, ...] = ()
    speed_zones: tuple[SpeedZone, ...] = ()
    stay_in_lane: tuple[Stretch, ...] = ()
    diversion: Diversion = Diversion()  # noqa: RUF009 (a tuple is immutable)

    @property
    def cell_km(self) -> float:
        return self.length_km / self.cells

    def at(self, minute: float) -> "Problem":
        """The problem with only the closures and speed zones that stand at this time."""
        closures = tuple(c for c in self.closures if c.from_min <= minute < c.to_min)
        zones = tuple(z for z in self.speed_zones if z.from_min <= minute < z.to_min)
        return replace(self, closures=closures, speed_zones=zones)

    def road_alone(self) -> "Problem":
        """Without times and demand, so that the runs of a sweep are seen to share one road."""
        return replace(
            self,
            duration_min=0,
            output_min=0,
            demand=(),
            density_veh_km=(),
            closures=tuple(c._replace(from_min=0, to_min=0) for c in self.closures),
            speed_zones=tuple(z._replace(from_min=0, to_min=0) for z in self.speed_zones),
            on_ramps=tuple(ramp._replace(profile=()) for ramp in self.on_ramps),
        )

    def cells_between(self, from_km: float, to_km: float) -> range:
        """The cells that a stretch covers, to the nearest cell edge, and at least one."""
        first = min(int(from_km / self.cell_km + 0.5), self.cells - 1)
        return range(first, min(max(int(to_km / self.cell_km + 0.5), first + 1), self.cells))
