"""What the planner says of its own health, for `/diagnostics` and its log."""

from collections.abc import Iterator

from recon_planner.messages import VehicleState
from recon_planner.model import Plan
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.state_file import StateFile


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
        if unserved := [poi.id for poi in required if poi.target not in covered]:
            yield f"required POIs are not served: {', '.join(unserved)}"


def warnings(state: LiveState) -> Iterator[str]:
    """What is wrong with a vehicle, but planned for."""
    yield from state.cycle_messages(errors=False)
    for name, tracker in state.trackers.items():
        if tracker.fuel.burn_factor > 1:
            yield f"'{name}' burns {tracker.fuel.burn_factor:.2f} times the planned fuel"
        if tracker.watchdog.silent:
            yield f"'{name}' has gone silent"
        elif tracker.lost:
            yield f"'{name}' is reported {tracker.state.name.lower()}"
        elif tracker.state == VehicleState.IDLE and not tracker.starts:
            yield f"'{name}' stands at no depot"
