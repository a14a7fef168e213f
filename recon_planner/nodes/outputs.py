"""The topics on which the live plan goes out."""

from typing import Any

from nav_msgs.msg import Path
from std_msgs.msg import Bool
from visualization_msgs.msg import MarkerArray

from recon_planner.model import Plan
from recon_planner.msg import FleetPlan, VehiclePlan
from recon_planner.nodes import plan_messages
from recon_planner.nodes.live_state import LiveState
from recon_planner.nodes.markers import fleet_markers, markers
from recon_planner.nodes.ros_values import to_header
from recon_planner.nodes.shell import LATCHED, Shell
from recon_planner.nodes.steps import Order

_SECONDS_BETWEEN_FLEET_MARKERS = 0.2


class Outputs:
    """Publishes what the state holds. An order goes to its vehicle once."""

    def __init__(self, node: Shell, state: LiveState, frame: str) -> None:
        self._node, self._state, self._frame = node, state, frame
        self._sent: dict[str, Order] = {}
        self._said_planning = False

        def latched(kind: Any, topic: str) -> Any:
            return node.create_publisher(kind, topic, LATCHED)

        self._plans = {name: latched(VehiclePlan, f"{name}/plan") for name in state.trackers}
        self._paths = {name: latched(Path, f"{name}/path") for name in state.trackers}
        self._fleet_plan = latched(FleetPlan, "fleet_plan")
        self._markers = latched(MarkerArray, "markers")
        self._planning = latched(Bool, "planning")
        self._fleet_markers = node.create_publisher(MarkerArray, "fleet_markers", 1)
        node.every(_SECONDS_BETWEEN_FLEET_MARKERS, self._show_fleet)

    def publish(self, plan: Plan) -> None:
        """The vehicles first, then the people."""
        state, frame = self._state, self._frame
        fresh = {
            name: tracker.published
            for name, tracker in state.trackers.items()
            if tracker.published and tracker.published is not self._sent.get(name)
        }
        self._sent |= fresh
        for name, order in fresh.items():
            self._plans[name].publish(plan_messages.vehicle_plan(order, frame))
        header = to_header(self._node.now(), frame)
        self._fleet_plan.publish(
            plan_messages.fleet_plan(state.mission, plan, state.orders, state.revision, header)
        )
        for name, order in fresh.items():
            self._paths[name].publish(plan_messages.path(order, frame))
        done = {poi for tracker in state.trackers.values() for poi in tracker.done}
        self._markers.publish(markers(state.mission, plan, header, done=done))

    def say_planning(self, planning: bool) -> None:
        """Publish it if it has changed."""
        if planning != self._said_planning:
            self._said_planning = planning
            self._planning.publish(Bool(data=planning))

    def _show_fleet(self) -> None:
        if self._fleet_markers.get_subscription_count():
            trackers, header = (
                self._state.trackers.items(),
                to_header(self._node.now(), self._frame),
            )
            positions = {name: tracker.position for name, tracker in trackers if tracker.position}
            lost = {name for name, tracker in trackers if tracker.lost}
            drawn = fleet_markers(self._state.mission, positions, header, out_of_action=lost)
            self._fleet_markers.publish(drawn)
