"""Decides each free vehicle's route: the one that it has, a new one, or the way to a depot."""

import math
import threading
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from recon_planner.check.verdict import exceeds
from recon_planner.model import Mission
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot, RouteCheck, Routes
from recon_planner.replanning.cycle.residual_solver import Planner, ResidualSolver
from recon_planner.replanning.cycle.return_to_base import (
    DivertPoint,
    EmergencyReturn,
    ReturnPlanner,
    hand_over,
)
from recon_planner.replanning.handover import Handover, Stops
from recon_planner.replanning.threat_budget import overdraws, whole_budget

# Once the routes overdraw the budget, the most of what is left that a vehicle may take before it
# turns. Under the `intel` objective, the most that it may risk.
_MOST_BEFORE = {DivertPoint.AFTER_THE_LEG: 0.05, DivertPoint.SOON: 0.5, DivertPoint.HERE: math.inf}


class Policy(NamedTuple):
    """What a round is asked for."""

    depots: Sequence[str]
    """Those that a vehicle may be sent to."""
    min_gain: float
    polishing: bool
    """Whether it only tries to better a plan for this same state."""


class RouteSelector:
    """`routes` has the very tuple from `FleetSnapshot.onward` for a vehicle that is left alone."""

    def __init__(
        self,
        present: FleetSnapshot,
        policy: Policy,
        pinned: float | None,
        stop: threading.Event,
        planner: Planner,
        options: Mapping[str, Any],
    ) -> None:
        self._present, self._policy, self._stop = present, policy, stop
        self._homeward = ReturnPlanner(present, policy.depots, planner)
        self.solver = ResidualSolver(present, stop, planner, options)
        self.pinned = pinned
        self.routes: dict[str, Stops] | None = {}
        """`None` if nobody is afield and there is no plan."""
        self.handovers: dict[str, Handover] = {}
        self.rescues: dict[str, EmergencyReturn] = {}
        self.as_solved = False
        """Whether the routes are just those of the solver's plan."""
        self.unlinked = False
        """Whether the fleet is called home, as no plan keeps it on the radio."""
        self._old = {name: one.stops for name, one in present.onward.items()}
        self._ways_home: dict[str, Stops] = {}
        self._unfit: set[str] = set()
        self._left: float | None = None

    def make(self) -> None:
        """Do the work. After `stop`, the result means nothing."""
        present, mission = self._present, self._present.mission
        if mission.threats and mission.threat_budget_fraction is not None and self.pinned is None:
            self._pin()
        if (budget := whole_budget(mission, self.pinned)) is not None and mission.threats:
            self._left = max(budget - present.committed, 0.0)
        if not present.free:
            return
        steady = bool(present.afield) or self._policy.polishing
        if steady:
            stale = {name for name, one in present.onward.items() if one.stale}
            self._unfit = stale | present.judge(self._old).unfit
        for name in present.free:
            self._hand_over(name)
        found = next(filter(self._fit, self._candidates()), None)
        if mission.threats and mission.threat_budget_fraction is not None and self.pinned is None:
            self.pinned = self.solver.plan.unconstrained_exposure
        if found is None:
            self.routes = self._without_a_plan() if steady else None
        else:
            self.routes = self._least_upset(found) if steady else found
            self.as_solved = self.routes is found and self.solver.as_stated and not present.afield

    def _pin(self) -> None:
        """A fraction is taken of what is committed, and of what the rest takes with no budget."""
        present = self._present
        if math.isinf(present.committed):
            self._left = 0.0
        elif present.committed or present.afield:
            whole = present.mission.replace(threat_budget_fraction=1)
            free = self.solver.routes(whole, self._all_turning_soon(present.free), {}, None)
            if math.isfinite(ahead := present.exposure(self._old if free is None else free)):
                self.pinned = present.committed + ahead
            else:
                self._left = 0.0

    def _all_turning_soon(self, names: Sequence[str]) -> dict[str, Handover]:
        present = self._present
        return {
            name: hand_over(present, name, DivertPoint.SOON)
            if name in present.afield
            else Handover(present.standings[name].wary(2), (), present.ready)
            for name in names
        }

    def _hand_over(self, name: str) -> None:
        """Find the latest turn that leaves the vehicle a way home. With none, it is rescued."""
        present = self._present
        if name not in present.afield:
            self.handovers |= self._all_turning_soon([name])
            return
        for handover in self._turns(name):
            if name in self._unfit:
                way = self._homeward.way(handover)
                if way is None or name in present.judge({name: way}).unfit:
                    continue
                self._ways_home[name] = way
            self.handovers[name] = handover
            return
        self.rescues[name] = self._homeward.rescue(name, self._left)

    def _turns(self, name: str) -> Iterator[Handover]:
        present, mission = self._present, self._present.mission
        allowed = math.inf
        if self._left is not None and overdraws(present.exposure(self._old), self._left):
            allowed = self._left
        elif mission.objective == "intel" and mission.threat_scale:
            allowed = 1 / mission.threat_scale
        for turn, most in _MOST_BEFORE.items():
            handover = hand_over(present, name, turn)
            pointless = len(handover.kept) - 1 in present.onward[name].stale
            # On the radio, the fleet is planned from its positions at one instant.
            if turn == DivertPoint.AFTER_THE_LEG and (pointless or mission.radio):
                continue
            if (
                turn == DivertPoint.HERE
                or present.exposure({name: handover.kept}) <= most * allowed
            ):
                yield handover

    def _candidates(self) -> Iterator[dict[str, Stops] | None]:
        """The solver's routes, under terms that get looser each time."""
        mission = self._present.mission
        yield from self._solved(mission)
        if self._stop.is_set() or not self._present.afield or self._fit(self._mended()):
            return
        if mission.radio and mission.radio.margin:
            yield from self._solved(mission.replace(radio=mission.radio.replace(margin=0)))
        elif not mission.radio:
            self.handovers |= self._all_turning_soon(list(self.handovers.keys() - self._unfit))
            yield from self._solved(mission)

    def _solved(self, mission: Mission) -> Iterator[dict[str, Stops] | None]:
        fixed = {name: rescue.stops for name, rescue in self.rescues.items()}
        yield self.solver.routes(mission, self.handovers, fixed, self._left)
        # A route that holds to the last metre may fail the wider margins of a new one.
        if (stuck := self.solver.stuck - self._unfit) and not self._stop.is_set():
            others = {name: one for name, one in self.handovers.items() if name not in stuck}
            fixed |= {name: self._old[name] for name in stuck}
            yield self.solver.routes(mission, others, fixed, self._left)

    def _fit(self, routes: Routes | None) -> RouteCheck | None:
        """The judgement on routes that break no rule."""
        if routes is None or overdraws(self._present.exposure(routes), self._left):
            return None
        judged = self._present.judge(routes)
        return None if judged.clash or judged.unfit - self.rescues.keys() else judged

    def _mended(self) -> dict[str, Stops]:
        """Everyone carries on who can, and the others go home or stay there."""
        routes = self._old | {name: self._ways_home.get(name, ()) for name in self._unfit}
        return routes | {name: rescue.stops for name, rescue in self.rescues.items()}

    def _without_a_plan(self) -> dict[str, Stops]:
        present = self._present
        if self._fit(mended := self._mended()):
            return mended
        self.unlinked = bool(present.mission.radio) and present.judge(mended).clash
        routes: dict[str, Stops] = dict.fromkeys(present.free, ())
        for name in self.handovers.keys() & present.afield:
            handover = next(self._turns(name))
            if name in self._unfit:
                handover = self.handovers[name]
            if way := self._homeward.way(handover, None if self._left is None else 0.0):
                routes[name], self.handovers[name] = way, handover
            else:
                self.rescues[name] = self._homeward.rescue(name, self._left)
        return routes | {name: rescue.stops for name, rescue in self.rescues.items()}

    def _least_upset(self, found: dict[str, Stops]) -> dict[str, Stops]:
        """The old routes, or as many of them as will do, unless the new ones gain enough."""
        best = self._present.judge(found)
        for routes in self._calmer_than(found):
            judged = self._fit(routes)
            if routes and judged and not self._gains(best, judged, self._policy.min_gain):
                return routes
        return found

    def _calmer_than(self, found: dict[str, Stops]) -> Iterator[dict[str, Stops] | None]:
        """Other routes, those that change least first."""
        sound = {name: old for name, old in self._old.items() if name not in self._unfit}
        calm, busier = found | sound, found | {name: old for name, old in sound.items() if old}
        judged = self._fit(calm)
        # Sending a vehicle that has no route upsets nobody, so any gain will do for that.
        other = self._fit(busier) if busier != calm and not self._policy.polishing else None
        if other and (judged is None or self._gains(other, judged, 0.0)):
            yield busier
        elif judged:
            yield calm
        elif not self._present.mission.radio:
            yield self._repaired(sound)
        yield found | {v: old for v, old in sound.items() if _errands(old) == _errands(found[v])}

    def _repaired(self, sound: Routes) -> dict[str, Stops] | None:
        """New routes only for those that must change, and for those that have none."""
        present = self._present
        taken = {name: present.exposure({name: old}) for name, old in sound.items() if old}
        if overdraws(present.exposure(self._old), self._left):
            while taken and sum(taken.values()) > (self._left or 0.0) / 2:
                del taken[max(taken, key=taken.__getitem__)]
        fixed = {name: sound[name] for name in taken}
        free = {name: one for name, one in self.handovers.items() if name not in fixed}
        rescued = {name: rescue.stops for name, rescue in self.rescues.items()}
        if not fixed:
            return None
        return self.solver.briefly().routes(present.mission, free, fixed | rescued, self._left)

    def _gains(self, new: RouteCheck, old: RouteCheck, share: float) -> bool:
        if new.required != old.required:
            return new.required > old.required
        sign = -1 if self._present.mission.objective == "cost" else 1
        return exceeds(sign * new.value, sign * old.value + share * abs(old.value))


def _errands(stops: Stops) -> list[str]:
    return [stop.id for stop in stops if stop.id]
