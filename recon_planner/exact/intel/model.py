"""The model of Badenbroek, Jurrius and Verlinde, section 3, with its equations' numbers.

In each period the vehicle moves, may gather and may send. `alive` (their α) is its chance to be
alive as it starts a move, and `carried` (γ) that chance times the reward that it holds. Both
are kept by place, so that they flow from move to move, which is tighter than their (10) and (16).
Their (21) must use the value after gathering and the send variable, and does so here.
"""

from typing import Any

import pyomo.environ as pyo

from recon_planner.exact.grouping import grouped
from recon_planner.exact.intel.graph import Graph
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.routing.intel.walks import Walk, WalkStop, normalise_walk


class TimeIndexedModel:
    """The Pyomo model of one vehicle. Its objective is the value divided by `unit`."""

    def __init__(self, network: WalkNetwork, graph: Graph) -> None:
        self._network, self._graph = network, graph
        self._vehicle = network.base.fleet[graph.v]
        rewards = network.base.reward[graph.v] * network.able[graph.v]
        total = float(rewards.sum()) or 1.0
        self._rewards = (rewards / total).tolist()  # So the paper's M is 1.
        self.unit = self._vehicle.presence * total
        self._places, self._periods = range(len(rewards)), range(graph.periods)
        self._pois = [p for p in self._places if network.able[graph.v, p]]
        moves = range(len(graph.moves))
        self._into = grouped(moves, lambda k: graph.moves[k].target)
        self._out_of = grouped(moves, lambda k: graph.moves[k].origin)

        self.model = m = pyo.ConcreteModel()
        m.moves = pyo.Var(moves, self._periods, domain=pyo.Binary)
        m.gathers, m.sends = (pyo.Var(self._places, self._periods, domain=pyo.Binary) for _ in "yz")
        m.alive, m.carried = (pyo.Var(moves, self._periods, bounds=(0, 1)) for _ in "αγ")
        m.gathering, m.sending, m.sent = (
            pyo.Var(self._places, self._periods, bounds=(0, 1)) for _ in "δβε"
        )
        m.rows = pyo.ConstraintList()
        self._is_a_walk_between_depots()
        self._gathers_once()
        for t in self._periods:
            self._nothing_flows_off_the_walk(t)
            for place in self._places:
                self._acts_only_where_it_is(place, t)
                self._survival_and_value_flow(place, t)
        self._keeps_its_limits()
        transmit = network.transmit.tolist()
        delivered = sum(transmit[p] * m.sent[p, t] for p in self._places for t in self._periods)
        m.objective = pyo.Objective(expr=delivered, sense=pyo.maximize)

    def walk(self) -> Walk:
        """Of the solution that is loaded."""
        m, stops = self.model, []
        for t in self._periods:
            move = next(x for k, x in enumerate(self._graph.moves) if m.moves[k, t].value > 0.5)
            stops += [WalkStop(move.origin)] * (not t) + [WalkStop(*arc) for arc in move.arcs]
            gathers, sends = ((x[move.target, t].value or 0) > 0.5 for x in (m.gathers, m.sends))
            last = stops.pop()  # While it stays, several periods have the same stop.
            stops.append(last._replace(gathers=last.gathers or gathers, sends=last.sends or sends))
        return normalise_walk(self._network, self._graph.v, stops)

    def _add(self, row: Any) -> None:
        if row is not True:  # A place without moves makes some rows say 0 = 0.
            self.model.rows.add(row)

    def _leaves(self, place: int, t: int) -> Any:
        return sum(self.model.moves[k, t] for k in self._out_of[place])

    def _arrives(self, place: int, t: int) -> Any:
        return sum(self.model.moves[k, t] for k in self._into[place])

    def _is_a_walk_between_depots(self) -> None:
        """(3) to (5). Once it stays at its end it stays for good, or every walk has many copies."""
        m, vehicle, last = self.model, self._vehicle, self._periods[-1]
        self._add(sum(self._leaves(place, 0) for place in self._places) == 1)
        stays = [k for k, move in enumerate(self._graph.moves) if not move.arcs]
        for place in self._places:
            for k in self._out_of[place] if place not in vehicle.starts else ():
                if k not in stays:  # Staying from the first period on is not to go at all.
                    m.moves[k, 0].fix(0)
            if vehicle.ends is None:
                self._add(self._arrives(place, last) == self._leaves(place, 0))
            elif place not in vehicle.ends:
                self._add(self._arrives(place, last) == 0)
            for t in self._periods[1:]:
                self._add(self._arrives(place, t - 1) == self._leaves(place, t))
        for t in self._periods[1:]:
            for k in stays:
                self._add(m.moves[k, t - 1] <= m.moves[k, t])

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
        if self._graph.by_paths and place not in (self._vehicle.ends or self._vehicle.starts):
            acts = self.model.gathers[place, t] + self.model.sends[place, t]
            self._add(self._arrives(place, t) <= acts)  # Merely to pass is never safer.

    def _nothing_flows_off_the_walk(self, t: int) -> None:
        """(10b) and (16b). It sets out with nothing held."""
        m = self.model
        for k in range(len(self._graph.moves)):
            self._add(m.alive[k, t] <= m.moves[k, t])
            self._add(m.carried[k, t] <= (m.alive[k, t] if t else 0))

    def _survival_and_value_flow(self, place: int, t: int) -> None:
        """(11) to (22), but for the sides that maximising makes hold anyway."""
        m, moves, at = self.model, self._graph.moves, (place, t)
        alive = sum(moves[k].survival * m.alive[k, t] for k in self._into[place])
        held = sum(moves[k].survival * m.carried[k, t] for k in self._into[place])
        held += self._rewards[place] * m.gathering[at]
        self._add(m.gathering[at] <= alive)
        self._add(m.gathering[at] <= self._graph.reach[place] * m.gathers[at])
        self._add(m.sending[at] <= alive)
        self._add(m.sending[at] <= m.sends[at])
        self._add(alive - m.sending[at] <= self._arrives(place, t) - m.sends[at])
        self._add(m.sent[at] <= m.sending[at])
        onward = self._out_of[place] if t < self._periods[-1] else []
        kept = sum(m.carried[k, t + 1] for k in onward)
        self._add(kept + m.sent[at] <= held)
        self._add(kept <= alive - m.sending[at])
        lost = (1 - float(self._network.transmit[place])) * m.sending[at]
        self._add(sum(m.alive[k, t + 1] for k in onward) <= alive - lost)

    def _keeps_its_limits(self) -> None:
        m, service = self.model, self._network.base.service
        moving = [(k, move.uses) for k, move in enumerate(self._graph.moves) if move.uses]
        dwelt = sum(float(service[p]) * m.gathers[p, t] for p in self._pois for t in self._periods)
        for name, rate, limit in self._network.sortie_limits(self._graph.v):
            # Each row is in shares of its limit, since exposures are smaller than tolerances.
            used = rate / (limit or 1.0) * dwelt
            for k, uses in moving:
                share = 2.0 if getattr(uses, name) > limit else getattr(uses, name) / (limit or 1.0)
                used += sum(float(share) * m.moves[k, t] for t in self._periods)
            self._add(used <= 1)
