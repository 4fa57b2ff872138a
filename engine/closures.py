"""What closures and ramps mean for each lane and cell of the road."""

import numpy as np

from engine.inputs import Closure, Problem
from engine.kernels.arrays import Indices

URGENCY = 3.0  # the closing lane's traffic falls as (distance to the taper)^URGENCY
EVEN_OUT_PER_KM = 5.0  # how fast neighbouring lanes even out around a merge
STRANDED_PER_KM = 3.0  # how fast those caught inside a closure leave its lanes
APPROACH_KM = 0.5  # drivers fall in with the next lane, or make room, this far ahead of a merge
RETURN_KM = 0.5  # and spread out again over this distance after a closure
UNBOUND = 100.0  # a slack so wide that a lane's speed does not depend on its neighbour's


class Plan:
    """The road with all of a problem's closures, by lane or line and by cell or face."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        shape = (problem.traffic.lanes, problem.cells)
        self.is_open = np.ones(shape, bool)
        self.may_go_fast, self.may_go_slow = np.ones(shape, bool), np.ones(shape, bool)
        self.push_per_km, self.evens_out = np.zeros(shape), np.ones(shape, bool)
        self.slack_slow, self.slack_fast = np.ones(shape), np.ones(shape)
        self.attentive = np.zeros(problem.cells, bool)  # speeds adapt at once
        self.needed_veh_h = np.zeros(problem.cells)  # what a lane must be able to carry

        policy = problem.traffic.policy
        urges = (policy.light.to_fast, policy.light.to_slow, policy.dense.to_fast)
        self._by_choice = np.full(problem.cells, any(any(urge[:3]) for urge in urges))
        for stretch in problem.stay_in_lane:
            self._by_choice[problem.cells_between(*stretch)] = False
        self.may_go_fast &= self._by_choice
        self.may_go_slow &= self._by_choice

        for ramp in problem.on_ramps:
            self._make_room(problem.cells_between(ramp.from_km, ramp.to_km))
        for closure in problem.closures:
            self._close(closure)
        self._respect_closed_cells()
        for closure in problem.closures:
            self._free_the_taper(closure)

    def _cells(self, start: int, stop: int) -> Indices:
        """A run of cells that may overhang the ends: a ring wraps it, an open road cuts it."""
        cells = np.arange(start, stop)
        if self._problem.ring:
            return cells[-self._problem.cells :] % self._problem.cells
        return cells[(cells >= 0) & (cells < self._problem.cells)]

    def _count(self, distance_km: float) -> int:
        return max(round(distance_km / self._problem.cell_km), 1)

    def _lines(self, closure: Closure) -> tuple[Indices, Indices, int]:
        """The lines that closing lanes cross, the lines between open lanes, and which way."""
        lines = np.arange(self._problem.traffic.lanes - 1)
        if not closure.on_slow_side:
            lines = lines[::-1]
        return lines[: closure.lanes], lines[closure.lanes :], 1 if closure.on_slow_side else -1

    def _push(self, lines: Indices, cells: Indices, per_km: np.ndarray, evens_out: bool) -> None:
        """Where pushes meet, emptying a lane goes before evening out, and then the more urgent."""
        where = np.ix_(lines, cells)
        old_rank = np.abs(self.push_per_km[where]) + 1e6 * ~self.evens_out[where]
        wins = np.abs(per_km) + 1e6 * (not evens_out) > old_rank
        self.push_per_km[where] = np.where(wins, per_km, self.push_per_km[where])
        self.evens_out[where] = np.where(wins, evens_out, self.evens_out[where])

    def _even_out(self, lines: Indices, cells: Indices, towards: int) -> None:
        self._push(lines, cells, np.array(towards * EVEN_OUT_PER_KM), evens_out=True)

    def _make_room(self, ramp: range) -> None:
        cells = self._cells(ramp.start - self._count(APPROACH_KM), ramp.stop)
        lines = np.arange(self._problem.traffic.lanes - 1)
        self._even_out(lines, cells[self._by_choice[cells]], towards=1)

    def _close(self, closure: Closure) -> None:
        lanes, cell_km = self._problem.traffic.lanes, self._problem.cell_km
        zone = self._problem.cells_between(closure.from_km, closure.to_km)
        inside = self._cells(zone.start, zone.stop)
        closed = slice(0, closure.lanes) if closure.on_slow_side else slice(-closure.lanes, None)
        self.is_open[closed, inside] = False
        if closure.lanes == lanes:
            self.attentive[self._cells(zone.start - 1, zone.start)] = True
            return

        closing, staying, towards = self._lines(closure)
        merge_start = zone.start - self._count(closure.merge_km)
        merge = self._cells(merge_start, zone.start)
        approach = self._cells(merge_start - self._count(APPROACH_KM), zone.start)
        after = self._cells(zone.stop, zone.stop + self._count(RETURN_KM))

        to_taper_km = (np.arange(len(merge), 0, -1) - 0.5) * cell_km
        self._push(closing, merge, towards * URGENCY / to_taper_km, evens_out=False)
        self._push(closing, inside, np.array(towards * STRANDED_PER_KM), evens_out=False)
        self._even_out(staying, np.concatenate([approach, inside]), towards)
        back = self.may_go_slow if closure.on_slow_side else self.may_go_fast
        back[np.ix_(closing, merge)] = False
        if self._problem.traffic.policy.takes_turns:
            slack = self.slack_slow if closure.on_slow_side else self.slack_fast
            slack[np.ix_(closing, approach)] = 0
            self._even_out(np.arange(lanes - 1), after[self._by_choice[after]], -towards)

        self.attentive[np.concatenate([merge, inside, after])] = True
        works = np.concatenate([approach, inside, after])
        open_lanes = lanes - closure.lanes
        # Several lanes are never all at their peak at once.
        needed = closure.capacity_veh_h / open_lanes * (1.0 if open_lanes == 1 else 1.08)
        self.needed_veh_h[works] = np.maximum(self.needed_veh_h[works], needed)

    def _respect_closed_cells(self) -> None:
        slow_open = self.is_open
        fast_open = np.vstack([self.is_open[1:], np.zeros(self._problem.cells, bool)])
        both_open = slow_open & fast_open
        self.may_go_fast &= both_open
        self.may_go_slow &= both_open
        into_closed = np.where(self.push_per_km > 0, slow_open & ~fast_open, fast_open & ~slow_open)
        self.push_per_km[into_closed | (self.evens_out & ~both_open)] = 0
        self.slack_slow[~both_open] = self.slack_fast[~both_open] = UNBOUND

    def _free_the_taper(self, closure: Closure) -> None:
        """At the taper the capacity alone sets the speed, and the closing lanes go along."""
        start = self._problem.cells_between(closure.from_km, closure.to_km).start
        taper = self._cells(start - 1, start)
        closing, _, _ = self._lines(closure)
        self.slack_slow[:, taper] = self.slack_fast[:, taper] = UNBOUND
        self.may_go_fast[:, taper] = self.may_go_slow[:, taper] = False
        slack = self.slack_slow if closure.on_slow_side else self.slack_fast
        slack[np.ix_(closing, taper)] = 0
