"""The mission as it stands now: what has been received, and what has been published."""

import math
from collections.abc import Sequence
from functools import partial

from recon_planner.messages import VehiclePlan, VehicleState, VehicleStatus
from recon_planner.model import InputError, Mission, Plan, Poi, Threat, suggestion
from recon_planner.physics.placement import on_ground
from recon_planner.replanning import delivery
from recon_planner.replanning.approval import Approval, ProposedPlan
from recon_planner.replanning.cycle.replan_cycle import ReplanCycle
from recon_planner.replanning.cycle.route_selector import Policy
from recon_planner.replanning.lookahead import Lookahead
from recon_planner.replanning.mission_inputs import with_pois, with_threats
from recon_planner.replanning.options import ReplanOptions
from recon_planner.replanning.survey import Survey
from recon_planner.replanning.threat_budget import exceeds_budget, total_budget
from recon_planner.replanning.tracking.restart import RestartDetector, fits_its_route
from recon_planner.replanning.tracking.snapshot import take_snapshots
from recon_planner.replanning.tracking.triggers import Assumptions, PreviousStatus, ReplanTrigger
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker

_REVISIONS_REMEMBERED = 16


class LiveState:
    """POIs, threats, the map and vehicles as last received. A refused message changes nothing.

    Wherever it takes `now`, that is the planner's clock.
    """

    def __init__(self, mission: Mission, options: ReplanOptions) -> None:
        self.from_file = self.stated = mission = on_ground(mission)
        """As in the file, and with what has come on topics."""
        self.survey = Survey().laid_for(mission)
        self.mission = self.survey.applied(mission)
        """What is planned: `stated`, with strips in the place of its areas."""
        self.options = options
        self.trackers = {v.id: VehicleTracker(v, mission.depots, options) for v in mission.vehicles}
        self.revision = self.plan_revision = 0
        """The highest that is taken, and that of `plan`."""
        self.mission_start: float | None = None
        """Set once a vehicle has set out. Until then, each plan starts the mission afresh."""
        self.baseline: float | None = None
        """What a `threat_budget_fraction` is taken of."""
        self.baseline_by_revision: dict[int, float | None] = {}
        """The same by revision, until a vehicle sets out on one."""
        self.plan: Plan | None = None
        self.vehicle_plans: list[VehiclePlan] = []
        """The routes of that plan."""
        self.unsaved = False
        self.restart = RestartDetector(self.trackers)
        self.approval = Approval()
        self.lookahead = Lookahead(self.trackers)
        self.approaches = self.lookahead.approaches
        self._assumed = Assumptions(self.trackers)
        self._replan_when_idle: set[str] = set()
        self._last_cycle: ReplanCycle | None = None

    @property
    def threat_budget(self) -> float | None:
        """For the whole mission. `None` for a fraction that is not yet resolved."""
        return total_budget(self.mission, self.baseline)

    @property
    def acks_due(self) -> bool:
        """Whether it is not yet known which route some vehicle follows."""
        return any(tracker.watchdog.ack_due for tracker in self.trackers.values())

    @property
    def basis(self) -> object:
        """Of a proposal: what an operator must have seen to approve it."""
        fleet = [(one.lost, one.stuck, one.command) for one in self.trackers.values()]
        return self.from_file, self.stated.pois, self.stated.threats, fleet

    @property
    def premises(self) -> object:
        """Of a solve. While these hold, its result is as safe as if other changes came after it."""
        fleet = [
            (t.state, t.lost, t.starts, t.following, t.claimed) for t in self.trackers.values()
        ]
        return self.from_file, self.stated.threats, self.stated.map, fleet

    @property
    def proposed(self) -> ProposedPlan | None:
        """The plan that waits for approval."""
        return self.approval.waiting(self.basis)

    @property
    def done(self) -> set[str]:
        """The POIs and strips that some vehicle has served."""
        return {poi for tracker in self.trackers.values() for poi in tracker.done}

    def errors(self) -> list[str]:
        """What is wrong, and cannot be repaired by planning."""
        errors, budget = self.cycle_messages(errors=True), self.threat_budget
        errors += (*self.approaches.errors, *self.survey.errors)
        committed = sum(tracker.committed(self.mission) for tracker in self.trackers.values())
        moving = [name for name, tracker in self.trackers.items() if tracker.following]
        kept = f", with the routes kept by {', '.join(moving)}" if moving else ""
        if math.isinf(committed) and self.mission.limits_exposure:
            errors.append(f"the threat budget is overdrawn by a pass right through a threat{kept}")
        elif exceeds_budget(committed, budget):
            exposure = f"exposure is {committed:.3g}{kept}"
            errors.append(f"the threat budget of {budget:.3g} is overdrawn: {exposure}")
        return errors

    def cycle_messages(self, errors: bool) -> list[str]:
        """The last cycle's errors, or its warnings. One about a kept route ends with that route."""
        if (cycle := self._last_cycle) is None:
            return []
        return [
            text
            for name, text in (cycle.errors if errors else cycle.warnings).items()
            if (kept := cycle.kept_plan(name)) is None or self.trackers[name].following is kept
        ]

    def set_threats(self, threats: Sequence[Threat]) -> ReplanTrigger:
        """Replace the threats, or raise `InputError`."""
        stated = with_threats(self.stated, threats)
        same = set(stated.threats) == set(self.stated.threats)
        return ReplanTrigger.NONE if same else self.set_mission(stated, self.survey)

    def set_map(self, path: str | None) -> ReplanTrigger:
        """Replace the map, or raise `InputError`."""
        if path == self.stated.map:
            return ReplanTrigger.NONE
        return self.set_mission(self.stated.replace(map=path), self.survey)

    def set_pois(self, pois: Sequence[Poi]) -> ReplanTrigger:
        """Replace the POIs, or raise `InputError`."""
        stated = with_pois(self.stated, self.from_file, pois)
        same = {poi.id: poi for poi in stated.pois} == {poi.id: poi for poi in self.stated.pois}
        return ReplanTrigger.NONE if same else self.set_mission(stated, self.survey)

    def set_mission(self, stated: Mission, survey: Survey) -> ReplanTrigger:
        """Go on with these, or raise `InputError`."""
        mission = survey.applied(stated)
        if mission.threats != self.mission.threats:
            for tracker in self.trackers.values():
                tracker.accrue_exposure(self.mission)
        self.stated, self.survey, self.mission = stated, survey, mission
        return self.request_plan()

    @property
    def strips_begun(self) -> set[str]:
        """Those that are done, or that a vehicle is on."""
        return self.done.union(filter(None, (one.line for one in self.trackers.values())))

    def request_plan(self) -> ReplanTrigger:
        """Call for a plan now, and for another as each vehicle that is not idle becomes so."""
        self._replan_when_idle.update(self.trackers)
        self.unsaved = True
        return ReplanTrigger.REPLAN

    def tick(self, seconds: float) -> ReplanTrigger:
        """Let time pass in which statuses could have been received."""
        lapses = [tracker.watchdog.tick(seconds) for tracker in self.trackers.values()]
        return self.request_plan() if any(lapses) else ReplanTrigger.NONE

    def look_ahead(self, now: float, planning: bool = False, if_due: bool = False) -> ReplanTrigger:
        """Look along the routes, for what delays put at risk. See `Lookahead`."""
        time = self._mission_time(now)
        if if_due and not self.lookahead.is_due(time):
            return ReplanTrigger.NONE
        calls = self.lookahead.calls_for_a_plan(self.mission, time, planning)
        return self.request_plan() if calls else ReplanTrigger.NONE

    def update_status(self, status: VehicleStatus, now: float) -> ReplanTrigger:
        """Apply a vehicle's status, or raise `InputError`."""
        tracker = self.trackers.get(status.id)
        if tracker is None:
            hint = suggestion(status.id, self.trackers)
            raise InputError(f"unknown vehicle '{status.id}'; {hint}")
        ambiguous = self.restart.needs_new_revision(status, tracker)
        if ambiguous and not fits_its_route(status, tracker):
            tracker.forget_plans(self.mission)
        begun = tracker.plan_begun(status)
        moving = status.state == VehicleState.UNDER_WAY and status.position
        if begun and self.mission_start is None:
            self.mission_start = begun.mission_start
            self.baseline = self.baseline_by_revision.get(begun.revision)
        elif self.mission_start is None and moving:
            # It set out for a planner that left no state behind. 0 is a clock not yet received.
            self.mission_start = now or None
        before, save_key = PreviousStatus(tracker), tracker.save_key
        tracker.update_status(status, begun, self.mission, self._mission_time(now))
        if ambiguous:
            tracker.mark_unconfirmed(status.revision or 0)
        self.unsaved |= save_key != tracker.save_key
        ahead = (status.revision or 0) > self.revision
        self.revision = max(self.revision, status.revision or 0)
        violated = self._assumed.violated_by(tracker, begun, self.threat_budget)
        if ambiguous or violated or ahead or before.deviates(tracker, begun):
            return self.request_plan()
        if before.state == tracker.state and not begun:
            return ReplanTrigger.NONE
        returned = tracker.state == VehicleState.IDLE and status.id in self._replan_when_idle
        return ReplanTrigger.REPLAN if returned else ReplanTrigger.RESTART_SOLVE

    def _mission_time(self, now: float) -> float:
        return 0.0 if self.mission_start is None else max(now - self.mission_start, 0.0)

    def begin_cycle(
        self, now: float, lead: float, improving: bool = False, approved: bool = False
    ) -> ReplanCycle:
        """Snapshot the state. New routes begin `lead` seconds later for each `plan` call.

        If `approved`, it plans only the work that has been.
        """
        if (
            survey := self.survey.shortened(self.mission, self.trackers.values())
        ) is not self.survey:
            self.survey, self.mission = survey, survey.applied(self.stated)
        stated, mission, approval = self.stated, self.mission, self.approval
        if approved:
            stated = with_pois(stated, self.from_file, approval.pois or ())
            mission = self.survey.applied(stated)
        time, diverts = self._mission_time(now), self.options.divert_timeout > 0
        ready = 0.0 if self.mission_start is None else time + lead * self._most_solves(mission)
        snapshots = take_snapshots(self.trackers, mission, time, ready, diverts)
        self._assumed.renew(snapshots)
        self.lookahead.on_cycle(time)
        depots = [depot.id for depot in self.from_file.depots]
        policy = Policy(depots, self.options.min_gain, improving, self.baseline)
        if approved:
            snapshots, granted = (
                approval.restricted(mission, snapshots),
                approval.granted is not None,
            )
            policy = policy._replace(approved=True, improving=not granted, start=approval.routes)
            policy = policy._replace(min_gain=0.0) if granted else policy
        return ReplanCycle(mission, snapshots, time, ready, policy)

    def _most_solves(self, mission: Mission) -> int:
        """Required POIs can take a second try, and an unresolved fraction takes a plan first."""
        required = any(map(mission.requires, mission.pois))
        unresolved = mission.limits_exposure and self.threat_budget is None
        return (1 + required) * (1 + unresolved)

    def is_too_late(self, cycle: ReplanCycle, now: float) -> bool:
        """Whether some vehicle has gone past the point where this cycle would divert it."""
        return delivery.is_too_late(cycle, self.trackers, self._mission_time(now))

    def defies_a_command(self, cycle: ReplanCycle) -> bool:
        """Whether it has a new route for a vehicle that has since been held or recalled."""
        commands = {name: self.trackers[name].command for name in cycle.changes}
        return any(one and one != cycle.snapshots[name].command for name, one in commands.items())

    def keep_urgent_returns(self, cycle: ReplanCycle, now: float) -> bool:
        """Cut a cycle that is too late down to these, if it has any. It must redeem no approval."""
        time = self._mission_time(now)
        return not self.approval.granted and delivery.keep_urgent_returns(
            cycle, self.trackers, time
        )

    def needs_approval(self, cycle: ReplanCycle) -> bool:
        """Whether a solved cycle is to be proposed, and not committed."""
        if not self.options.require_approval or cycle.policy.approved or self.approval.granted:
            return False
        altered = delivery.altered(cycle, self.trackers)
        return any(not cycle.snapshots[name].command for name in altered)

    def propose(self, cycle: ReplanCycle, now: float) -> Plan:
        """Let a solved cycle wait for approval, under a revision of its own."""
        self.revision, self.unsaved = self.revision + 1, True
        plans = self._vehicle_plans(cycle, self.revision, now)
        plan = cycle.plan({name: one.route for name, one in plans.items()}, cycle.errors.values())
        self.approval.propose(ProposedPlan(self.revision, plan, [*plans.values()]), self.basis)
        return plan

    def commit(self, cycle: ReplanCycle, now: float) -> Plan:
        """Make a solved cycle the current plan."""
        approval = self.approval
        if (proposed := self.proposed) and not delivery.altered(cycle, self.trackers):
            self.plan_revision = proposed.revision - 1  # So that one can still follow it.
        else:
            self.revision += not (approval.granted and approval.granted.revision == self.revision)
            self.plan_revision = self.revision
            approval.withdraw()
        if self.options.require_approval and not cycle.policy.approved:
            approval.pois = self.stated.pois
        self.unsaved = True
        # With no threats there is no exposure to take a fraction of, so it stays unresolved.
        if self.mission_start is None:
            self.baseline_by_revision[self.revision] = cycle.baseline or None
            self.baseline_by_revision.pop(self.revision - _REVISIONS_REMEMBERED, None)
        else:
            self.baseline = self.baseline or cycle.baseline or None
        plans = self._vehicle_plans(cycle, self.plan_revision, now)
        for name, tracker in self.trackers.items():
            if delivery.is_sent(cycle, tracker, plans[name]):
                tracker.mark_sent(plans[name])
        self.vehicle_plans = list(plans.values())
        self.confirm(cycle)
        plan = cycle.plan({name: one.route for name, one in plans.items()}, self.errors())
        self.plan = approval.redeemed(plan)
        return self.plan

    def confirm(self, cycle: ReplanCycle) -> None:
        """The published routes are those of this cycle, so what it found wrong with them holds."""
        self._replan_when_idle.difference_update(self._assumed.idle_at)
        self._last_cycle = cycle
        self.approaches.on_plan(cycle.meetings)

    def _vehicle_plans(
        self, cycle: ReplanCycle, revision: int, now: float
    ) -> dict[str, VehiclePlan]:
        stamp = revision, now, now if self.mission_start is None else self.mission_start
        return delivery.vehicle_plans(
            cycle, self.trackers, stamp, partial(self.survey.marked, self.stated)
        )
