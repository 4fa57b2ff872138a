"""Faces at which lanes do not simply go straight on. `engine/road/steering.py` paints them."""

from engine.arrays import TRACE, Field, Grid, Indices
from engine.blocks import exactly, where
from engine.jit import ONE, ZERO, kernel
from engine.road.lane_map import Junctions
from engine.solver.state import Flows


@kernel
def faces_of(spans: Indices, span: int, grid: Grid) -> tuple[int, int]:
    """The first and the end. None lie between, if the span is at rest."""
    return max(spans[span, 0], grid.first - 1), min(spans[span, 1], grid.end)


@kernel
def steer(flows: Flows, junctions: Junctions, grid: Grid) -> None:
    """Deal traffic out over the lanes ahead, as far as they and the cross-section can take it.

    What a lane has no room for tries the others that go on. If the rest is too much, all lanes
    behind are held back alike, so that drivers take turns. No density may be negative, not even by
    rounding: the shares here would magnify that from step to step.
    """
    sending, receiving, entering = flows.sending, flows.receiving, flows.sideways
    share, lanes = junctions.share, range(sending.shape[0])
    for span in range(len(junctions.spans)):
        for j in exactly(*faces_of(junctions.spans, span, grid)):
            pull, offered, going_on, room, placed = junctions.pull[j], ZERO, ZERO, ZERO, ZERO
            for lane in lanes:
                offered += sending[lane, j]
                going_on += where(share[lane, j] > ZERO, sending[lane, j], ZERO)
                room += where(share[lane, j] > ZERO, receiving[lane, j], ZERO)
            ahead = junctions.capacity_ahead[j] - flows.reserved[j]
            capacity = max(min(junctions.capacity_behind[j], ahead), ZERO)
            wanted = max(going_on + pull * (offered - going_on), TRACE)
            passing = min(min(capacity / max(offered, TRACE), room / wanted), ONE)

            for lane in lanes:
                dealt = sending[lane, j] + pull * (share[lane, j] * offered - sending[lane, j])
                fitting = min(passing * dealt, junctions.may_enter[lane, j] * receiving[lane, j])
                entering[lane, j] = fitting
                placed += fitting
                room -= where(share[lane, j] > ZERO, fitting, ZERO)
            overflow = max(min(passing * offered - placed, room), ZERO)
            passing, filled = (placed + overflow) / max(offered, TRACE), overflow / max(room, TRACE)

            for lane in lanes:
                spare = where(share[lane, j] > ZERO, receiving[lane, j] - entering[lane, j], ZERO)
                leaving = passing * sending[lane, j]
                flows.sideways[lane, j] = entering[lane, j] + filled * spare - leaving
                sending[lane, j] = receiving[lane, j] = leaving


@kernel
def squeeze_in(flows: Flows, junctions: Junctions) -> None:
    """As in the paper, drivers who must leave their lane push in, and the others get the rest."""
    sending, share = flows.sending, junctions.share
    for n in range(len(junctions.squeezes)):
        j, pushing, going_on, room = junctions.squeezes[n], ZERO, TRACE, ZERO
        for lane in range(sending.shape[0]):
            if share[lane, j] > ZERO:
                going_on += sending[lane, j]
                room += flows.receiving[lane, j]
            else:
                pushing += junctions.pull[j] * sending[lane, j]
        left = max(min(room, junctions.capacity_ahead[j]) - pushing, ZERO)
        for lane in range(sending.shape[0]):
            if share[lane, j] > ZERO:
                sending[lane, j] *= min(left / going_on, ONE)


@kernel
def move_sideways(
    density: Field, flows: Flows, spans: Indices, step_per_km: float, grid: Grid
) -> None:
    for span in range(len(spans)):
        for lane in range(density.shape[0]):
            for j in exactly(*faces_of(spans, span, grid)):
                shifted = step_per_km * flows.sideways[lane, j]
                density[lane, j + 1] = max(density[lane, j + 1] + shifted, ZERO)
                flows.shifted[lane, j] += shifted
