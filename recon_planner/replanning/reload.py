"""A mission file that is read again while its mission is under way."""

from collections.abc import Iterator

from recon_planner.model import InputError, Mission, Vehicle
from recon_planner.physics.placement import on_ground
from recon_planner.replanning.mission_inputs import with_pois
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.tracking.triggers import ReplanTrigger
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker


def reload_mission(state: LiveState, new: Mission) -> tuple[ReplanTrigger, str]:
    """Keep the progress, and what came on topics. An `InputError` changes nothing."""
    old, live, new = state.from_file, state.stated, on_ground(new)
    if new == old:
        return ReplanTrigger.NONE, "the mission file is unchanged"
    if conflicts := list(_conflicts(state, old, new)):
        raise InputError(f"the mission is not reloaded: {'; '.join(conflicts)}")
    from_topics = [n for n in ("pois", "threats", "map") if getattr(live, n) != getattr(old, n)]
    mission = new.replace(**{name: getattr(live, name) for name in from_topics if name != "pois"})
    if "pois" in from_topics:
        mission = with_pois(mission, new, live.pois)
    if state.approval.pois is not None:  # Vehicles may be on their way to these.
        with_pois(mission, new, state.approval.pois)
    joined = [vehicle.id for vehicle in new.vehicles if vehicle.id not in state.trackers]
    facts = ["the mission is reloaded"]
    facts += [f"{', '.join(joined)} joined"] if joined else []
    facts += [f"what came on the topic {name} stays in force" for name in from_topics]
    trigger = state.set_mission(mission, state.survey.laid_for(mission, state.strips_begun))
    state.from_file = new
    for vehicle in new.vehicles:
        if tracker := state.trackers.get(vehicle.id):
            tracker.redefine(vehicle, new.depots)
        else:
            state.trackers[vehicle.id] = VehicleTracker(vehicle, new.depots, state.options)
    return trigger, "; ".join(facts)


def _conflicts(state: LiveState, old: Mission, new: Mission) -> Iterator[str]:
    """The changes that would take the meaning from the routes and the progress so far."""
    fleet = {vehicle.id: vehicle for vehicle in new.vehicles}
    for vehicle in old.vehicles:
        if vehicle.id not in fleet:
            yield f"vehicle '{vehicle.id}' is gone; put it back, and recall it"
        elif state.mission_start is not None and _build(fleet[vehicle.id]) != _build(vehicle):
            yield f"'{vehicle.id}' has another kind or model of motion; add it under a new id"
    if state.mission_start is None:
        return
    depots = {depot.id: depot.position for depot in new.depots}
    for depot in old.depots:
        if depots.get(depot.id) != depot.position:
            yield f"depot '{depot.id}' is gone or has moved; put it back, and add a new one"
    if old.origin and new.origin != old.origin:
        yield "the origin has changed, which moves every position; put it back"


def _build(vehicle: Vehicle) -> tuple[str, str | None]:
    return vehicle.kind, vehicle.motion.model if vehicle.motion else None
