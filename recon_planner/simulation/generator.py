"""Seeded missions after Venkatachalam and Smereka.

Their "UV mission planning under uncertainty in vehicles' availability" gives neither the positions
of the depots, nor the distance cap, nor the rewards of a third vehicle. Those are ours.
"""

import itertools
import math
import random

from recon_planner.model import InputError, Mission

RANGE_FACTORS = (2.25, 2.5, 2.75, 3.0)
_SIDE = 100.0
_BASE = (50.0, 50.0)
_STATIONS = ((25.0, 25.0), (25.0, 75.0), (75.0, 25.0), (75.0, 75.0))
_CAP_IN_RANGES = 1.25
_MOST_POIS = 10_000


def paper_mission(pois: int, seed: int, availability: float = 0.75, vehicles: int = 2) -> Mission:
    """A mission whose last vehicle earns most, and is available with the chance `availability`.

    Only `pois` and `seed` decide the places, the range and the rewards.
    """
    if not 1 <= pois <= _MOST_POIS:
        raise InputError(f"pois: must be from 1 to {_MOST_POIS}, but is {pois}")
    if vehicles not in (2, 3):
        raise InputError(f"vehicles: must be 2 or 3, but is {vehicles}")
    # Python promises the same stream in every release for `random()` alone, so only it is used.
    chance = random.Random(f"{pois}/{seed}").random
    points = [(_SIDE * chance(), _SIDE * chance()) for _ in range(pois)]
    factor = RANGE_FACTORS[int(chance() * len(RANGE_FACTORS))]
    pairs = itertools.combinations([_BASE, *_STATIONS, *points], 2)
    fuel = factor * max(itertools.starmap(math.dist, pairs))

    def poorly_equipped() -> list[float]:
        blind = set(sorted(range(pois), key=lambda _: chance())[: pois // 2])
        return [0.0 if k in blind else 150 * chance() for k in range(pois)]

    well_equipped = [170 * chance() for _ in range(pois)]
    earnings = [*(poorly_equipped() for _ in range(vehicles - 1)), well_equipped]
    rewards = {f"uv{v + 1}": earned for v, earned in enumerate(earnings)}
    limits = {"start": "base", "range": fuel, "max_distance": _CAP_IN_RANGES * fuel}
    fleet = [{"id": name, **limits} for name in rewards]
    fleet[-1]["availability"] = availability
    stations = [
        {"id": f"s{k + 1}", "position": position, "refuel": True}
        for k, position in enumerate(_STATIONS)
    ]
    depots = [{"id": "base", "position": _BASE}, *stations]
    sites = [
        {"id": f"p{k + 1}", "position": point, "rewards": {v: rewards[v][k] for v in rewards}}
        for k, point in enumerate(points)
    ]
    name = f"paper-{pois}x{vehicles}-seed{seed}"
    return Mission.from_data({"name": name, "depots": depots, "pois": sites, "vehicles": fleet})
