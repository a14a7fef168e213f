"""The mission as it stands now: what has been heard, and what has been ordered."""

from collections.abc import Sequence

from recon_planner.messages.vehicle_plan import VehiclePlan
from recon_planner.messages.vehicle_status import VehicleState, VehicleStatus
from recon_planner.model import Depot, InputError, Mission, Plan, Poi, Threat
from recon_planner.model.errors import suggestion
from recon_planner.replanning.cycle.cycle import ReplanCycle
from recon_planner.replanning.cycle.policy import Policy
from recon_planner.replanning.options import ReplanOptions
from recon_planner.replanning.threat_budget import overdraft, whole_budget
from recon_planner.replanning.tracking.restart import RestartDetector, fits_its_route
from recon_planner.replanning.tracking.take_snapshot import take_snapshot
from recon_planner.replanning.tracking.triggers import (
    Assumptions,
    PreviousStatus,
    ReplanTrigger,
    leaves_the_plan,
)
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker
from recon_planner.replanning.tracking.watchdog import LinkWatchdog

_REVISIONS_REMEMBERED = 16


def with_pois(mission: Mission, from_file: Mission, pois: Sequence[Poi]) -> Mission:
    """The mission with another set of POIs. Links still pass the file's that are taken out."""
    names = {poi.id for poi in pois}
    gone = [poi for poi in from_file.pois if poi.id not in names] if mission.links else []
    junctions = [Depot(id=poi.id, position=poi.position, transmit=poi.transmit) for poi in gone]
    return mission.replace(pois=tuple(pois), depots=(*from_file.depots, *junctions))


