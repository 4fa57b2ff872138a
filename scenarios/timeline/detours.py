"""The other way past a closure, and who is sent along it."""

import math
from typing import NamedTuple

from engine import inputs
from scenarios.schema.display import Display, duration
from scenarios.schema.road import Closure, Detour
from scenarios.schema.scenario import Scenario

_LONGER_KM = 4.0
_USUAL_KMH = 110.0


class Route(NamedTuple):
    """The other way, and the stretch of road that it stands in for."""

    length_km: float
    speed_kmh: float
    road_km: float
    road_kmh: float

    @property
    def extra_min(self) -> float:
        """Were it quicker than the open road, drivers would take it anyway."""
        return max(60 * (self.length_km / self.speed_kmh - self.road_km / self.road_kmh), 0.0)


class Bypass(NamedTuple):
    """Where all traffic turns off while no lane is open."""

    exit: inputs.OffRamp
    extra_min: float
    full_closures: tuple[Closure, ...]  # it is in use while one of these stands

    def among(self, closures: list[Closure]) -> "Bypass | None":
        """On a road that has only these closures. None if nobody is sent round there."""
        full = [closure for closure in self.full_closures if closure in closures]
        exit_ = self.exit._replace(shares=_shut_shares(full))
        return Bypass(exit_, self.extra_min, tuple(full)) if full else None


def route_of(scenario: Scenario) -> Route:
    """Without a detour, the other way costs the delay that drivers find worth avoiding."""
    detour, road_kmh = scenario.detour, scenario.road.speed_limit_kmh or _USUAL_KMH
    if detour is None:
        speed_kmh = Detour().speed_kmh
        return Route(speed_kmh * scenario.demand.divert_after_min / 60, speed_kmh, 0.0, road_kmh)
    closure = bypassed_closure(scenario)
    road_km = closure.to_km - closure.from_km if closure else 0.0
    return Route(detour.length_km or road_km + _LONGER_KM, detour.speed_kmh, road_km, road_kmh)


def diversion_of(scenario: Scenario) -> inputs.Diversion:
    """Nobody takes a detour that costs more than the queue."""
    demand, detour = scenario.demand, scenario.detour
    after_min = max(demand.divert_after_min, route_of(scenario).extra_min)
    return inputs.Diversion(
        demand.divert_share, after_min, detour.capacity_veh_h if detour else math.inf
    )


def bypass_of(plain: Scenario) -> Bypass | None:
    """Of a plain scenario, which has a closure for each shift."""
    bypassed = bypassed_closure(plain)
    if plain.detour is None or bypassed is None or plain.open_lanes(bypassed):
        return None
    full = [c for c in plain.closure if c.from_km == bypassed.from_km and not plain.open_lanes(c)]
    exit_ = inputs.OffRamp(
        bypassed.from_km, _shut_shares(full), ((0.0, plain.detour.capacity_veh_h),)
    )
    return Bypass(exit_, route_of(plain).extra_min, tuple(full))


def _shut_shares(closures: list[Closure]) -> inputs.Profile:
    """1 while any of them stands, and 0 in between."""
    minutes = sorted({minute for c in closures for minute in (c.from_min, c.to_min)})
    return tuple((t, float(any(c.from_min <= t < c.to_min for c in closures))) for t in minutes)


def in_words(scenario: Scenario, display: Display) -> str:
    route, detour = route_of(scenario), scenario.detour or Detour()
    return (
        f"The detour is {display.length(route.length_km)} long at"
        f" {display.amount(route.speed_kmh, 'kmh')}, costs each driver {duration(route.extra_min)}"
        f" and takes {detour.capacity_veh_h:,.0f} vehicles/h."
    )


def bypassed_closure(scenario: Scenario) -> Closure | None:
    """The first closure that leaves no lane open, or else the first."""
    return min(scenario.closure, key=lambda closure: scenario.open_lanes(closure) > 0, default=None)
