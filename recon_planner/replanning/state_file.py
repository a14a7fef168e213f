"""The planner's progress on disk, so that a restart loses nothing."""

import hashlib
import json
import time
from pathlib import Path
from typing import Any

from pydantic import model_validator

from recon_planner.formats.atomic import ensure_writable, write_atomically
from recon_planner.formats.json_text import parse_json
from recon_planner.formats.text import read_text
from recon_planner.messages import MAX_EXPOSURE, VehiclePlan, VehicleState, Waypoint
from recon_planner.model import (
    Fraction,
    Id,
    InputError,
    Mission,
    NonNegative,
    Poi,
    Position,
    Record,
    Route,
    Threat,
)
from recon_planner.model.fields import Number, Version, refuse_newer
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.tracking.fuel_estimator import FuelEstimator
from recon_planner.replanning.tracking.motion_tracker import tracker_for
from recon_planner.replanning.tracking.restart import RestartDetector
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker

_REMEDY = "It is left as it is. Move it away to start afresh, or set another state_file"
_MOST_SHARE = 0.1  # Of the executor's time, for saving.
_SECONDS_BETWEEN = 2.0  # For what changes gradually: fuel, distance and exposure.


# The fields of these three records are the keys of the file.
class _SavedPlan(Record):
    route: Route
    """Without its stops, which the waypoints have."""
    steps: tuple[Waypoint, ...]
    revision: int
    issued: float
    mission_start: float


class _SavedVehicle(Record):
    state: VehicleState
    regular: bool
    availability: Fraction | None
    position: Position | None
    starts: tuple[Id, ...]
    home: tuple[Id, ...]
    fuel: Fraction
    drain: NonNegative
    distance: float
    exposure: NonNegative
    done: dict[Id, float]
    sent: tuple[Id, ...]
    missed: tuple[Id, ...]
    depots_used: tuple[Id, ...]
    orders: tuple[_SavedPlan, ...]
    published: int | None
    following: int | None
    open: tuple[int, ...]
    """Those that it may yet begin. These three are revisions among `orders`."""
    waypoint: int
    share: Fraction
    heading: Number | None = None
    timing: tuple[Number, Number] | None = None
    """These two only with a `motion`."""

    @model_validator(mode="after")
    def _has_its_plans(self) -> "_SavedVehicle":
        steps = {one.revision: len(one.steps) for one in self.orders}
        lost = self.published is not None and self.published not in steps
        if lost or not (self.following is None or 0 < self.waypoint < steps.get(self.following, 0)):
            raise ValueError("names an order or a waypoint that it does not hold")
        return self


class _SavedState(Record):
    version: Version
    mission: str
    fingerprint: str
    revision: int
    mission_start: float | None
    pinned: float | None
    unpinned: dict[int, float | None]
    pois: tuple[Poi, ...] | None
    """From the topic. `None`: those of the mission file. Likewise `threats`."""
    threats: tuple[Threat, ...] | None
    vehicles: dict[Id, _SavedVehicle]

    @model_validator(mode="before")
    @classmethod
    def _is_for_this_release(cls, data: Any) -> Any:
        refuse_newer(data.get("version") if isinstance(data, dict) else None)
        return data


