"""Reading a finished run: how long a trip took, and how long the queue was."""

import numpy as np

from engine.curve import Floats
from engine.jit import entry_kernel
from engine.kernels.arrays import Field

QUEUE_GAP_KM = 1.0  # stop-and-go traffic has gaps; shorter ones than this do not end a queue
_CRAWL_KMH = 1e-3


def road_speed_kmh(density_veh_km: Field, speed_kmh: Field) -> Field:
    """The mean speed of the vehicles on all lanes, [frame, cell]."""
    weight = density_veh_km + np.float32(1e-6)
    return np.einsum("flc,flc->fc", weight, speed_kmh) / weight.sum(axis=1)


def arrival_times_min(
    entry_min: Floats, time_min: Floats, speed_kmh: Field, later_kmh: Field, cell_km: float
) -> Floats:
    """When vehicles that enter at these times reach the end; at `later_kmh` after the run."""
    clock_min = np.array(entry_min, float)
    _follow_vehicles(clock_min, time_min, speed_kmh, later_kmh, float(cell_km))
    return clock_min


def queue_lengths_km(shortfall_kmh: Field, cell_km: float, ring: bool) -> Floats:
    """For each frame, the longest stretch on which the speed falls short of its threshold."""
    lengths_km = np.zeros(len(shortfall_kmh))
    twice_round = np.tile(shortfall_kmh, 2) if ring else shortfall_kmh
    _measure_queues(lengths_km, twice_round, float(cell_km))
    return np.minimum(lengths_km, shortfall_kmh.shape[1] * cell_km)


@entry_kernel
def _follow_vehicles(
    clock_min: Floats, time_min: Floats, speed_kmh: Field, later_kmh: Field, cell_km: float
) -> None:
    frames, cells = speed_kmh.shape
    start_frame = 0
    for vehicle in range(len(clock_min)):
        now = clock_min[vehicle]
        while start_frame < frames and time_min[start_frame] <= now:
            start_frame += 1
        frame = start_frame  # the next frame after `now`
        for cell in range(cells):
            ahead_km = cell_km
            while frame < frames:
                before = max(frame - 1, 0)
                span = max(time_min[frame] - time_min[before], 1e-9)
                weight = max(now - time_min[before], 0.0) / span
                early, late = speed_kmh[before, cell], speed_kmh[frame, cell]
                km_per_min = max(early + weight * (late - early), _CRAWL_KMH) / 60
                reach_km = km_per_min * (time_min[frame] - now)
                if reach_km > ahead_km:
                    now += ahead_km / km_per_min
                    break
                now, ahead_km, frame = time_min[frame], ahead_km - reach_km, frame + 1
            if frame == frames:
                now += 60 * ahead_km / max(later_kmh[cell], 1.0)
        clock_min[vehicle] = now


@entry_kernel
def _measure_queues(lengths_km: Floats, shortfall_kmh: Field, cell_km: float) -> None:
    frames, cells = shortfall_kmh.shape
    for frame in range(frames):
        row = shortfall_kmh[frame]
        tail, head = 0.0, -2 * QUEUE_GAP_KM / cell_km
        for cell in range(cells):
            if row[cell] <= 0:
                continue
            # Both ends are interpolated, so that a length does not jump from cell to cell.
            behind = 0.5 if cell == 0 else row[cell] / (row[cell] - min(row[cell - 1], 0))
            ahead = 0.5 if cell == cells - 1 else row[cell] / (row[cell] - min(row[cell + 1], 0))
            if (cell - behind - head) * cell_km > QUEUE_GAP_KM:
                tail = cell - behind
            head = cell + ahead
            lengths_km[frame] = max(lengths_km[frame], (head - tail) * cell_km)
