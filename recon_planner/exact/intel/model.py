"""The model of Badenbroek, Jurrius and Verlinde, section 3, with its equations' numbers.

In each period the vehicle moves, may gather and may send. `alive` (their α) is its chance to be
alive as it sets out on an arc, and `carried` (γ) that chance times the reward that it holds. Both
are kept by place, so that they flow from arc to arc, which is tighter than their (10) and (16).
Their (21) must use the value after gathering and the send variable, and does so here.
"""

from typing import Any

import pyomo.environ as pyo

from recon_planner.exact.intel.graph import Graph
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.network.network import with_slack
from recon_planner.routing.intel.walks import Visit, Walk, finished


class TimeIndexed:
    """The Pyomo model of one vehicle. Its objective is the value divided by `unit`."""

    def __init__(self, network: WalkNetwork, graph: Graph) -> None:
        self._network, self._graph = network, graph
        self._carrier = network.base.fleet[graph.vehicle]
        rewards = network.base.reward[graph.vehicle] * network.able[graph.vehicle]
        whole = float(rewards.sum()) or 1.0
        self._rewards = (rewards / whole).tolist()  # So the paper's M is 1.
        self.unit = self._carrier.presence * whole
        self._places, self._periods = range(len(rewards)), range(graph.periods)
        self._pois = [p for p in self._places if network.able[graph.vehicle, p]]
        self._into: list[list[int]] = [[] for _ in self._places]
        self._out_of: list[list[int]] = [[] for _ in self._places]
        for a, arc in enumerate(graph.arcs):
            self._into[arc.target].append(a)
            self._out_of[arc.origin].append(a)

        self.model = m = pyo.ConcreteModel()
        arcs = range(len(graph.arcs))
        m.moves = pyo.Var(arcs, self._periods, domain=pyo.Binary)
        m.gathers, m.sends = (pyo.Var(self._places, self._periods, domain=pyo.Binary) for _ in "yz")
        m.alive, m.carried = (pyo.Var(arcs, self._periods, bounds=(0, 1)) for _ in "αγ")
        m.gathering, m.sending, m.sent = (
            pyo.Var(self._places, self._periods, bounds=(0, 1)) for _ in "δβε"
        )
        m.rules = pyo.ConstraintList()
        self._is_a_walk_between_depots()
        self._gathers_once()
        for t in self._periods:
            self._nothing_flows_off_the_walk(t)
            for place in self._places:
                self._acts_only_where_it_is(place, t)
                self._survival_and_value_flow(place, t)
        self._keeps_its_caps()
        transmit = network.transmit.tolist()
        delivered = sum(transmit[p] * m.sent[p, t] for p in self._places for t in self._periods)
        m.objective = pyo.Objective(expr=delivered, sense=pyo.maximize)

    def walk(self) -> Walk:
        """Of the solution that is loaded."""
        m, visits = self.model, []
        for t in self._periods:
            arc = next(arc for a, arc in enumerate(self._graph.arcs) if m.moves[a, t].value > 0.5)
            visits += [Visit(arc.origin)] * (not t) + [Visit(*step) for step in arc.steps]
            if (m.gathers[arc.target, t].value or 0) > 0.5:
                visits[-1] = visits[-1]._replace(gathers=True)
            if (m.sends[arc.target, t].value or 0) > 0.5:
                visits[-1] = visits[-1]._replace(sends=True)
        return finished(self._network, self._graph.vehicle, visits)

    def _add(self, rule: Any) -> None:
        if rule is not True:  # A place without arcs makes some rules say 0 = 0.
            self.model.rules.add(rule)

    def _leaves(self, place: int, t: int) -> Any:
        return sum(self.model.moves[a, t] for a in self._out_of[place])

    def _arrives(self, place: int, t: int) -> Any:
        return sum(self.model.moves[a, t] for a in self._into[place])

    def _is_a_walk_between_depots(self) -> None:
        """(3) to (5). Once it stays at its end it stays for good, or every walk has many copies."""
        m, carrier, last = self.model, self._carrier, self._periods[-1]
        self._add(sum(self._leaves(place, 0) for place in self._places) == 1)
        stays = [a for a, arc in enumerate(self._graph.arcs) if not arc.steps]
        for place in self._places:
            for a in self._out_of[place] if place not in carrier.starts else ():
                if a not in stays:  # Staying from the first period on is not to go at all.
                    m.moves[a, 0].fix(0)
            if carrier.ends is None:
                self._add(self._arrives(place, last) == self._leaves(place, 0))
            elif place not in carrier.ends:
                self._add(self._arrives(place, last) == 0)
            for t in self._periods[1:]:
                self._add(self._arrives(place, t - 1) == self._leaves(place, t))
        for t in self._periods[1:]:
            for a in stays:
                self._add(m.moves[a, t - 1] <= m.moves[a, t])

    def _gathers_once(self) -> None:
        """(6)."""
        for place in self._places:
            times = sum(self.model.gathers[place, t] for t in self._periods)
            required = bool(self._network.base.required[place])
            self._add(times == 1 if required else times <= int(place in self._pois))

    def _acts_only_where_it_is(self, place: int, t: int) -> None:
        """(7) and (8)."""
        self._add(self.model.gathers[place, t] <= self._arrives(place, t))
        self._add(self.model.sends[place, t] <= self._arrives(place, t))
        if self._graph.by_ways and place not in (self._carrier.ends or self._carrier.starts):
            acts = self.model.gathers[place, t] + self.model.sends[place, t]
            self._add(self._arrives(place, t) <= acts)  # Merely to pass is never safer.

    def _nothing_flows_off_the_walk(self, t: int) -> None:
        """(10b) and (16b). It sets out with nothing held."""
        m = self.model
        for a in range(len(self._graph.arcs)):
            self._add(m.alive[a, t] <= m.moves[a, t])
            self._add(m.carried[a, t] <= (m.alive[a, t] if t else 0))

    def _survival_and_value_flow(self, place: int, t: int) -> None:
        """(11) to (22), but for the sides that maximising makes hold anyway."""
        m, arcs, at = self.model, self._graph.arcs, (place, t)
        alive = sum(arcs[a].survival * m.alive[a, t] for a in self._into[place])
        held = sum(arcs[a].survival * m.carried[a, t] for a in self._into[place])
        held += self._rewards[place] * m.gathering[at]
        self._add(m.gathering[at] <= alive)
        self._add(m.gathering[at] <= self._graph.reach[place] * m.gathers[at])
        self._add(m.sending[at] <= alive)
        self._add(m.sending[at] <= m.sends[at])
        self._add(alive - m.sending[at] <= self._arrives(place, t) - m.sends[at])
        self._add(m.sent[at] <= m.sending[at])
        onward = self._out_of[place] if t < self._periods[-1] else []
        kept = sum(m.carried[a, t + 1] for a in onward)
        self._add(kept + m.sent[at] <= held)
        self._add(kept <= alive - m.sending[at])
        lost = (1 - float(self._network.transmit[place])) * m.sending[at]
        self._add(sum(m.alive[a, t + 1] for a in onward) <= alive - lost)

    def _keeps_its_caps(self) -> None:
        m, carrier, service = self.model, self._carrier, self._network.base.service
        moving = [(a, arc.uses) for a, arc in enumerate(self._graph.arcs) if arc.uses]
        dwelt = sum(float(service[p]) * m.gathers[p, t] for p in self._pois for t in self._periods)
        limit = self._network.exposure_limit
        for name, burn, cap in (
            ("high", carrier.idle_burn, float(with_slack(carrier.start_range))),
            ("low", carrier.idle_burn, float(with_slack(carrier.start_range))),
            ("fuel", carrier.speed, float(with_slack(carrier.max_duration)) * carrier.speed),
            ("length", 0.0, float(with_slack(carrier.max_distance))),
            ("exposure", 0.0, limit),
        ):
            if cap == float("inf"):
                continue
            # Each row is in shares of its cap, since exposures are smaller than tolerances.
            used = burn / (cap or 1.0) * dwelt
            for a, uses in moving:
                share = 2.0 if getattr(uses, name) > cap else getattr(uses, name) / (cap or 1.0)
                used += sum(float(share) * m.moves[a, t] for t in self._periods)
            self._add(used <= 1)
