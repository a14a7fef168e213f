"""Under `require_approval`: the plan that waits, and the work that an operator has approved.

A route under way is outdated within seconds. So what is approved is who serves which POIs, and the
routes that go out are planned from where the vehicles then are, for just that work.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from recon_planner.messages import VehiclePlan
from recon_planner.model import InputError, Mission, Plan, Poi
from recon_planner.replanning.handover import Stops
from recon_planner.replanning.tracking.snapshot import Role, Snapshots, VehicleSnapshot


class ProposedPlan(NamedTuple):
    """As on `proposed_plan`."""

    revision: int
    plan: Plan
    vehicle_plans: Sequence[VehiclePlan]


class Approval:
    """A proposal's *basis* is what the operator must have seen: any change of it withdraws it."""

    def __init__(self) -> None:
        self.pois: tuple[Poi, ...] | None = None
        """The mission's, at the last approval. `None` before the first."""
        self.work: dict[str, frozenset[str]] = {}
        """By vehicle: the POIs that it may serve."""
        self.granted: ProposedPlan | None = None
        """Approved, and yet to be published."""
        self._proposed: ProposedPlan | None = None
        self._basis: object = None

    def propose(self, proposed: ProposedPlan, basis: object) -> None:
        self._proposed, self._basis = proposed, basis

    def waiting(self, basis: object) -> ProposedPlan | None:
        """The proposal, if it was made on this basis."""
        if basis != self._basis:
            self.withdraw()
        return self._proposed

    def withdraw(self) -> None:
        self._proposed = None

    def grant(self, revision: int, basis: object, pois: tuple[Poi, ...]) -> None:
        """Approve the proposal of this revision, or raise `InputError`."""
        proposed = self.waiting(basis)
        if proposed is None or proposed.revision != revision:
            now = f"revision {proposed.revision} does" if proposed else "none does now"
            raise InputError(
                f"revision {revision} does not wait for approval, as it is outdated, approved or "
                f"unknown; {now}: see proposed_plan"
            )
        self.granted, self._proposed, self.pois = proposed, None, pois
        self.work = {route.vehicle: frozenset(route.pois) for route in proposed.plan.routes}

    def redeemed(self, plan: Plan) -> Plan:
        """This plan is published for any grant. A note names what it has had to leave out."""
        granted, self.granted = self.granted, None
        approved = (
            {poi for route in granted.plan.routes for poi in route.pois} if granted else set()
        )
        if not (lost := [one.id for one in plan.skipped if one.id in approved]):
            return plan
        note = f"Since it was proposed, these have come out of reach: {', '.join(lost)}."
        return plan.replace(notes=(*plan.notes, note))

    @property
    def routes(self) -> Mapping[str, Stops]:
        """Those that are granted, for the solver to start from."""
        return {r.vehicle: r.stops for r in self.granted.plan.routes} if self.granted else {}

    def restricted(self, mission: Mission, snapshots: Snapshots) -> Snapshots:
        """With every vehicle barred from what is not approved for it. Only a grant launches one."""
        every = frozenset(poi.id for poi in mission.pois)

        def restrict(name: str, one: VehicleSnapshot) -> VehicleSnapshot:
            parked = one.role == Role.AT_DEPOT and not (one.vehicle_plan or self.granted)
            allowed = frozenset() if parked else self.work.get(name, frozenset())
            relay = one.vehicle.relay and not parked
            barred = one.barred | (every - allowed)
            return one._replace(barred=barred, vehicle=one.vehicle.replace(relay=relay))

        return {name: restrict(name, one) for name, one in snapshots.items()}
