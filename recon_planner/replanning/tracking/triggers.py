"""Which of a vehicle's statuses call for a new plan."""

from collections.abc import Mapping
from enum import IntEnum

from recon_planner.messages import VehiclePlan, VehicleState
from recon_planner.replanning.tracking.snapshot import Role, Snapshots
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker

# Forecasts are noisy. If each change started a cycle, no solve would ever be current.
_AVAILABILITY_NOISE = 0.01
_EXPOSURE_NOISE = 0.01  # Of the budget.


class ReplanTrigger(IntEnum):
    """What a message means for planning."""

    NONE = 0
    RESTART_SOLVE = 1
    """The published plan holds, but one that is being made does not."""
    REPLAN = 2


class PreviousStatus:
    """A vehicle just before a status."""

    def __init__(self, tracker: VehicleTracker) -> None:
        self.state, self.lost, self.trusted = tracker.state, tracker.lost, tracker.watchdog.trusted
        self.following, self.claimed = tracker.following, tracker.claimed
        self.missed, self.lacked_heading = len(tracker.missed), tracker.lacks_heading
        self.stuck, self.pace = tracker.stuck, tracker.pace

    def deviates(self, tracker: VehicleTracker, begun: VehiclePlan | None) -> bool:
        """Whether a status shows the vehicle doing what no plan foresaw."""
        state_changed = self.state != tracker.state
        foreseen = self.claimed.union(begun.route.pois if begun else ())
        lost_or_back = self.lost != tracker.lost or (self.lost and state_changed)
        outdated = begun and begun is not tracker.published and not tracker.watchdog.ack_due
        strays = state_changed and tracker.state == VehicleState.UNDER_WAY and not begun
        stops_short = self.following and not (tracker.following or tracker.starts or tracker.lost)
        # POIs held for it, in case it ignored a diversion, are free for the others now.
        releases = begun and self.following and not self.trusted and foreseen - tracker.claimed
        gives_up = len(tracker.missed) > self.missed
        serves_another = not foreseen.issuperset(tracker.done)
        signs = lost_or_back, outdated, strays, stops_short, releases, gives_up, serves_another
        recovers = tracker.pace > self.pace
        changes = self.stuck != tracker.stuck, self.lacked_heading and not tracker.lacks_heading
        return any(signs) or any(changes) or recovers


class Assumptions:
    """What the last cycle assumed. Each assumption that proves wrong triggers one cycle."""

    def __init__(self, trackers: Mapping[str, VehicleTracker]) -> None:
        self._trackers = trackers
        self.idle_at: dict[str, tuple[str, ...]] = {}
        self._kept: set[str] = set()
        self._availability: dict[str, float] = {}
        self._excess = 0.0
        self._begun: dict[str, set[str]] = {}
        """By vehicle: the strip that it was to finish."""

    def renew(self, snapshots: Snapshots) -> None:
        """A cycle begins."""
        trackers = self._trackers.items()
        self.idle_at = {name: t.starts for name, t in trackers if t.state == VehicleState.IDLE}
        self._kept = {name for name, one in snapshots.items() if one.role == Role.LOCKED}
        for name, tracker in trackers:
            tracker.fuel.assume()
            self._begun[name] = snapshots[name].done.keys() - tracker.done.keys()

    def violated_by(
        self, tracker: VehicleTracker, begun: VehiclePlan | None, budget: float | None
    ) -> bool:
        """Call it after each status."""
        name = tracker.vehicle.id
        if begun or tracker.state != VehicleState.IDLE:
            self.idle_at.pop(name, None)
        moved = self.idle_at.get(name, tracker.starts) != tracker.starts
        reachable = name in self._kept and tracker.watchdog.divertible
        if reachable:
            self._kept.remove(name)
        if abandons := not self._begun.get(name, set()) <= tracker.claimed:
            del self._begun[name]
        others = self._forecast_differs(tracker), self._fuel_differs(tracker)
        more_exposed = self._exposure_differs(budget)
        return moved or reachable or abandons or more_exposed or any(others)

    def _forecast_differs(self, tracker: VehicleTracker) -> bool:
        name, chance = tracker.vehicle.id, tracker.availability
        assumed = self._availability.get(name, tracker.vehicle.availability)
        if chance is None or abs(chance - assumed) <= _AVAILABILITY_NOISE:
            return False
        self._availability[name] = chance
        return True

    def _fuel_differs(self, tracker: VehicleTracker) -> bool:
        fuel = tracker.fuel
        if tracker.vehicle.id in self.idle_at:
            differs = fuel.behind or fuel.recharged
        else:
            differs = fuel.behind and tracker.progress is not None and tracker.watchdog.divertible
        if differs:
            fuel.assume()
        return differs and tracker.vehicle.capacity is not None

    def _exposure_differs(self, budget: float | None) -> bool:
        if budget is None:
            return False
        excess = sum(tracker.excess for tracker in self._trackers.values())
        if excess - self._excess <= _EXPOSURE_NOISE * budget:
            return False
        self._excess = excess
        return True
