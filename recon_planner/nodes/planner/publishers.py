"""The topics on which the live plan goes out."""

import math
import time
from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Path
from rclpy.serialization import serialize_message
from std_msgs.msg import Bool
from visualization_msgs.msg import MarkerArray

from recon_planner.messages import VehiclePlan
from recon_planner.model import Plan
from recon_planner.msg import FleetPlan
from recon_planner.msg import VehiclePlan as VehiclePlanMessage
from recon_planner.nodes.base import LATCHED, BaseNode
from recon_planner.nodes.conversions.common import to_header
from recon_planner.nodes.conversions.plan_messages import (
    fleet_plan_message,
    path_message,
    vehicle_plan_message,
)
from recon_planner.nodes.planner.markers import coverage_markers, fleet_markers, markers
from recon_planner.replanning.approval import ProposedPlan
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.survey import without_strips

_SECONDS_BETWEEN_FLEET_MARKERS = 0.2
_LEAST_SECONDS_BETWEEN_REPEATS = 2.0
_MOST_REPEATED_BYTES_A_SECOND = 50_000
_NO_PROPOSAL = Plan(status="unknown", notes=("No plan waits for approval.",))


class RepeatedMarkers:
    """Latched markers, sent again while anyone subscribes.

    RViz deletes the markers of a namespace that is switched off, and only a new message restores
    them. Each message is the whole array, as a late subscriber gets only the last.
    With `draw`, each is made anew.
    """

    def __init__(self, node: BaseNode, topic: str, draw: Callable[[], Any] | None = None) -> None:
        self._publisher = node.create_publisher(MarkerArray, topic, LATCHED)
        self._draw, self._serialized, self._due = draw, b"", 0.0 if draw else math.inf
        node.create_steady_timer(_LEAST_SECONDS_BETWEEN_REPEATS / 4, self._repeat)

    def publish(self, array: Any) -> None:
        self._serialized = serialize_message(array)
        self._send()

    def _repeat(self) -> None:
        if time.monotonic() >= self._due and self._publisher.get_subscription_count():
            if self._draw:
                self._serialized = serialize_message(self._draw())
            self._send()

    def _send(self) -> None:
        self._publisher.publish(self._serialized)
        seconds = len(self._serialized) / _MOST_REPEATED_BYTES_A_SECOND
        self._due = time.monotonic() + max(seconds, _LEAST_SECONDS_BETWEEN_REPEATS)


class PlanPublisher:
    """Publishes what the state holds. Each vehicle plan is published once."""

    def __init__(self, node: BaseNode, state: LiveState, frame: str) -> None:
        self._node, self._state, self._frame = node, state, frame
        self._sent: dict[str, VehiclePlan] = {}
        self._last_planning = False
        self._last_proposed: ProposedPlan | None = None
        self._plans: dict[str, Any] = {}
        self._paths: dict[str, Any] = {}
        self._advertise()
        self._fleet_plan = node.create_publisher(FleetPlan, "fleet_plan", LATCHED)
        self._proposed_plan = node.create_publisher(FleetPlan, "proposed_plan", LATCHED)
        self._markers = RepeatedMarkers(node, "markers")
        RepeatedMarkers(node, "coverage_markers", self._coverage_markers)
        self._planning = node.create_publisher(Bool, "planning", LATCHED)
        self._fleet_markers = node.create_publisher(MarkerArray, "fleet_markers", 1)
        node.create_steady_timer(_SECONDS_BETWEEN_FLEET_MARKERS, self._publish_fleet_markers)

    def publish(self, plan: Plan) -> None:
        """The vehicles' plans first, then the topics for display."""
        state, frame = self._state, self._frame
        self._advertise()
        fresh = {
            name: tracker.published
            for name, tracker in state.trackers.items()
            if tracker.published and tracker.published is not self._sent.get(name)
        }
        self._sent |= fresh
        for name, vehicle_plan in fresh.items():
            self._plans[name].publish(vehicle_plan_message(vehicle_plan, frame))
        mission, header = state.mission, to_header(self._node.now(), frame)
        fleet_plan = fleet_plan_message(
            mission, plan, state.vehicle_plans, state.plan_revision, header
        )
        self._fleet_plan.publish(fleet_plan)
        for name, vehicle_plan in fresh.items():
            self._paths[name].publish(path_message(vehicle_plan, frame))
        shown = state.stated, without_strips(state.stated, plan)
        # A zero stamp means the latest transform. An old one would have left RViz's buffer.
        self._markers.publish(markers(*shown, to_header(0, frame), done=state.done))

    def publish_proposed(self) -> None:
        """Publish the plan that waits, if it has changed. Revision 0 says that none does."""
        if (proposed := self._state.proposed) is self._last_proposed:
            return
        self._last_proposed = proposed
        revision, plan, routes = proposed or (0, _NO_PROPOSAL, ())
        header = to_header(self._node.now(), self._frame)
        message = fleet_plan_message(self._state.mission, plan, routes, revision, header)
        self._proposed_plan.publish(message)

    def _advertise(self) -> None:
        """The topics of each vehicle that has none yet."""
        create = self._node.create_publisher
        for name in self._state.trackers.keys() - self._plans.keys():
            self._plans[name] = create(VehiclePlanMessage, f"{name}/plan", LATCHED)
            self._paths[name] = create(Path, f"{name}/path", LATCHED)

    def publish_planning(self, planning: bool) -> None:
        """Publish it if it has changed."""
        if planning != self._last_planning:
            self._last_planning = planning
            self._planning.publish(Bool(data=planning))

    def _coverage_markers(self) -> Any:
        swept = self._state.survey.parts_swept(self._state.trackers.values())
        return coverage_markers(self._state.stated, swept, to_header(0, self._frame))

    def _publish_fleet_markers(self) -> None:
        if self._fleet_markers.get_subscription_count():
            trackers = self._state.trackers.items()
            header = to_header(self._node.now(), self._frame)
            positions = {name: tracker.position for name, tracker in trackers if tracker.position}
            lost = {name for name, tracker in trackers if tracker.lost}
            drawn = fleet_markers(self._state.stated, positions, header, lost=lost)
            self._fleet_markers.publish(drawn)