class LiveState:
    """POIs, threats, the map and vehicles as last heard. A refused message changes nothing.

    Wherever it takes `now`, that is the planner's clock.
    """

    def __init__(self, mission: Mission, options: ReplanOptions) -> None:
        self.from_file = self.mission = mission
        self._options = options
        timeouts = options.silence_timeout, options.divert_timeout
        self.trackers = {
            v.id: VehicleTracker(v, mission.depots, options.depot_radius, LinkWatchdog(*timeouts))
            for v in mission.vehicles
        }
        self.revision = 0
        self.mission_start: float | None = None
        """Set once a vehicle has set out. Until then, each plan starts the mission afresh."""
        self.pinned: float | None = None
        """What a `threat_budget_fraction` is taken of."""
        self.unpinned: dict[int, float | None] = {}
        """The same by revision, until a vehicle sets out on one."""
        self.plan: Plan | None = None
        self.orders: list[VehiclePlan] = []
        """The routes of that plan."""
        self.unsaved = False
        self.restart = RestartDetector(self.trackers)
        self._assumed = Assumptions(self.trackers)
        self._missed_news: set[str] = set()
        self._troubles: list[tuple[bool, str, VehiclePlan | None, str]] = []

    @property
    def threat_budget(self) -> float | None:
        """For the whole mission. `None` for a fraction that is not yet pinned."""
        return whole_budget(self.mission, self.pinned)

    @property
    def answers_due(self) -> bool:
        """Whether it is not yet known which route some vehicle follows."""
        return any(tracker.contact.answer_due for tracker in self.trackers.values())

    def dangers(self) -> list[str]:
        """What is wrong, and beyond the planner's power to mend."""
        trackers = self.trackers.items()
        committed = sum(tracker.committed(self.mission) for _, tracker in trackers)
        moving = [name for name, tracker in trackers if tracker.following]
        over = overdraft(self.mission, committed, self.threat_budget, moving)
        return [*self.troubles(grave=True), *over]

    def troubles(self, grave: bool) -> list[str]:
        """The last round's errors, or its warnings. One about a kept route ends with it."""
        return [
            text
            for level, name, kept, text in self._troubles
            if level == grave and (kept is None or self.trackers[name].following is kept)
        ]

    def set_threats(self, threats: Sequence[Threat]) -> ReplanTrigger:
        """Replace the threats, or raise `InputError`."""
        mission = self.mission.replace(threats=tuple(threats))
        if set(threats) == set(self.mission.threats):
            return ReplanTrigger.NONE
        for tracker in self.trackers.values():
            tracker.charge(self.mission)
        self.mission = mission
        return self.ask_for_plan()

    def set_map(self, path: str | None) -> ReplanTrigger:
        """Replace the map, or raise `InputError`."""
        if path == self.mission.map:
            return ReplanTrigger.NONE
        self.mission = self.mission.replace(map=path)
        return self.ask_for_plan()

    def set_pois(self, pois: Sequence[Poi]) -> ReplanTrigger:
        """Replace the POIs, or raise `InputError`."""
        mission = with_pois(self.mission, self.from_file, pois)
        if {poi.id: poi for poi in pois} == {poi.id: poi for poi in self.mission.pois}:
            return ReplanTrigger.NONE
        self.mission = mission
        return self.ask_for_plan()

    def ask_for_plan(self) -> ReplanTrigger:
        """Call for a plan now, and for another as each vehicle that is not idle becomes so."""
        self._missed_news.update(self.trackers)
        self.unsaved = True
        return ReplanTrigger.REPLAN

    def tick(self, seconds: float) -> ReplanTrigger:
        """Let time pass in which the vehicles could have been heard."""
        lapses = [tracker.contact.tick(seconds) for tracker in self.trackers.values()]
        return self.ask_for_plan() if any(lapses) else ReplanTrigger.NONE

    def update_status(self, report: VehicleStatus, now: float) -> ReplanTrigger:
        """Take in a vehicle's report, or raise `InputError`."""
        tracker = self.trackers.get(report.id)
        if tracker is None:
            raise InputError(
                f"unknown vehicle '{report.id}'; {suggestion(report.id, self.trackers)}"
            )
        in_doubt = self.restart.needs_new_revision(report, tracker)
        if in_doubt and not fits_its_route(report, tracker):
            tracker.forget_orders(self.mission)
        begun = tracker.order_begun(report)
        if begun and self.mission_start is None:
            self.mission_start = begun.mission_start
            self.pinned = self.unpinned.get(begun.revision)
        elif (
            self.mission_start is None
            and report.state == VehicleState.UNDER_WAY
            and report.position
        ):
            # It set out for a planner that left no state behind. 0 is a clock not yet heard.
            self.mission_start = now or None
        before, progress = PreviousStatus.of(tracker), tracker.progress
        tracker.update_status(report, begun, self.mission, self._mission_time(now))
        if in_doubt:
            tracker.doubt_orders(report.revision or 0)
        self.unsaved |= progress != tracker.progress
        ahead = (report.revision or 0) > self.revision
        self.revision = max(self.revision, report.revision or 0)
        refuted = self._assumed.refuted_by(tracker, begun, self.threat_budget)
        if in_doubt or refuted or ahead or leaves_the_plan(before, tracker, begun):
            return self.ask_for_plan()
        if before.activity == tracker.activity and not begun:
            return ReplanTrigger.NONE
        returned = tracker.activity == VehicleState.IDLE and report.id in self._missed_news
        return ReplanTrigger.REPLAN if returned else ReplanTrigger.OUTDATES

    def _mission_time(self, now: float) -> float:
        return 0.0 if self.mission_start is None else max(now - self.mission_start, 0.0)

    def begin_cycle(self, now: float, lead: float, polishing: bool = False) -> ReplanCycle:
        """Freeze the state for a solve. New routes begin `lead` seconds on for each `plan` call."""
        time, diverts = self._mission_time(now), self._options.divert_timeout > 0
        ready = 0.0 if self.mission_start is None else time + lead * self._most_solves()
        standings = {
            name: take_snapshot(tracker, self.mission, time, ready, diverts)
            for name, tracker in self.trackers.items()
        }
        self._assumed.renew(standings)
        depots = [depot.id for depot in self.from_file.depots]
        policy = Policy(depots, self._options.min_gain, polishing)
        return ReplanCycle(self.mission, standings, time, ready, self.pinned, policy)

    def _most_solves(self) -> int:
        """Required POIs can take a second try, and an unpinned fraction takes a plan first."""
        required = any(map(self.mission.requires, self.mission.pois))
        unpinned = self.mission.limits_exposure and self.threat_budget is None
        return (1 + required) * (1 + unpinned)

    def _passed(self, solved: ReplanCycle, name: str) -> int:
        """How many stops a vehicle has left behind since the round began."""
        course = self.trackers[name].course
        return course.k - solved.standings[name].k if course else 0

    def has_overtaken(self, solved: ReplanCycle, now: float) -> bool:
        """Whether some vehicle has gone past the point where this round would turn it."""
        time = self._mission_time(now)
        return any(
            solved.overtaken(name, self._passed(solved, name), tracker.done, time)
            for name, tracker in self.trackers.items()
        )

    def commit(self, solved: ReplanCycle, now: float) -> Plan:
        """Make a solved round the current plan."""
        self.revision += 1
        self.unsaved = True
        self._missed_news.difference_update(self._assumed.idle_at)
        # With no threats there is no exposure to take a fraction of, so pinning waits for some.
        if self.mission_start is None:
            self.unpinned[self.revision] = solved.pinned or None
            self.unpinned.pop(self.revision - _REVISIONS_REMEMBERED, None)
        else:
            self.pinned = self.pinned or solved.pinned or None
        start = now if self.mission_start is None else self.mission_start
        self.orders = []
        for name, tracker in self.trackers.items():
            order = solved.standings[name].order if name in solved.carry_on else None
            if order is None or tracker.lost:
                route, steps = solved.route_of(name, self._passed(solved, name))
                order = VehiclePlan(route, steps, self.revision, now, start)
            self.orders.append(order)
            # A silent vehicle may still hear, and its old route at least leads it home.
            if order is not tracker.published and not (tracker.contact.silent and tracker.course):
                tracker.give(order)
        self._troubles = [
            (grave, name, solved.standings[name].order if name in solved.carry_on else None, text)
            for grave, texts in ((True, solved.errors), (False, solved.warnings))
            for name, text in texts.items()
        ]
        routes = {order.route.vehicle: order.route for order in self.orders}
        self.plan = solved.plan(routes, self.dangers())
        return self.plan
