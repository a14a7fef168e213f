"""The nodes' health, for `/diagnostics`."""

from collections.abc import Iterator
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from recon_planner.messages.vehicle_status import VehicleState
from recon_planner.nodes.base import BaseNode
from recon_planner.nodes.conversions.common import to_header
from recon_planner.nodes.planner.replan_scheduler import ReplanScheduler, describe
from recon_planner.planning.warmup import is_compiling


def diagnostics(node: BaseNode, live: ReplanScheduler | None) -> Any:
    """A `DiagnosticArray` with one status."""
    errors = list(_errors(live)) if live else []
    warnings = [*_compiling(), *(_warnings(live) if live else ()), *node.recent_refusals()]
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
    return _array(node, "plan", errors, warnings, well, values)


class CompileStatus:
    """For a node with no other diagnostics: says that it compiles, and then that it is done."""

    def __init__(self, node: BaseNode) -> None:
        self._node, self._said = node, False
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        node.create_steady_timer(1.0, self._publish)

    def _publish(self) -> None:
        warnings = _compiling()
        if warnings or self._said:
            self._publisher.publish(_array(self._node, "solvers", [], warnings, "compiled", {}))
        self._said = bool(warnings)


def _compiling() -> list[str]:
    advice = "which takes a minute or two; `recon-planner compile` does it ahead"
    return [f"compiling the solvers, {advice}"] if is_compiling() else []


def _array(
    node: BaseNode,
    subject: str,
    errors: list[str],
    warnings: list[str],
    well: str,
    values: dict[str, object],
) -> Any:
    level = DiagnosticStatus.WARN if warnings else DiagnosticStatus.OK
    status = DiagnosticStatus(
        level=DiagnosticStatus.ERROR if errors else level,
        name=f"{node.get_fully_qualified_name().lstrip('/')}: {subject}",
        hardware_id="none",
        message="; ".join([*errors, *warnings]) or well,
        values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
    )
    return DiagnosticArray(header=to_header(node.now(), ""), status=[status])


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