class StateFile:
    """Making one restores the state, or raises `InputError` and leaves the file alone."""

    def __init__(self, path: str, state: LiveState) -> None:
        self.path, self._state = path, state
        self.fault: str | None = None
        """Why the last save failed."""
        self._saved_at = self._not_before = 0.0
        self._fingerprint = _fingerprint(state.from_file)
        try:
            ensure_writable(path)
            if Path(path).is_file():
                self._restore(_SavedState.from_data(parse_json(read_text(path), path), path))
            elif Path(path).exists():
                raise InputError(f"{path}: is no ordinary file")
        except InputError as error:
            raise InputError(f"parameter: state_file: {error}. {_REMEDY}") from None

    def save_if_due(self) -> None:
        """Progress is saved as soon as the disk allows, and the rest every few seconds."""
        now, state = time.monotonic(), self._state
        moving = any(tracker.progress for tracker in state.trackers.values())
        stale = (moving or self.fault) and now - self._saved_at > _SECONDS_BETWEEN
        if (state.unsaved or stale) and now >= self._not_before:
            self.save()

    def save(self) -> None:
        """Write it whole or not at all. Vehicles still need their plans if that fails."""
        began, state = time.monotonic(), self._state
        mission, from_file = state.mission, state.from_file
        saved = _SavedState(
            version=1,
            mission=mission.name,
            fingerprint=self._fingerprint,
            revision=state.revision,
            mission_start=state.mission_start,
            pinned=state.baseline,
            unpinned=state.baseline_by_revision,
            pois=None if mission.pois == from_file.pois else mission.pois,
            threats=None if mission.threats == from_file.threats else mission.threats,
            vehicles={name: _saved(tracker, mission) for name, tracker in state.trackers.items()},
        )
        try:
            write_atomically(self.path, saved.model_dump_json(exclude_defaults=True))
            self.fault = None
        except InputError as error:
            self.fault = f"progress is not saved: {error}"
        state.unsaved, self._saved_at = False, time.monotonic()
        self._not_before = began + (self._saved_at - began) / _MOST_SHARE

    def _restore(self, saved: _SavedState) -> None:
        state = self._state
        if saved.fingerprint != self._fingerprint or saved.vehicles.keys() != state.trackers.keys():
            raise InputError(
                f"{self.path}: was saved for another mission ('{saved.mission}'): the name, the "
                "vehicles, or the ids or positions of the depots and POIs differ"
            )
        if saved.pois is not None:
            state.set_pois(saved.pois)
        if saved.threats is not None:
            state.set_threats(saved.threats)
        state.restart = RestartDetector(vehicles=())  # The file says what each revision was.
        state.revision, state.mission_start = saved.revision, saved.mission_start
        state.baseline, state.baseline_by_revision = saved.pinned, dict(saved.unpinned)
        for name, tracker in state.trackers.items():
            _restore(tracker, saved.vehicles[name], state.mission)


def _fingerprint(mission: Mission) -> str:
    """Of what gives the saved names their meaning. Rewards, limits and rules may be edited."""
    places = sorted((place.id, *(f"{x:.3f}" for x in place.position)) for place in mission.places)
    fleet = sorted(vehicle.id for vehicle in mission.vehicles)
    return hashlib.sha256(json.dumps([mission.name, places, fleet]).encode()).hexdigest()


def _saved(tracker: VehicleTracker, mission: Mission) -> _SavedVehicle:
    known = (*tracker.open_plans, tracker.following, tracker.published)
    plans = {one.revision: one for one in known if one}
    progress = tracker.progress
    return _SavedVehicle(
        state=tracker.reported_state,
        regular=tracker.watchdog.regular,
        availability=tracker.availability,
        position=tracker.position,
        starts=tracker.starts,
        home=tracker.home,
        fuel=tracker.fuel.level,
        drain=tracker.fuel.burn_factor,
        distance=tracker.distance,
        exposure=min(tracker.exposure_taken(mission), MAX_EXPOSURE),
        done=tracker.done,
        sent=sorted(tracker.sent),
        missed=sorted(tracker.missed),
        depots_used=sorted(tracker.depots_used),
        orders=[
            _SavedPlan(
                route=one.route.model_copy(update={"stops": ()}),
                steps=one.waypoints,
                revision=one.revision,
                issued=one.issued,
                mission_start=one.mission_start,
            )
            for one in plans.values()
        ],
        published=tracker.published.revision if tracker.published else None,
        following=progress.vehicle_plan.revision if progress else None,
        open=[one.revision for one in tracker.open_plans],
        waypoint=progress.next_waypoint if progress else 0,
        share=progress.share if progress else 0,
        heading=tracker.heading,
        timing=progress.timing if progress else None,
    )


def _restore(tracker: VehicleTracker, saved: _SavedVehicle, mission: Mission) -> None:
    plans = {
        one.revision: VehiclePlan(
            one.route.replace(stops=[step.stop for step in one.steps]),
            *(one.steps, one.revision, one.issued, one.mission_start),
        )
        for one in saved.orders
    }
    tracker.reported_state, tracker.availability = saved.state, saved.availability
    tracker.watchdog.regular, tracker.heading = saved.regular, saved.heading
    tracker.fuel = FuelEstimator(saved.fuel, max(saved.drain, 1))
    tracker.position, tracker.starts, tracker.home = saved.position, saved.starts, saved.home
    tracker.distance, tracker.exposure = saved.distance, saved.exposure
    tracker.done, tracker.sent = dict(saved.done), set(saved.sent)
    tracker.missed, tracker.depots_used = set(saved.missed), set(saved.depots_used)
    tracker.published = None if saved.published is None else plans[saved.published]
    if saved.following is not None:
        following = plans[saved.following]
        tracker.progress = tracker_for(following, mission, tracker.vehicle, tracker.radius)
        tracker.progress.resume(saved.waypoint, saved.share, saved.timing)
    tracker.open_plans.extend(plans[r] for r in saved.open if r in plans and plans[r].waypoints)
