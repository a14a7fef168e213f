"""What the planner knows of one vehicle: where it is, what it has left, what it follows."""

from collections import deque
from collections.abc import Sequence

from recon_planner.messages.vehicle_plan import VehiclePlan
from recon_planner.messages.vehicle_status import VehicleState, VehicleStatus
from recon_planner.model import Depot, Mission, Vehicle
from recon_planner.physics.geometry import Point, horizontal_distance
from recon_planner.replanning.threat_budget import exposure_along
from recon_planner.replanning.tracking.fuel_estimator import FuelEstimator
from recon_planner.replanning.tracking.route_tracker import RouteTracker
from recon_planner.replanning.tracking.watchdog import LinkWatchdog

# A vehicle can set out on one order while the next few are on their way to it.
_ORDERS_REMEMBERED = 8


class VehicleTracker:
    """Folds a vehicle's reports into its present state."""

    def __init__(
        self, vehicle: Vehicle, depots: Sequence[Depot], radius: float, contact: LinkWatchdog
    ) -> None:
        self.vehicle, self.contact, self.radius = vehicle, contact, radius
        self._depots = depots
        self.said = VehicleState.IDLE
        self.availability: float | None = None
        """As reported."""
        self.gauge = FuelEstimator(vehicle.start_fuel)
        self.published: VehiclePlan | None = None
        """The last order on its topic."""
        self.open_orders: deque[VehiclePlan] = deque(maxlen=_ORDERS_REMEMBERED)
        self.course: RouteTracker | None = None
        self.doubted: VehiclePlan | None = None
        """One that is only the best guess at its route, and is to be sent again if it can be."""
        self.position: Point | None = None
        self.seen = 0.0
        """The mission time of that position."""
        self.stopped_on: Point | None = None
        """The point of its last path at which it came to rest."""
        self.starts = vehicle.start
        """The depots that it may start from. Empty if it stands at none."""
        self.home: tuple[str, ...] = ()
        """Where it first set out from. Empty until it has, and so has turned up."""
        self.done: dict[str, float] = {}
        self.sent: set[str] = set()
        self.missed: set[str] = set()
        self.depots_used: set[str] = set()
        self.distance = 0.0
        """Metres, up to the start of its course."""
        self.exposure = 0.0
        """Up to where its course was last charged. A path pays for the threats of its time."""
        self.excess = 0.0
        """How much its own reports have added to that."""
        self._said_exposure = 0.0

    @property
    def activity(self) -> VehicleState:
        """What it does, as far as planning goes."""
        return VehicleState.ABSENT if self.availability == 0 else self.said

    @property
    def lost(self) -> bool:
        """Whether it cannot be counted on."""
        return self.contact.silent or self.activity in (VehicleState.FAILED, VehicleState.ABSENT)

    @property
    def following(self) -> VehiclePlan | None:
        """The order that it is under way on."""
        return self.course.order if self.course else None

    @property
    def claimed(self) -> set[str]:
        """The POIs that it has served, or is on its way to serve."""
        return self.course.pois.union(self.done) if self.course else set(self.done)

    @property
    def progress(self) -> tuple[object, ...]:
        """This changes whenever there is something new that a restart must not lose."""
        course = (self.course.order.revision, self.course.k) if self.course else None
        counts = len(self.done), len(self.missed), len(self.sent)
        return self.activity, course, self.starts, self.contact.regular, counts

    @property
    def travelled(self) -> float:
        """Metres since the mission started."""
        return self.distance + (self.course.distance if self.course else 0.0)

    def taken(self, mission: Mission) -> float:
        """Its exposure so far. Under way its reports may lag, so they can only add to it."""
        if self.course is None:
            return self.exposure
        reckoned = self.exposure + exposure_along(mission, self.course.behind())
        return max(reckoned, self._said_exposure)

    def committed(self, mission: Mission) -> float:
        """Its exposure by the end of the route that it is on, or has just been sent."""
        ahead = self.course.ahead() if self.course else ()
        if self.contact.answer_due and self.published:
            ahead = self.published.route.stops
        return self.taken(mission) + exposure_along(mission, ahead)

    def charge(self, mission: Mission) -> None:
        """Settle the path behind it at these threats."""
        self.exposure = self.taken(mission)
        if self.course:
            self.course.charge()

    def give(self, order: VehiclePlan) -> None:
        """Note a published order."""
        self.published = order
        if order is self.following:
            return
        if order.waypoints:
            self.open_orders.append(order)
        if self.activity == VehicleState.UNDER_WAY and self.contact.divertible:
            self.contact.offer()

    def forget_orders(self, mission: Mission) -> None:
        """It has taken none of those that it was given, and never will."""
        if self.course:
            self._leave(self.course, mission)
        self.published = None
        self.open_orders.clear()
        self.contact.settle()

    def doubt_orders(self, revision: int) -> None:
        """It may have had another route of this revision, and so have ignored ours up to it."""
        for order in [order for order in self.open_orders if order.revision <= revision]:
            self.open_orders.remove(order)
        self.doubted = self.following if revision else None

    def order_begun(self, report: VehicleStatus) -> VehiclePlan | None:
        """The order that this report shows the vehicle to have begun, if any."""
        if report.revision is None and self.course:
            return None
        revision = report.revision or (self.published and self.published.revision)
        order = next((one for one in self.open_orders if one.revision == revision), None)
        if order is None:
            return None
        serves = not set(report.pois_done).difference(self.done).isdisjoint(order.route.pois)
        start = order.route.stops[0]
        leaves = report.state is None and report.position and not self._depot_at(report.position)
        leaves = (
            leaves
            and report.position
            and horizontal_distance(report.position, start.position) > self.radius
        )
        diverted = self.course is not None and start.kind == "waypoint"
        return (
            order
            if report.state == VehicleState.UNDER_WAY or serves or leaves or diverted
            else None
        )

    def update_status(
        self, report: VehicleStatus, begun: VehiclePlan | None, mission: Mission, now: float
    ) -> None:
        """Take in a report, which came at this mission time."""
        was_under_way = self.activity == VehicleState.UNDER_WAY
        self.said = report.state or (VehicleState.UNDER_WAY if begun else self.said)
        if report.availability is not None:
            self.availability = report.availability
        under_way = self.activity == VehicleState.UNDER_WAY
        self.contact.update_status(report.position is not None, was_under_way and not under_way)
        self.done |= {name: now for name in report.pois_done if name not in self.done}
        self.missed.update(report.pois_missed)
        self.contact.trusted |= bool(report.waypoint or (begun and self.contact.answer_due))
        if begun:
            self._begin(begun, mission)
        if report.position is not None:
            self.position, self.seen = report.position, now
        if self.course:
            self._advance(self.course, report, now)
        if not under_way:
            self.contact.settle()
            if self.course:
                self._stop(self.course, report.position, mission)
        self._take_figures(report)

    def _begin(self, order: VehiclePlan, mission: Mission) -> None:
        first = order.route.stops[0]
        if self.course:
            if first.kind == "depot" and not self.contact.answer_due:
                self.course.finish()  # It never said that it had come to rest.
            self._leave(self.course, mission)
        self.open_orders.remove(order)
        self.course, self.position = RouteTracker(order, self.vehicle, self.radius), None
        self.home = self.home or ((first.id,) if first.id else self.vehicle.start)
        self.contact.settle()
        if order is not self.published and self.contact.divertible:
            self.contact.offer()  # A later order has crossed this report on the wire.

    def _advance(self, course: RouteTracker, report: VehicleStatus, now: float) -> None:
        own = report.revision in (None, course.order.revision)
        before = course.k
        passed = self.missed.union(self.done)
        course.locate(report.waypoint if own else None, report.position, passed, now)
        self._pass(course, before - 1, course.k)
        if self.vehicle.range:
            filled, metres = course.burnt(now)
            if filled:
                self.gauge.set(1.0)
            self.gauge.burn(metres / self.vehicle.range)

    def _pass(self, course: RouteTracker, first: int, end: int) -> None:
        """It has left these stops behind."""
        route = course.order.route
        for k, stop in enumerate(route.stops[first:end], first):
            if stop.kind == "depot" and stop.id:
                self.depots_used.add(stop.id)
            if stop.transmit or k == len(route.stops) - 1:
                self.sent.update(self.done.keys() - {later.id for later in route.stops[k + 1 :]})

    def _stop(self, course: RouteTracker, position: Point | None, mission: Mission) -> None:
        """The whole route counts as travelled, unless it says that it stopped somewhere on it."""
        last, idle = course.order.route.stops[-1], self.activity == VehicleState.IDLE
        on_it = position is not None and horizontal_distance(position, course.point) <= self.radius
        at_end = idle and (
            position is None or horizontal_distance(position, last.position) <= self.radius
        )
        self.stopped_on = course.point if on_it else None
        if at_end:
            self._pass(course, course.k, len(course.order.waypoints))
            if self.vehicle.range and last.fuel is not None:
                self.gauge.set(min(last.fuel / self.vehicle.range, 1.0))
        if at_end or not on_it:
            course.finish()
        self._leave(course, mission)
        self.position = position
        self.starts = (last.id,) if last.id and at_end else ()

    def _leave(self, course: RouteTracker, mission: Mission) -> None:
        self.charge(mission)
        self.distance += course.distance
        self.course = None

    def _take_figures(self, report: VehicleStatus) -> None:
        if report.exposure is not None:
            self._said_exposure = report.exposure
            if not self.course:
                self.excess += max(report.exposure - self.exposure, 0.0)
                self.exposure = report.exposure
        if report.fuel is not None:
            self.gauge.read(report.fuel, self.course is not None and report.position is not None)
        if report.distance is not None:
            self.distance += report.distance - self.travelled
        if report.position is not None and not self.course:
            self.starts = self._depot_at(report.position)

    def _depot_at(self, position: Point) -> tuple[str, ...]:
        """The depot where it is expected, if that is in reach, else the nearest one in reach."""
        gaps = {depot.id: horizontal_distance(depot.position, position) for depot in self._depots}
        near = [name for name, gap in gaps.items() if gap <= self.radius]
        near.sort(key=lambda name: (name not in self.starts, gaps[name]))
        return tuple(near[:1])
