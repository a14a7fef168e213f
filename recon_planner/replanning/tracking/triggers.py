"""Which of a vehicle's reports call for a new plan."""

from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

from recon_planner.messages.vehicle_plan import VehiclePlan
from recon_planner.messages.vehicle_status import VehicleState
from recon_planner.replanning.tracking.snapshot import Role, VehicleSnapshot
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker

# Forecasts jitter. Were every twitch news, no solve would ever be current.
_AVAILABILITY_JITTER = 0.01
_EXPOSURE_JITTER = 0.01  # Of the budget.


class ReplanTrigger(IntEnum):
    """What a message means for planning."""

    NONE = 0
    OUTDATES = 1
    """The published plan holds, but one that is being made does not."""
    REPLAN = 2


class PreviousStatus(NamedTuple):
    """A vehicle just before a report."""

    activity: VehicleState
    lost: bool
    trusted: bool
    following: VehiclePlan | None
    claimed: set[str]
    missed: int

    @classmethod
    def of(cls, tracker: VehicleTracker) -> "PreviousStatus":
        """As it is now."""
        state = tracker.activity, tracker.lost, tracker.contact.trusted
        return cls(*state, tracker.following, tracker.claimed, len(tracker.missed))


def leaves_the_plan(
    before: PreviousStatus, tracker: VehicleTracker, begun: VehiclePlan | None
) -> bool:
    """Whether a report shows the vehicle doing what no plan foresaw."""
    turned = before.activity != tracker.activity
    foreseen = before.claimed.union(begun.route.pois if begun else ())
    lost_or_back = before.lost != tracker.lost or (before.lost and turned)
    outdated = begun and begun is not tracker.published and not tracker.contact.answer_due
    strays = turned and tracker.activity == VehicleState.UNDER_WAY and not begun
    stops_short = before.following and not (tracker.following or tracker.starts or tracker.lost)
    # POIs that were held for it, in case it ignored a diversion, are free for the others now.
    releases = begun and before.following and not before.trusted and foreseen - tracker.claimed
    gives_up = len(tracker.missed) > before.missed
    serves_another = not foreseen.issuperset(tracker.done)
    return any((lost_or_back, outdated, strays, stops_short, releases, gives_up, serves_another))


class Assumptions:
    """What the last round counted on. Each that turns out wrong is news once."""

    def __init__(self, trackers: Mapping[str, VehicleTracker]) -> None:
        self._trackers = trackers
        self.idle_at: dict[str, tuple[str, ...]] = {}
        self._kept: set[str] = set()
        self._availability = {name: t.vehicle.availability for name, t in trackers.items()}
        self._excess = 0.0

    def renew(self, standings: Mapping[str, VehicleSnapshot]) -> None:
        """A round begins."""
        trackers = self._trackers.items()
        self.idle_at = {name: t.starts for name, t in trackers if t.activity == VehicleState.IDLE}
        self._kept = {name for name, one in standings.items() if one.role == Role.KEEPS}
        for _, tracker in trackers:
            tracker.gauge.assume()

    def refuted_by(
        self, tracker: VehicleTracker, begun: VehiclePlan | None, budget: float | None
    ) -> bool:
        """Call it after each report."""
        name = tracker.vehicle.id
        if begun or tracker.activity != VehicleState.IDLE:
            self.idle_at.pop(name, None)
        moved = self.idle_at.get(name, tracker.starts) != tracker.starts
        reachable = name in self._kept and tracker.contact.divertible
        if reachable:
            self._kept.remove(name)
        others = self._chance_differs(tracker), self._fuel_differs(tracker), self._took_more(budget)
        return moved or reachable or any(others)

    def _chance_differs(self, tracker: VehicleTracker) -> bool:
        name, chance = tracker.vehicle.id, tracker.availability
        if chance is None or abs(chance - self._availability[name]) <= _AVAILABILITY_JITTER:
            return False
        self._availability[name] = chance
        return True

    def _fuel_differs(self, tracker: VehicleTracker) -> bool:
        gauge = tracker.gauge
        if tracker.vehicle.id in self.idle_at:
            differs = gauge.behind or gauge.recharged
        else:
            differs = gauge.behind and tracker.course is not None and tracker.contact.divertible
        if differs:
            gauge.assume()
        return differs and tracker.vehicle.range is not None

    def _took_more(self, budget: float | None) -> bool:
        if budget is None:
            return False
        excess = sum(tracker.excess for tracker in self._trackers.values())
        if excess - self._excess <= _EXPOSURE_JITTER * budget:
            return False
        self._excess = excess
        return True
