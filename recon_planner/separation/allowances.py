"""A mission with earlier deadlines, whose plans have the time to wait for each other."""

import math
from collections.abc import Sequence

from recon_planner.model import Mission, Poi, Vehicle
from recon_planner.separation.waits import Lateness

_GROWTH = 1.05  # Times each lateness, so that a limit is not approached for ever.


class Allowances:
    """The seconds that solvers are to leave for waiting, before windows close and routes end."""

    def __init__(self, mission: Mission) -> None:
        self._mission = mission
        self._at_pois: dict[str, float] = {}
        self._at_ends: dict[str, float] = {}

    def add(self, late: Sequence[Lateness]) -> None:
        for vehicle, poi, delay, seconds in late:
            table, name = (self._at_pois, poi) if poi else (self._at_ends, vehicle)
            table[name] = max(table.get(name, 0.0) + seconds, delay) * _GROWTH

    def leave_out(self, vehicle: str) -> None:
        self._at_ends[vehicle] = math.inf

    def mission(self) -> Mission:
        pois, fleet = map(self._poi, self._mission.pois), map(self._vehicle, self._mission.vehicles)
        return self._mission.replace(pois=list(pois), vehicles=list(fleet))

    def _poi(self, poi: Poi) -> Poi:
        if not (poi.window and poi.id in self._at_pois):
            return poi
        (opens, closes), margin = poi.window, self._mission.window_margin
        narrowest = min(closes, opens * (1 + margin) / (1 - margin))
        closes -= self._at_pois[poi.id] * (1 + margin)
        if closes < narrowest and not self._mission.requires(poi):
            return poi.replace(window=(0, 0))
        return poi.replace(window=(opens, max(closes, narrowest)))

    def _vehicle(self, vehicle: Vehicle) -> Vehicle:
        if (seconds := self._at_ends.get(vehicle.id)) is None:
            return vehicle
        left = (vehicle.max_duration or 0.0) - seconds * (1 + vehicle.margin)
        return vehicle.replace(max_duration=max(left, 0.0))
