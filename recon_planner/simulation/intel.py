"""What walks deliver when vehicles are absent, or lost on a leg or in a transmission."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from recon_planner.check.intel import Passage, passages, shares
from recon_planner.check.threats import leg_exposures
from recon_planner.model import Mission, Plan
from recon_planner.model.outcomes import draw
from recon_planner.physics.distance import Floats
from recon_planner.simulation.result import Exposure, Score, Spread
from recon_planner.simulation.scoring import sampled_mean

_STREAM = 1  # Of the seed's children. The wind has the first.


def draw_rewards(mission: Mission, plan: Plan, runs: int, seed: int) -> Floats:
    """The reward that gets home in each run. Plans share the luck of a seed, stop by stop."""
    routes, present = passages(mission, plan), draw(mission, runs, seed).present
    deliverers: dict[str, list[tuple[str, NDArray[np.uint8]]]] = {}
    for v, vehicle in enumerate(mission.vehicles):
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM, v)))
        alive, held = present[:, v].copy(), []
        for passage in routes.get(vehicle.id, ()):
            on_the_leg, on_the_air = rng.random((2, runs))
            alive &= on_the_leg < passage.arrives
            if passage.gathers:
                held.append(passage.gathers.id)
            if passage.sends is not None:
                alive &= on_the_air < passage.sends
                got_through = np.packbits(alive)
                while held:
                    deliverers.setdefault(held.pop(), []).append((vehicle.id, got_through))
    total = np.zeros(runs)
    for poi in (poi for poi in mission.pois if poi.id in deliverers):
        copies = [
            poi.reward_for(name) * np.unpackbits(bits, count=runs)
            for name, bits in deliverers[poi.id]
        ]
        total += np.max(copies, axis=0)
    return total


def score(mission: Mission, plan: Plan, drawn: Floats) -> Score:
    """Describe a plan, given what it delivers in the draws."""
    routes = passages(mission, plan)
    parts = shares(mission, routes).values()
    fleet = [vehicle.id for vehicle in mission.vehicles]
    low, median, high = np.quantile(drawn, [0.05, 0.5, 0.95], method="inverted_cdf")
    return Score(
        status=plan.status,
        gap=plan.gap,
        routes={v: tuple(p.gathers.id for p in routes.get(v, ()) if p.gathers) for v in fleet},
        by_vehicle={
            v: math.fsum(poi[v].chance * poi[v].reward for poi in parts if v in poi) for v in fleet
        },
        pois_served=math.fsum(share.chance for poi in parts for share in poi.values()),
        mean=sampled_mean(drawn),
        spread=Spread(
            basis="sampled", standard_deviation=drawn.std(), p05=low, median=median, p95=high
        ),
        exposure=_exposure(mission, plan, routes) if mission.threats else None,
    )


def _exposure(
    mission: Mission, plan: Plan, routes: Mapping[str, Sequence[Passage]]
) -> Exposure | None:
    """A leg counts whole if the vehicle sets out on it."""
    fleet = {vehicle.id: vehicle for vehicle in mission.vehicles}
    planned = expected = 0.0
    for route in plan.routes:
        legs = leg_exposures(mission, route.stops)
        if math.isinf(planned := planned + float(legs.sum())):
            return None
        leaves = [p.arrives * (1.0 if p.sends is None else p.sends) for p in routes[route.vehicle]]
        expected += mission.presence(fleet[route.vehicle]) * float(np.cumprod(leaves[:-1]) @ legs)
    return Exposure(planned=planned, expected=expected)
