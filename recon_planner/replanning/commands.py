"""What `hold`, `recall` and `resume` do to the live state."""

from collections.abc import Sequence

from recon_planner.messages import Command, VehicleState
from recon_planner.model import InputError, suggestion
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.tracking.triggers import ReplanTrigger
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker

STATES = {Command.HOLD: "held", Command.RECALL: "recalled"}


def command_vehicles(
    state: LiveState, names: Sequence[str], command: Command | None
) -> tuple[ReplanTrigger, str]:
    """`None` resumes, and no names mean the whole fleet. An unknown one raises `InputError`."""
    for name in names:
        if name not in state.trackers:
            hint = suggestion(name[:60], state.trackers)
            raise InputError(f"unknown vehicle '{name:.60}', so none is commanded; {hint}")
    trackers = {name: state.trackers[name] for name in names or state.trackers}
    changed = [one for one in trackers.values() if one.command != command or one.stuck]
    for tracker in changed:
        tracker.command = command
        if command is None:
            tracker.timekeeper.stall.release()
    text = f"{STATES[command] if command else 'resumed'}: {', '.join(trackers)}"
    if command and (deaf := [name for name, one in trackers.items() if is_out_of_reach(one)]):
        text += f"; {', '.join(deaf)} cannot be diverted now, and will go on until that changes"
    return state.request_plan() if changed else ReplanTrigger.NONE, text


def is_out_of_reach(tracker: VehicleTracker) -> bool:
    """Whether it is under way, and cannot be given a new route."""
    watchdog = tracker.watchdog
    return tracker.state == VehicleState.UNDER_WAY and (watchdog.silent or not watchdog.divertible)
