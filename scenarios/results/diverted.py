"""What those who left the road spent elsewhere: on the detour, and on the road beyond it."""

from typing import NamedTuple

import numpy as np

from engine.solver.run import Counts
from scenarios.results.emissions import co2_g_km
from scenarios.results.runs import Run
from scenarios.timeline.detours import Route


class Rest(NamedTuple):
    """The road that they skipped, with the time and CO₂ that it usually takes."""

    km: float = 0.0
    veh_h: float = 0.0
    co2_kg: float = 0.0
    truck_veh_h: float = 0.0


class Diverted(NamedTuple):
    vehicles: float = 0.0
    extra_veh_h: float = 0.0  # against the open road
    extra_co2_kg: float = 0.0  # as if all were cars
    rest: Rest = Rest()
    truck_share: float = 0.0

    @property
    def veh_h(self) -> float:
        """All the time that they spent off the simulated road."""
        return self.extra_veh_h + self.rest.veh_h

    @property
    def truck_veh_h(self) -> float:
        return self.extra_veh_h * self.truck_share + self.rest.truck_veh_h


def find_diverted(run: Run, usual: Run, route: Route) -> Diverted:
    vehicles, trucks = (
        float(kind.diverted_veh.sum()) + _sent_round_veh(run, kind)
        for kind in (run.solution.vehicles, run.solution.trucks)
    )
    if not vehicles:
        return Diverted()
    detour_g, road_g = co2_g_km(np.array([route.speed_kmh, route.road_kmh]))
    extra_g = max(route.length_km * detour_g - route.road_km * road_g, 0.0)
    extra_veh_h = vehicles * route.extra_min / 60
    extra_kg = vehicles * extra_g / 1000
    return Diverted(vehicles, extra_veh_h, extra_kg, _rest(run, usual), trucks / vehicles)


def _sent_round_veh(run: Run, kind: Counts) -> float:
    return float(kind.exited_veh[-1]) if run.bypass else 0.0


def _rest(run: Run, usual: Run) -> Rest:
    """As is usual in the hours in which they are missed. Some would have left by an exit."""
    usual_km, to_the_end_km = usual.driven_km, run.solution.diverted_km
    missing_km = usual_km - run.driven_km
    if run.bypass:
        sent_round_veh = _sent_round_veh(run, run.solution.vehicles)
        to_the_end_km += sent_round_veh * (run.problem.length_km - run.bypass.exit.at_km)
    km = float(np.clip(missing_km.sum() + usual.solution.diverted_km, 0, to_the_end_km))
    when = np.where(usual_km > 0, missing_km.clip(0) + run.solution.vehicles.diverted_veh, 0)
    if not when.any():
        return Rest()
    frame_h = np.diff(usual.solution.time_min, prepend=0) / 60
    spent = (
        usual.solution.vehicles.hours,
        usual.co2_g_h * frame_h / 1000,
        usual.solution.trucks.hours,
    )
    return Rest(km, *np.average(spent / np.maximum(usual_km, 1e-9), axis=1, weights=when) * km)
