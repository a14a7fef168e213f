"""What the planner says of its own health, for `/diagnostics` and its log."""

from collections.abc import Iterator

from recon_planner.messages import Command, VehicleState
from recon_planner.model import Plan
from recon_planner.replanning.commands import STATES, is_out_of_reach
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.state_file import StateFile
from recon_planner.replanning.tracking.expected_route import FOR_GOOD, hold_of
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker


def describe(plan: Plan) -> str:
    """A plan in a few words."""
    if plan.value is None:
        return f"no plan ({plan.status})"
    visits = sum(len(route.pois) for route in plan.routes)
    return f"{plan.status}, value {plan.value:.6g}, {visits} visits, {len(plan.skipped)} skipped"


def errors(state: LiveState, file: StateFile | None) -> Iterator[str]:
    """What needs an operator."""
    plan, mission = state.plan, state.mission
    yield from state.errors()
    if file and file.fault:
        yield file.fault
    if plan and not plan.found:
        yield " ".join((f"{describe(plan)}.", *plan.notes))
    elif plan:
        skipped = {one.id for one in plan.skipped}
        covered = {poi.target for poi in mission.pois if poi.id not in skipped}
        required = filter(mission.requires, mission.pois)
        unserved, area_of = (
            [p.id for p in required if p.target not in covered],
            state.survey.area_of(),
        )
        if pois := [name for name in unserved if name not in area_of]:
            yield f"required POIs are not served: {', '.join(pois)}"
        if areas := dict.fromkeys(area_of[name] for name in unserved if name in area_of):
            yield f"required areas are not covered: {', '.join(areas)}"


def warnings(state: LiveState) -> Iterator[str]:
    """What is wrong with a vehicle, but planned for."""
    yield from state.cycle_messages(errors=False)
    yield from state.lookahead.risks.warnings
    if proposed := state.proposed:
        yield f"revision {proposed.revision} waits for approval"
    for name, tracker in state.trackers.items():
        if tracker.command:
            yield f"'{name}' is {STATES[tracker.command]}{_progress_of_command(tracker)}"
        if tracker.stuck:
            yield f"'{name}' is stuck, so its POIs are left to the others"
        if tracker.pace < 1:
            share = tracker.timekeeper.estimator.measured
            yield f"'{name}' is slow: it makes {100 * share:.0f} % of its speed"
        if tracker.fuel.burn_factor > 1:
            yield f"'{name}' burns {tracker.fuel.burn_factor:.2f} times the planned fuel"
        if tracker.watchdog.silent:
            yield f"'{name}' has gone silent"
        elif tracker.lost:
            yield f"'{name}' is reported {tracker.state.name.lower()}"
        elif tracker.state == VehicleState.IDLE and not tracker.starts:
            yield f"'{name}' stands at no depot"


def activity(tracker: VehicleTracker) -> str:
    """In one word."""
    if tracker.lost:
        return "silent" if tracker.watchdog.silent else tracker.state.name.lower()
    if tracker.command:
        return STATES[tracker.command]
    return "stuck" if tracker.stuck else tracker.state.name.lower()


def _progress_of_command(tracker: VehicleTracker) -> str:
    if is_out_of_reach(tracker):
        return ", but cannot be diverted"
    following = tracker.following
    if not (following and following.command == tracker.command == Command.HOLD):
        return ""
    stop = hold_of(following.route.stops)
    if stop is None or stop.departure < tracker.located_at:
        return ", and on its way home"
    ends = stop.departure - stop.arrival < FOR_GOOD / 2
    return f", and has the fuel to stay until {stop.departure:.0f} s" * ends
