"""What walks deliver when vehicles are absent, or lost on a leg or in a transmission."""

import math

import numpy as np
from numpy.typing import NDArray

from recon_planner.check.intel import reward_shares, stop_events
from recon_planner.model import Mission, Plan
from recon_planner.model.outcomes import draw_outcomes
from recon_planner.physics.distance import Floats
from recon_planner.simulation.result import Score, Spread
from recon_planner.simulation.scoring import sampled_mean

_STREAM = 1  # Of the seed's children. The wind has the first.


def draw_rewards(mission: Mission, plan: Plan, runs: int, seed: int) -> Floats:
    """The reward that gets home in each run. Plans share a seed's random draws, stop by stop."""
    routes, available = stop_events(mission, plan), draw_outcomes(mission, runs, seed).available
    deliverers: dict[str, list[tuple[str, NDArray[np.uint8]]]] = {}
    for v, vehicle in enumerate(mission.vehicles):
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_STREAM, v)))
        alive, held = available[:, v].copy(), []
        for events in routes.get(vehicle.id, ()):
            leg_draw, send_draw = rng.random((2, runs))
            alive &= leg_draw < events.arrival_chance
            if events.poi:
                held.append(events.poi.id)
            if events.transmit_chance is not None:
                alive &= send_draw < events.transmit_chance
                delivered = np.packbits(alive)
                while held:
                    deliverers.setdefault(held.pop(), []).append((vehicle.id, delivered))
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
    routes = stop_events(mission, plan)
    parts = reward_shares(mission, routes).values()
    fleet = [vehicle.id for vehicle in mission.vehicles]
    low, median, high = np.quantile(drawn, [0.05, 0.5, 0.95], method="inverted_cdf")
    return Score(
        status=plan.status,
        gap=plan.gap,
        routes={v: tuple(p.poi.id for p in routes.get(v, ()) if p.poi) for v in fleet},
        by_vehicle={
            v: math.fsum(poi[v].chance * poi[v].reward for poi in parts if v in poi) for v in fleet
        },
        pois_served=math.fsum(share.chance for poi in parts for share in poi.values()),
        mean=sampled_mean(drawn),
        spread=Spread(
            basis="sampled", standard_deviation=drawn.std(), p05=low, median=median, p95=high
        ),
    )
