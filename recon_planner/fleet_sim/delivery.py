"""A simulated vehicle's survival under the `intel` objective, and the data that it delivers."""

import math
from collections.abc import Sequence

from recon_planner.messages import Action, Waypoint
from recon_planner.model import Mission


class DeliveryModel:
    """It is lost once its chance of having survived so far falls below one uniform random draw.

    So the odds stay true however often its route, or the threats, change on the way.
    """

    def __init__(self, draw: float) -> None:
        self._draw, self._survival, self._threat_survival = draw, 1.0, 1.0
        self.last_place: str | None = None
        self.delivered: tuple[str, ...] = ()

    def survives_leg(self, mission: Mission, waypoint: Waypoint, exposure: float) -> bool:
        """Whether it reaches a waypoint, having taken this exposure since the start."""
        if place := waypoint.stop.id or waypoint.stop.via:
            ends, self.last_place = {self.last_place, place}, place
            links = (link for link in mission.links or () if {link.from_, link.to} == ends)
            survival = next((link.survival for link in links), None)
            self._survival *= 1.0 if survival is None else survival
        scale = mission.threat_scale
        self._threat_survival = math.exp(-scale * exposure) if scale else 1.0
        return self._survives()

    def survives_transmission(self, mission: Mission, at: Waypoint, data: Sequence[str]) -> bool:
        """Whether it survives any transmission of these POIs' data that it makes at a waypoint."""
        if not (at.stop.transmit or at.action == Action.END):
            return True
        name = at.stop.id or at.stop.via
        self._survival *= next((one.transmit for one in mission.places if one.id == name), 0.0)
        if self._survives():
            self.delivered = tuple(data)
        return self._survives()

    def _survives(self) -> bool:
        return self._draw < self._survival * self._threat_survival
