"""The lines of one area, for vehicles whose cameras may differ."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.model import Area, Mission, Vehicle
from recon_planner.model.flight import ground_turn_radius
from recon_planner.model.sweeping import sweepers
from recon_planner.network.sweeps.cuts import reach
from recon_planner.network.sweeps.layout import Effort, Task, lay_out
from recon_planner.network.sweeps.pace import Pace
from recon_planner.network.sweeps.room import Room
from recon_planner.network.sweeps.slopes import Slopes
from recon_planner.physics.coverable import free_space, polygons_of
from recon_planner.physics.coverage import footprint_shapes
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import ground_of

_ALIKE = 1.1  # Spacings within this ratio share their lines.
_KEPT_FROM_THE_WIDE = (
    0.85  # Of its fair share. It can take narrow lines too, but not give wide ones.
)


class FleetLines(NamedTuple):
    """Lines that any of these vehicles can sweep."""

    lines: Floats
    fleet: list[Vehicle]
    spacing: float
    room: Room | None
    slopes: Slopes | None


class AreaLines:
    """For a region of an area that has `sweepers`. A layout is a list of `FleetLines`."""

    def __init__(self, mission: Mission, area: Area, region: Geometry, may_leave: float) -> None:
        self._mission, self._area, self._region, self._may_leave = mission, area, region, may_leave
        self._spacings = {v: area.spacing_for(v) or 0.0 for v in sweepers(mission, area)}
        self._classes: list[float] = []
        """The spacings that lines are laid at, narrowest first."""
        for spacing in sorted(self._spacings.values()):
            if not self._classes or spacing > _ALIKE * self._classes[-1]:
                self._classes.append(spacing)

    def layouts(self, most: int, effort: Effort) -> list[list[FleetLines]]:
        """Every vehicle can sweep every line of the first."""
        if len(self._classes) == 1 or most == 1:
            return [[one] for one in self._laid(self._region, self._classes[0], most, effort)]
        effort = effort._replace(steps=effort.steps / 3)
        narrow, wide = (self._laid(self._region, self._classes[k], 1, effort) for k in (0, -1))
        return [narrow, self._shared(wide[0], effort), wide]

    def _shared(self, widest: FleetLines, effort: Effort) -> list[FleetLines]:
        """Each class takes a part of the region, the widest that furthest from the depots."""
        rates, region, layout, own = self._rates(), self._region, [], widest
        for k in range(len(self._classes) - 1, 0, -1):
            share = _KEPT_FROM_THE_WIDE * rates[k] / (sum(rates[: k + 1]) or 1.0)
            layout.append(own._replace(lines=self._far_side(own.lines, share)))
            swept = shapely.union_all(footprint_shapes(layout[-1].lines, own.spacing))
            if (region := polygons_of(region.difference(swept))).is_empty:
                return layout
            (own,) = self._laid(region, self._classes[k - 1], 1, effort)
        return [*layout, own]

    def _rates(self) -> list[float]:
        """By class: in proportion to the ground that its vehicles can cover."""
        refuels = any(depot.refuel for depot in self._mission.depots)
        metres = {v: reach(self._mission, v, refuels) for v in self._spacings}
        limited = math.isfinite(sum(metres.values()))
        rates = [0.0] * len(self._classes)
        for vehicle, spacing in self._spacings.items():
            k = int(np.searchsorted(self._classes, spacing, side="right")) - 1
            rates[k] += self._classes[k] * (metres[vehicle] if limited else vehicle.speed)
        return rates

    def _far_side(self, lines: Floats, share: float) -> Floats:
        if not len(lines):
            return lines
        delta = lines[:, 1] - lines[:, 0]
        lengths = np.hypot(*delta.T)
        base = np.mean([depot.position[:2] for depot in self._mission.depots], axis=0)
        across = (lines.mean(axis=1) - base) @ (delta[lengths.argmax(), ::-1] * (-1, 1))
        order = np.argsort(across * -math.copysign(1, across.mean()), kind="stable")
        return np.asarray(lines[order[np.cumsum(lengths[order]) <= share * lengths.sum()]])

    def _laid(
        self, region: Geometry, spacing: float, most: int, effort: Effort
    ) -> list[FleetLines]:
        fleet = [vehicle for vehicle, own in self._spacings.items() if own >= spacing]
        room, quickest = self._room(fleet, spacing), max(fleet, key=lambda vehicle: vehicle.speed)
        slopes = Slopes.of(self._mission, self._area, fleet)
        pace = Pace(self._mission, quickest, region, spacing, ruled_out=slopes is not None)
        found = lay_out(Task(region, room, spacing, pace, self._may_leave, slopes), most, effort)
        return [FleetLines(layout.lines, fleet, spacing, room, slopes) for layout in found]

    def _room(self, fleet: list[Vehicle], spacing: float) -> Room | None:
        """That of the vehicle which is most free, so that some vehicle can sweep each line."""
        mission, region = self._mission, self._region
        spaces = list({id(s): s for v in fleet for s in [free_space(mission, v)]}.values())
        free = None if any(space is None for space in spaces) else shapely.union_all(spaces)
        radius = min(ground_turn_radius(mission, v) * v.is_fixed_wing for v in fleet)
        ground = ground_of(mission)
        if ground and np.isnan(ground.grid(region.buffer(spacing).bounds)[2]).any():
            free = region if free is None else free.intersection(region)
            radius = 0.0
        return None if free is None else Room.around(region, free, spacing, radius)
