"""A simulated vehicle's luck under the `intel` objective, and the data that it gets home."""

import math
from collections.abc import Sequence

from recon_planner.messages.vehicle_plan import Action, Waypoint
from recon_planner.model import Mission


class DeliveryModel:
    """One uniform draw settles all: it is lost once its chance of having come so far is below it.

    So the odds stay true however often its route, or the threats, change on the way.
    """

    def __init__(self, draw: float) -> None:
        self._draw, self._chance = draw, 1.0
        self._exposed = 1.0
        self.last_place: str | None = None
        self.delivered: tuple[str, ...] = ()

    def arrives(self, mission: Mission, step: Waypoint, exposure: float) -> bool:
        """Whether it lives to reach a step, having taken this exposure since the start."""
        if place := step.stop.id or step.stop.via:
            ends, self.last_place = {self.last_place, place}, place
            links = (link for link in mission.links or () if {link.from_, link.to} == ends)
            survival = next((link.survival for link in links), None)
            self._chance *= 1.0 if survival is None else survival
        self._exposed = math.exp(-mission.threat_scale * exposure) if mission.threat_scale else 1.0
        return self._lives()

    def sends(self, mission: Mission, step: Waypoint, held: Sequence[str]) -> bool:
        """Whether it lives through any transmission that it makes on leaving a step."""
        if not (step.stop.transmit or step.action == Action.END):
            return True
        name = step.stop.id or step.stop.via
        self._chance *= next((place.transmit for place in mission.places if place.id == name), 0.0)
        if self._lives():
            self.delivered = tuple(held)
        return self._lives()

    def _lives(self) -> bool:
        return self._draw < self._chance * self._exposed
