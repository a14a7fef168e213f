"""The Nav2 driver.

Each goal of `FollowWaypoints` holds one pose. Nav2 stops at every waypoint anyway, and so it can
neither leave one before its time nor be sent an empty goal or two equal poses in a row.
"""

import math
from collections.abc import Callable
from typing import Any

from recon_planner.execution.driver import Outcome, Point, PoseEstimate, Progress, Target
from recon_planner.physics.geometry import horizontal_distance

_SUCCEEDED, _CANCELED = 4, 5  # As in action_msgs/GoalStatus.
_SECONDS_BETWEEN_TRIES = 1.0
_NO_SERVER = "there is no follow_waypoints server; start Nav2 in this namespace"


class _Goal:
    """One goal on its way through the action's futures."""

    def __init__(self, position: Point, response: Any) -> None:
        self.position, self.response = position, response
        self.handle: Any = None
        self.result: Any = None


class Nav2:
    """A `Driver` that never waits for the server: it looks at the futures at each call."""

    def __init__(self, client: Any, goal_for: Callable[[Target], Any], tolerance: float) -> None:
        """`client` is an rclpy `ActionClient`, and `goal_for` makes its goals."""
        self._client, self._goal_for, self._tolerance = client, goal_for, tolerance
        self._goal: _Goal | None = None
        self._reached: tuple[Point, Point] | None = None
        """The last target reached, and where Nav2's own tolerance left the robot."""
        self._next_try, self._trouble = -math.inf, ""
        self._cancelling: set[_Goal] = set()

    @property
    def settled(self) -> bool:
        """Whether the server has answered every request to cancel."""
        return not self._cancelling

    def drive(self, target: Target, fix: PoseEstimate | None, now: float) -> Progress:
        """Send the target once, which pre-empts an earlier one, and then watch it."""
        if self._goal and self._goal.position == target.position:
            return self._watch(self._goal, fix, now)
        if fix and self._is_there(target.position, fix.position):
            self.halt()
            return Progress(Outcome.ARRIVED)
        if self._client.server_is_ready() and now >= self._next_try:
            self._send(target)
        return self._moving()

    def halt(self) -> None:
        """Cancel the goal, if there is one."""
        goal, self._goal = self._goal, None
        if goal:
            self._cancel(goal)

    def close(self) -> None:
        """Cancel the goal, and send no other."""
        self._next_try = math.inf
        self.halt()

    def _moving(self) -> Progress:
        trouble = self._trouble if self._client.server_is_ready() else _NO_SERVER
        return Progress(Outcome.MOVING, trouble=trouble, may_recover=not trouble)

    def _send(self, target: Target) -> None:
        def on_response(response: Any) -> None:
            # Only a goal that is taken pre-empts the old one.
            if old and not response.result().accepted:
                self._cancel(old)

        old, response = self._goal, self._client.send_goal_async(self._goal_for(target))
        response.add_done_callback(on_response)
        self._goal = _Goal(target.position, response)

    def _cancel(self, goal: _Goal) -> None:
        def cancel(response: Any) -> None:
            if response.result().accepted:
                answer = response.result().cancel_goal_async()
                answer.add_done_callback(lambda _: self._cancelling.discard(goal))
            else:
                self._cancelling.discard(goal)

        self._cancelling.add(goal)
        goal.response.add_done_callback(cancel)

    def _is_there(self, target: Point, here: Point) -> bool:
        if self._reached and horizontal_distance(self._reached[0], target) <= self._tolerance:
            target = min(
                target, self._reached[1], key=lambda point: horizontal_distance(point, here)
            )
        return horizontal_distance(here, target) <= self._tolerance

    def _watch(self, goal: _Goal, fix: PoseEstimate | None, now: float) -> Progress:
        if goal.handle is None and goal.response.done():
            goal.handle = goal.response.result()
            if goal.handle.accepted:
                goal.result, self._trouble = goal.handle.get_result_async(), ""
            else:
                self._trouble = "Nav2 refuses the goal; see that its waypoint_follower is active"
                self._goal, self._next_try = None, now + _SECONDS_BETWEEN_TRIES
        if goal.result is None or not goal.result.done():
            return self._moving()
        self._goal, answer = None, goal.result.result()
        # Integers on Humble and records later, and a success can list them too.
        if len(missed := answer.result.missed_waypoints):
            return Progress(Outcome.MISSED, trouble=_reason(missed[-1]))
        if answer.status != _SUCCEEDED:
            how = "was cancelled" if answer.status == _CANCELED else "was aborted or pre-empted"
            return Progress(Outcome.FAILED, trouble=f"its Nav2 goal {how} from elsewhere")
        self._reached = (goal.position, fix.position) if fix else None
        return Progress(Outcome.ARRIVED)


def _reason(missed: Any) -> str:
    code = getattr(missed, "error_code", 0)
    detail = getattr(missed, "error_msg", "") or (f"error {code}" if code else "")
    return f"Nav2 missed it ({detail})" if detail else "Nav2 missed it"
