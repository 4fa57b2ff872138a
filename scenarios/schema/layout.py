"""Which lanes exist where.

Lanes are numbered from the slow side at each place, so after a drop on the right the old lane 2 is
lane 1. A *track* is a strip of asphalt, and keeps its number all along the road.
"""

from collections.abc import Sequence
from typing import NamedTuple

from scenarios.schema.road import Closure, Road, Section, Stretch


class CrossSection(NamedTuple):
    """A stretch with one number of lanes."""

    from_km: float
    to_km: float
    lanes: int
    first_track: int  # of lane 1; the track furthest to the slow side anywhere is 0

    @property
    def tracks(self) -> range:
        return range(self.first_track, self.first_track + self.lanes)

    def lane_on(self, track: int) -> int:
        return track - self.first_track + 1


class Closed(NamedTuple):
    """The part of a closure that lies in one cross-section."""

    part: CrossSection
    lanes: tuple[int, ...]  # as numbered there

    @property
    def open_lanes(self) -> int:
        return self.part.lanes - len(self.lanes)


def cross_sections(road: Road, sections: tuple[Section, ...]) -> tuple[CrossSection, ...]:
    parts = [CrossSection(0.0, road.length_km, road.lanes, 0)]
    for section in sorted(sections, key=lambda section: section.from_km):
        before = parts[-1] = parts[-1]._replace(to_km=section.from_km)
        shift = before.lanes - section.lanes if section.side == "right" else 0
        parts.append(
            CrossSection(section.from_km, road.length_km, section.lanes, before.first_track + shift)
        )
    lowest = min(part.first_track for part in parts)
    return tuple(part._replace(first_track=part.first_track - lowest) for part in parts)


def part_at(parts: Sequence[CrossSection], km: float) -> CrossSection:
    return next((part for part in parts if km < part.to_km), parts[-1])


def parts_along(stretch: Stretch, parts: Sequence[CrossSection]) -> tuple[CrossSection, ...]:
    """Those that the stretch meets, cut off at its ends."""
    return tuple(
        part._replace(
            from_km=max(part.from_km, stretch.from_km), to_km=min(part.to_km, stretch.to_km)
        )
        for part in parts
        if part.from_km < stretch.to_km and stretch.from_km < part.to_km
    )


def closed_along(closure: Closure, parts: Sequence[CrossSection]) -> tuple[Closed, ...]:
    """A closure names its lanes where it starts, and stays on their tracks."""
    start = part_at(parts, closure.from_km)
    tracks = [start.tracks[lane - 1] for lane in closure.closed_lanes(start.lanes)]
    return tuple(
        Closed(part, tuple(part.lane_on(track) for track in tracks if track in part.tracks))
        for part in parts_along(closure, parts)
    )
