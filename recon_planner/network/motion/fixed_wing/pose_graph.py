"""The level paths between a set of poses: direct, or through others where that is better."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Mission, Vehicle
from recon_planner.model.flight import cruise_level, ground_turn_radius
from recon_planner.network.motion.fixed_wing import dubins
from recon_planner.network.motion.fixed_wing.dubins import EXPOSURE, FUEL, LENGTH, LOW, Airspace
from recon_planner.network.pathfinding.links import Trees, tree_totals
from recon_planner.network.pathfinding.path_batch import Flags, Ints
from recon_planner.network.pathfinding.threats import CostModel, Threats
from recon_planner.network.pathfinding.walls import Walls
from recon_planner.physics.distance import Floats

_BULGE = 0.005  # In radii: by how much an arc lies outside its chords, and a little more.
_HOP = 1e-6  # Metres. It keeps a chain from going round poses that coincide.


def walls_for(mission: Mission, vehicle: Vehicle) -> Walls:
    """What its chords must not cross, for its arcs to keep the clearance."""
    clearance = mission.clearance + _BULGE * ground_turn_radius(mission, vehicle)
    return Walls(mission.model_copy(update={"clearance": clearance}), vehicle)


def airspace(mission: Mission, vehicle: Vehicle, walls: Walls) -> Airspace:
    """Level at z = 0, with each threat as near in height as it can be to any flight.

    Over an `elevation`, paths have their true heights, and so have the threats.
    """
    threats, level = Threats(mission), cruise_level(mission, vehicle)
    heights = [max(z, level) for poi in mission.pois for *_, z in poi.strip]
    heights += [max(depot.position[2], level) for depot in mission.depots]
    table = threats.table.copy()
    table[2] -= 0.0 if mission.elevation else table[2].clip(min(heights), max(heights))
    wind, winds = mission.wind, np.empty((0, 2))
    if wind and wind.speed:
        speeds = (wind.speed, *wind.reserve_speeds)[: 3 if wind.max_dry_chance else 1]
        winds = np.outer(speeds, wind.velocity) / wind.speed / vehicle.speed
    radius, model = ground_turn_radius(mission, vehicle), CostModel(table, len(threats), 0.0)
    crosswind = bool(wind and wind.rule == "triangle")
    return Airspace(radius, walls.index, model, threats.sampled, winds, crosswind)


class PoseGraph(NamedTuple):
    """Tree 0 has the paths of least fuel. Each further tree puts a higher price on exposure."""

    poses: Floats
    radius: float
    words: NDArray[np.int8]
    trees: Trees
    """Empty if every path is direct."""

    @classmethod
    def of(
        cls,
        air: Airspace,
        poses: Floats,
        roomy: Flags,
        allowed: Flags,
        via: Ints,
        trees: int,
        connect: Callable[[NDArray[np.int8], Floats], None] | None = None,
    ) -> tuple["PoseGraph", Floats]:
        """The graph, and its totals by figure, tree, origin and target. Unused figures are cut.

        `connect` takes the place of `dubins.connect`, for paths that are not level.
        """
        figures = EXPOSURE if air.threats.size else LOW if len(air.winds) > 1 else FUEL
        plain = not (len(air.winds) or air.threats.size or connect)
        tables = np.full((1 + (LENGTH if plain else figures), *allowed.shape), np.inf)
        words = allowed.astype(np.int8) - np.int8(1)
        if connect:
            connect(words, tables)
        else:
            dubins.connect(air, poses, roomy, words, tables, _scratch())
        graph = cls(poses, air.radius, words, np.empty((0, 0, 0), np.int32))
        if not len(via):
            return graph, tables[:, None]
        fuel = tables[LENGTH if plain else FUEL]
        prices = _prices(fuel, tables[EXPOSURE], trees - 1) if air.threats.size else []
        costs = (fuel, *(fuel + price * tables[EXPOSURE] for price in prices))
        graph = graph._replace(trees=np.array([_tree(cost + _HOP, via) for cost in costs]))
        return graph, np.array([tree_totals(graph.trees, table) for table in tables])

    def chain(self, tree: int, origin: int, target: int) -> list[int]:
        """The poses from one to the other, both included."""
        chain = [target]
        while self.trees.size and 0 <= (previous := self.trees[tree, origin, chain[-1]]) != origin:
            chain.append(int(previous))
        return [origin, *chain[::-1]]

    def points(self, chain: list[int]) -> list[Floats]:
        """For each hop, its points after the first, in the columns of `dubins`. At least one."""
        hops = []
        for i, j in itertools.pairwise(chain):
            points, word = np.zeros((dubins.MOST_POINTS, 4)), max(int(self.words[i, j]), 0)
            count = dubins.trace(self.poses[i], self.poses[j], self.radius, word, points)
            hops.append(points[min(count - 1, 1) : count])
        return hops


def warm_up(mission: Mission) -> None:
    """Call each kernel once, on one pose."""
    vehicle, poses = mission.vehicles[0], np.zeros((1, 3))
    plain = mission.model_copy(update={"keep_in": (), "keep_out": (), "map": None, "wind": None})
    air = airspace(plain, vehicle, walls_for(plain, vehicle))._replace(radius=1.0)
    allowed = np.ones((1, 1), bool)
    graph, _ = PoseGraph.of(air, poses, allowed[0], allowed, np.zeros(1, np.int64), 1)
    graph.points([0, 0])


def _scratch() -> Floats:
    return np.zeros((dubins.MOST_POINTS + 2, dubins.WORDS))


def _tree(cost: Floats, via: Ints) -> Trees:
    np.fill_diagonal(cost, 0.0)
    previous = np.where(np.isfinite(cost), np.arange(len(cost))[:, None], -1).astype(np.int32)
    np.fill_diagonal(previous, -1)
    dubins.chain(cost, via, previous)
    return previous


def _prices(fuel: Floats, exposure: Floats, count: int) -> list[float]:
    """From one that spares only the worst exposure to one at which little else counts."""
    counts = (fuel < math.inf) & (fuel > 0) & (exposure > 0)
    if not (count and counts.any()):
        return []
    low, high = np.quantile(fuel[counts] / exposure[counts], [0.1, 0.9])
    return list(np.geomspace(high * 3, low / 3, count)[::-1])
