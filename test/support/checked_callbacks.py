"""Callbacks for an exact method, in place of the planner's."""

from recon_planner.check import check
from recon_planner.model import Plan
from recon_planner.model.plan import OPTIMAL_GAP, relative_gap
from recon_planner.routing.objective import itinerary_value
from recon_planner.routing.schedule import timed_route


class CheckedCallbacks:
    """Records what a method reports, and checks every itinerary as it comes."""

    def __init__(self, network, start):
        self.network, self.plans = network, [start] if start else []
        self.bounds, self.notes, self.is_infeasible = [], [], False

    @property
    def best(self):
        return self.plans[-1] if self.plans else None

    @property
    def value(self):
        return itinerary_value(self.network, self.best)

    def incumbent(self):
        return self.best

    def found(self, itinerary):
        self.plans.append(itinerary)
        routes = [timed_route(self.network, v, places) for v, places in enumerate(itinerary)]
        plan = Plan(status="feasible", value=self.value, routes=routes)
        assert check(self.network.mission, plan).violations == ()

    def bounded(self, bound):
        self.bounds.append(bound)

    def infeasible(self):
        self.is_infeasible = True

    def note(self, text):
        self.notes.append(text)

    def assert_proves(self, optimum):
        """`None` stands for a mission without a plan."""
        assert self.is_infeasible == (optimum is None)
        if optimum is None:
            assert self.best is None
            return
        assert relative_gap(self.value, optimum) <= OPTIMAL_GAP
        assert relative_gap(self.value, self.bounds[-1]) <= OPTIMAL_GAP
        sign = 1 if self.network.maximises else -1
        assert all(sign * (bound - optimum) >= -1e-9 * optimum for bound in self.bounds)
