"""The planner's health, for `/diagnostics`."""

from collections.abc import Iterator
from typing import Any

from recon_planner.messages.vehicle_status import VehicleState
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.diagnostics import compile_warnings, diagnostic_array
from recon_planner.nodes.planner.replan_scheduler import ReplanScheduler, describe


def diagnostics(node: BaseNode, live: ReplanScheduler | None) -> Any:
    """A `DiagnosticArray` with one status."""
    errors = list(_errors(live)) if live else []
    warnings = [*compile_warnings(), *(_warnings(live) if live else ()), *node.recent_refusals()]
    values: dict[str, object] = {"refused_messages": node.refused}
    well = "no mission_file, so only plan_mission is served"
    if live:
        well = describe(live.state.plan) if live.state.plan else "making the first plan"
        well += "" if live.file else "; progress is not saved, as there is no state_file"
        values |= {
            "revision": live.state.revision,
            "planning": str(live.busy).lower(),
            "statuses": live.statuses,
            "progress_saved": str(bool(live.file and not live.file.fault)).lower(),
        }
        for name, tracker in live.state.trackers.items():
            silent = tracker.contact.silent
            values[f"vehicle/{name}"] = "silent" if silent else tracker.activity.name.lower()
    return diagnostic_array(node, "plan", errors, warnings, well, values)


def _errors(live: ReplanScheduler) -> Iterator[str]:
    plan, mission = live.state.plan, live.state.mission
    yield from live.state.dangers()
    if live.file and live.file.fault:
        yield live.file.fault
    if plan and not plan.found:
        yield " ".join((f"{describe(plan)}.", *plan.notes))
    elif plan:
        skipped = {one.id for one in plan.skipped}
        covered = {poi.target for poi in mission.pois if poi.id not in skipped}
        required = filter(mission.requires, mission.pois)
        if unserved := [poi.id for poi in required if poi.target not in covered]:
            yield f"required POIs are not served: {', '.join(unserved)}"


def _warnings(live: ReplanScheduler) -> Iterator[str]:
    yield from live.surroundings.map_warnings()
    yield from live.state.troubles(grave=False)
    for name, tracker in live.state.trackers.items():
        if tracker.gauge.drain > 1:
            yield f"'{name}' burns {tracker.gauge.drain:.2f} times the planned fuel"
        if tracker.contact.silent:
            yield f"'{name}' has gone silent"
        elif tracker.activity in (VehicleState.FAILED, VehicleState.ABSENT):
            yield f"'{name}' is reported {tracker.activity.name.lower()}"
        elif tracker.activity == VehicleState.IDLE and not tracker.starts:
            yield f"'{name}' stands at no depot"
