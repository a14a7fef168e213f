"""The planner's progress on disk, so that a restart loses nothing."""

import hashlib
import itertools
import json
import time
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError, model_validator

from recon_planner.formats.atomic import ensure_writable, write_atomically
from recon_planner.formats.json_text import parse_json
from recon_planner.formats.text import read_text
from recon_planner.model import Id, InputError, Mission, Plan, Poi, Record, Threat
from recon_planner.model.fields import Version, refuse_newer
from recon_planner.replanning.approval import ProposedPlan
from recon_planner.replanning.saved_vehicle import (
    SavedPlan,
    SavedVehicle,
    restore_vehicle,
    saved_vehicle,
)
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.survey import Survey
from recon_planner.replanning.tracking.restart import RestartDetector

_REMEDY = "It is left as it is. Move it away to start afresh, or set another state_file"
_MOST_SHARE = 0.1  # Of the executor's time, for saving.
_SECONDS_BETWEEN = 2.0  # For what changes gradually: fuel, distance and exposure.
_MOST_NEW_DEPOTS = 2  # Unless all of the newcomers' depots are new.


# The fields of these records are the keys of the file.
class _SavedProposal(Record):
    revision: int
    plan: Plan
    """Without its routes."""
    routes: tuple[SavedPlan, ...]

    @classmethod
    def of(cls, proposed: ProposedPlan | None) -> "_SavedProposal | None":
        if proposed is None:
            return None
        plan = proposed.plan.model_copy(update={"routes": ()})
        routes = tuple(map(SavedPlan.of, proposed.vehicle_plans))
        return cls(revision=proposed.revision, plan=plan, routes=routes)

    def restored(self) -> ProposedPlan:
        vehicle_plans = [one.restored() for one in self.routes]
        plan = self.plan.replace(routes=[one.route for one in vehicle_plans])
        return ProposedPlan(self.revision, plan, vehicle_plans)


class _SavedApproval(Record):
    pois: tuple[Poi, ...] | None
    work: dict[Id, tuple[Id, ...]]
    proposed: _SavedProposal | None
    granted: _SavedProposal | None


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
    vehicles: dict[Id, SavedVehicle]
    approval: _SavedApproval | None = None
    survey: Survey | None = None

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
        try:
            write_atomically(self.path, self._saved().model_dump_json(exclude_defaults=True))
            self.fault = None
        except (InputError, ValidationError) as error:
            self.fault = f"progress is not saved: {error}"
        state.unsaved, self._saved_at = False, time.monotonic()
        self._not_before = began + (self._saved_at - began) / _MOST_SHARE

    def _saved(self) -> _SavedState:
        state = self._state
        mission, from_file = state.stated, state.from_file
        return _SavedState(
            version=1,
            mission=mission.name,
            fingerprint=_fingerprint(from_file, state.trackers),
            revision=state.revision,
            mission_start=state.mission_start,
            pinned=state.baseline,
            unpinned=state.baseline_by_revision,
            pois=None if mission.pois == from_file.pois else mission.pois,
            threats=None if mission.threats == from_file.threats else mission.threats,
            vehicles={
                name: saved_vehicle(tracker, mission) for name, tracker in state.trackers.items()
            },
            approval=_saved_approval(state) if state.options.require_approval else None,
            survey=state.survey if state.survey.layouts else None,
        )

    def _restore(self, saved: _SavedState) -> None:
        state = self._state
        if saved.fingerprint not in _fingerprints(state.from_file, saved.vehicles):
            raise InputError(
                f"{self.path}: was saved for another mission ('{saved.mission}'): a vehicle is "
                "gone, or the name, or the ids or positions of the depots and POIs differ"
            )
        if saved.pois is not None:
            state.set_pois(saved.pois)
        if saved.threats is not None:
            state.set_threats(saved.threats)
        state.restart = RestartDetector(vehicles=())  # The file says what each revision was.
        state.revision, state.mission_start = saved.revision, saved.mission_start
        state.baseline, state.baseline_by_revision = saved.pinned, dict(saved.unpinned)
        for name, vehicle in saved.vehicles.items():
            restore_vehicle(state.trackers[name], vehicle, state.mission)
        if saved.survey:
            state.set_mission(state.stated, saved.survey.laid_for(state.stated, state.strips_begun))
        if state.options.require_approval:
            _restore_approval(state, saved)


def _fingerprint(mission: Mission, fleet: Iterable[str], without: Collection[str] = ()) -> str:
    """Of what gives the saved names their meaning. Rewards, limits and rules may be edited."""
    known = (place for place in mission.places if place.id not in without)
    places = sorted((place.id, *(f"{x:.3f}" for x in place.position)) for place in known)
    return hashlib.sha256(json.dumps([mission.name, places, sorted(fleet)]).encode()).hexdigest()


def _fingerprints(mission: Mission, fleet: Collection[str]) -> Iterator[str]:
    """Those that a file for this part of the fleet may have. Newcomers may bring their depots."""
    if not {vehicle.id for vehicle in mission.vehicles}.issuperset(fleet):
        return
    depots: dict[bool, set[str]] = {False: set(), True: set()}
    for vehicle in mission.vehicles:
        depots[vehicle.id in fleet].update(vehicle.start, vehicle.end or ())
    new = sorted(depots[False] - depots[True])
    for count in {*range(min(len(new), _MOST_NEW_DEPOTS) + 1), len(new)}:
        for without in itertools.combinations(new, count):
            yield _fingerprint(mission, fleet, without)


def _saved_approval(state: LiveState) -> _SavedApproval:
    approval = state.approval
    return _SavedApproval(
        pois=approval.pois,
        work={name: sorted(pois) for name, pois in approval.work.items()},
        proposed=_SavedProposal.of(state.proposed),
        granted=_SavedProposal.of(approval.granted),
    )


def _restore_approval(state: LiveState, saved: _SavedState) -> None:
    approval, known = state.approval, saved.approval
    if known is None:  # None was required then, so the routes that went out count as approved.
        routes = {name: one.published for name, one in state.trackers.items()}
        approval.pois = state.stated.pois
        approval.work = {name: frozenset(one.route.pois) for name, one in routes.items() if one}
        return
    approval.pois = known.pois
    approval.granted = known.granted.restored() if known.granted else None
    approval.work = {name: frozenset(pois) for name, pois in known.work.items()}
    if known.proposed and saved.vehicles.keys() == state.trackers.keys():
        approval.propose(known.proposed.restored(), state.basis)
