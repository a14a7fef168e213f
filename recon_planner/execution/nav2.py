"""The Nav2 driver.

Each goal of `FollowWaypoints` holds one pose. Nav2 stops at every waypoint anyway, and so it can
neither leave one before its time nor be sent an empty goal or two equal poses in a row.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from recon_planner.execution.driver import Feedback, Goal, GoalState, PoseEstimate
from recon_planner.model import Position
from recon_planner.physics.geometry import horizontal_distance

_SUCCEEDED, _CANCELED = 4, 5  # As in action_msgs/GoalStatus.
_RETRY_SECONDS = 1.0
_NO_SERVER = "there is no follow_waypoints server; start Nav2 in this namespace"


@dataclass(eq=False)
class _Request:
    """A goal that has been sent, with the action's futures."""

    position: Position
    response: Any
    result: Any = None


class Nav2Driver:
    """A `Driver` that never waits for the server: it polls the futures at each call."""

    def __init__(self, client: Any, to_message: Callable[[Goal], Any], tolerance: float) -> None:
        """`client` is an rclpy `ActionClient`, and `to_message` makes its goals."""
        self._client, self._to_message, self._tolerance = client, to_message, tolerance
        self._request: _Request | None = None
        self._reached: tuple[Position, ...] = ()
        """The last goal reached, and where Nav2's own tolerance left the robot."""
        self._next_try, self._error = -math.inf, ""
        self.cancelling: set[_Request] = set()
        """The goals whose cancellation the server has yet to answer."""

    def drive(self, goal: Goal, pose: PoseEstimate | None, now: float) -> Feedback:
        """Send the goal once, which pre-empts an earlier one, and then poll it."""
        if self._request and self._request.position == goal.position:
            return self._poll(self._request, pose, now)
        if pose and self._has_arrived(goal.position, pose.position):
            self.halt()
            return Feedback(GoalState.ARRIVED)
        if self._client.server_is_ready() and now >= self._next_try:
            self._send(goal)
        return self._moving()

    def halt(self) -> None:
        """Cancel the goal, if there is one."""
        request, self._request = self._request, None
        if request:
            self._cancel(request)

    def close(self) -> None:
        """Cancel the goal, and send no other."""
        self._next_try = math.inf
        self.halt()

    def _moving(self) -> Feedback:
        error = self._error if self._client.server_is_ready() else _NO_SERVER
        return Feedback(GoalState.MOVING, error=error, may_recover=not error)

    def _send(self, goal: Goal) -> None:
        def on_response(response: Any) -> None:
            # Only a goal that is accepted pre-empts the old one.
            if old and not response.result().accepted:
                self._cancel(old)

        old, response = self._request, self._client.send_goal_async(self._to_message(goal))
        response.add_done_callback(on_response)
        self._request = _Request(goal.position, response)

    def _cancel(self, request: _Request) -> None:
        def cancel(response: Any) -> None:
            if response.result().accepted:
                answer = response.result().cancel_goal_async()
                answer.add_done_callback(lambda _: self.cancelling.discard(request))
            else:
                self.cancelling.discard(request)

        self.cancelling.add(request)
        request.response.add_done_callback(cancel)

    def _has_arrived(self, goal: Position, here: Position) -> bool:
        def near(one: Position, other: Position) -> bool:
            return horizontal_distance(one, other) <= self._tolerance

        unmoved = self._reached and near(self._reached[0], goal) and near(self._reached[1], here)
        return bool(unmoved) or near(goal, here)

    def _poll(self, request: _Request, pose: PoseEstimate | None, now: float) -> Feedback:
        if request.result is None and request.response.done():
            if (handle := request.response.result()).accepted:
                request.result, self._error = handle.get_result_async(), ""
            else:
                self._error = "Nav2 refuses the goal; see that its waypoint_follower is active"
                self._request, self._next_try = None, now + _RETRY_SECONDS
        if request.result is None or not request.result.done():
            return self._moving()
        self._request, answer = None, request.result.result()
        # Integers on Humble and records later, and a success can list them too.
        if len(missed := answer.result.missed_waypoints):
            return Feedback(GoalState.MISSED, error=_reason(missed[-1]))
        if answer.status != _SUCCEEDED:
            how = "was cancelled" if answer.status == _CANCELED else "was aborted or pre-empted"
            return Feedback(GoalState.FAILED, error=f"its Nav2 goal {how} from elsewhere")
        self._reached = (request.position, pose.position) if pose else ()
        return Feedback(GoalState.ARRIVED)


def _reason(missed: Any) -> str:
    code = getattr(missed, "error_code", 0)
    detail = getattr(missed, "error_msg", "") or (f"error {code}" if code else "")
    return f"Nav2 missed it ({detail})" if detail else "Nav2 missed it"
