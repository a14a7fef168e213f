"""Missions short enough to work out by hand."""

import random

from recon_planner import Mission


def mission(pois, vehicles=({},), depots=(), **fields):
    """A base at the origin. POIs are `id: (x, y)` or `id: (x, y, fields)`, and likewise depots."""

    def places(described):
        return [
            {"id": name, "position": [x, y], **(more[0] if more else {})}
            for name, (x, y, *more) in dict(described).items()
        ]

    return Mission.from_data(
        {
            "depots": places({"base": (0, 0), **dict(depots)}),
            "pois": places(pois),
            "vehicles": [{"id": f"v{k}", "start": "base", **v} for k, v in enumerate(vehicles)],
            **fields,
        }
    )


def scattered(count, seed=0, vehicles=({"max_distance": 250},) * 2, **fields):
    """POIs at random around the base, too many for the fleet to visit."""
    rng = random.Random(seed)
    pois = {
        f"p{k}": (rng.uniform(-50, 50), rng.uniform(-50, 50), {"reward": rng.randint(1, 50)})
        for k in range(count)
    }
    return mission(pois, vehicles, **fields)


def stops(plan, vehicle=0):
    """The ids along one route, with None for a waypoint."""
    return [stop.id for stop in plan.routes[vehicle].stops]


def reasons(plan):
    return {skipped.id: skipped.reason for skipped in plan.skipped}
