"""The bound that knows the link: of a mission, and of the plans whose relays move as one's do."""

import math
import random

import numpy as np
from coupled_missions import RADIO, coupled_motion_mission, random_coupled_mission, relayed
from random_missions import ALL_RULES, TERRAIN_RULES

from recon_planner import Plan
from recon_planner.check.radio import Trajectory
from recon_planner.exact.coupled.bound.generation import Generation
from recon_planner.exact.coupled.bound.node import Limit, consequences
from recon_planner.exact.coupled.bound.problem import INTERVALS, Problem
from recon_planner.exact.coupled.bound.scope import clock_of
from recon_planner.exact.coupled.bound.support import DIRECTIONS
from recon_planner.exact.coupled.bound.tree import Tree
from recon_planner.network.coupled.layout import Layout


def timed_mission(seed, most_pois=6):
    """A mix of rules, with deadlines or else only batteries. One in three has motions."""
    rules, rng = (ALL_RULES | TERRAIN_RULES) - {"risk"}, random.Random(f"timed {seed}")
    if seed % 3:
        mission = random_coupled_mission(seed, rules, most_pois)
    else:
        mission = coupled_motion_mission(seed, rules=rules).replace(merge_radius=0)
    fleet, depots = mission.vehicles, mission.depots
    if seed % 6 == 1:
        fleet = [
            v.replace(kind="air", range=rng.uniform(80, 200), max_duration=None) for v in fleet
        ]
        depots = [depot.replace(refuel=False) for depot in depots]
    else:
        fleet = [v.replace(max_duration=rng.uniform(100, 300) / v.speed) for v in fleet]
    return mission.replace(vehicles=fleet, depots=depots)


def bound_of(mission, nodes=200):
    bounds = []
    Tree(Layout.of(mission), bounds.append).run(math.inf, nodes)
    return bounds[-1]


def bound_along(layout, plan):
    """With each relay held to its path in the plan. No node that has the plan is narrower."""
    mission, problem, limits = layout.mission, Problem(layout), []
    routes, take_off = {r.vehicle: r.stops for r in plan.routes}, clock_of(layout).take_off
    for r, v in enumerate(layout.relays):
        times = problem.interval * np.arange(INTERVALS + 1)
        if stops := routes.get(mission.vehicles[v].id):
            shift = 0.0 if take_off is None else stops[0].departure - take_off
            path = Trajectory(stops).positions(times + shift)
        else:
            path = [mission.depots[layout.network.fleet[v].starts[0]].position] * len(times)
        extents = np.subtract(path, mission.radio.station)[:, :2] @ DIRECTIONS.T
        limits += [Limit(r, *index, extent) for index, extent in np.ndenumerate(extents)]
    _, windows, floors = consequences(problem, limits)
    generation = Generation(problem)
    none = [np.empty((0, generation.width), int)] * len(problem.groups)
    bound = generation.solve(windows, floors, none, -math.inf, math.inf).bound
    return bound if mission.maximises else -bound


def planted(seed, steps=8):
    """A mission and a plan that serves all of it, at full speed and at the edge of the link.

    The fleet wanders outwards and comes back the same way. POIs are put where and when it passes.
    """
    rng = np.random.default_rng(seed)
    relays, tracks = 1 + seed % 2, [np.zeros((3 + seed % 2, 2))]

    def is_linked(v, a, b):
        def near(offsets, reach):
            return np.linalg.norm(offsets, axis=1).max() <= reach

        hubs = (r for r in range(min(v, relays)) if near([a[r], b[r]], 10))
        return near([a[v], b[v]], 10) or any(near([a[v] - a[r], b[v] - b[r]], 6) for r in hubs)

    for _ in range(steps):
        before, after = tracks[-1], tracks[-1].copy()
        for v in range(len(before)):
            angles = rng.uniform(0, math.tau, 3 if v < relays else 30)
            moves = [*(3 * np.column_stack([np.cos(angles), np.sin(angles)]))]
            moves.sort(key=lambda move: -np.linalg.norm(before[v] + move))
            for move in [*moves, *(after[:v] - before[:v]), 0]:
                after[v] = before[v] + move
                if is_linked(v, before, after):
                    break
        if all(is_linked(v, before, after) for v in range(len(before))):
            tracks.append(after)
    tracks += tracks[-2::-1]
    pois, routes = [], []
    for v, track in enumerate(np.swapaxes(tracks, 0, 1).tolist()):
        stops = []
        for k, at in enumerate(track):
            stop = {"kind": "waypoint", "position": [*at, 0], "arrival": 3 * k, "departure": 3 * k}
            if k in (0, len(track) - 1):
                stop |= {"kind": "depot", "id": "base"}
            elif k % 3 == v % 3:
                stop |= {"kind": "poi", "id": f"p{len(pois)}"}
                strip = [track[k + 1]] * int(rng.random() < 0.3 and track[k + 1] != at)
                pois.append({"position": at, "window": [3 * k] * 2, "line": strip, "sensor": None})
            stops.append(stop)
        routes.append({"vehicle": f"v{v}", "stops": stops})
    vehicle = {"start": "base", "max_duration": 3 * len(tracks) - 3}
    fleet = [vehicle | {"id": f"v{v}", "relay": v < relays} for v in range(len(routes))]
    mission = relayed(pois, vehicles=fleet, radio=RADIO | {"relay_range": 6})
    return mission, Plan.model_validate(
        {"status": "feasible", "value": len(pois), "routes": routes}
    )
