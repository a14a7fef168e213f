"""What the ground of an `elevation` makes of a fixed wing's poses, laps and strips."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Mission, Vehicle
from recon_planner.network.elevation.following import Follower, followed, scratch
from recon_planner.network.elevation.going_round import lattice, surroundings
from recon_planner.network.elevation.legs import strip_bands
from recon_planner.network.legs import PathVertex
from recon_planner.network.motion.fixed_wing import over_ground
from recon_planner.network.motion.fixed_wing.dubins import ARC, HEADING, Airspace
from recon_planner.network.motion.fixed_wing.over_ground import HEIGHT, POINT_Z, Workspace
from recon_planner.network.motion.fixed_wing.sections import Aircraft
from recon_planner.network.motion.headings import even_headings
from recon_planner.network.motion.wing_levels import levels_with_room
from recon_planner.network.parts import Parts
from recon_planner.network.pathfinding.path_batch import Flags, lengths
from recon_planner.physics.distance import Floats
from recon_planner.physics.elevation import Patch, ground_of
from recon_planner.physics.geometry import Point

_NODES, _HEADINGS = 64, 6
_STEPS_APART = 2.3  # Of the lattice: the longest hop to or from it.
_NEAREST = 30  # Places, to which there is a direct path. Others are reached through the lattice.


class Relief(NamedTuple):
    """The poses of a `PoseGraph` with their heights, in the columns of `over_ground`."""

    aircraft: Aircraft
    air: Airspace
    patch: Patch
    wing: Follower
    poses: Floats

    @classmethod
    def of(
        cls, mission: Mission, vehicle: Vehicle, air: Airspace, poses: Floats, z: Sequence[float],
        under_way: Sequence[int],
    ) -> "Relief":  # fmt: skip
        """`z` is that of the first poses. Only those `under_way` may be outside the band."""
        ground, aircraft = ground_of(mission), Aircraft.of(mission, vehicle)
        assert ground
        wing = Follower.of(mission, vehicle)
        rates = {"per_climb": 1 / aircraft.climb_rate, "per_descent": 1 / aircraft.descent_rate}
        wing = wing._replace(pace=wing.pace._replace(**rates))
        heights = np.append(z, levels_with_room(mission, vehicle, poses[len(z) :], orbits=False))
        above = (heights - ground.heights(*poses.T[:2]))[list(under_way)]
        outside = np.zeros(len(poses))
        outside[list(under_way)] = np.nan_to_num(above - above.clip(wing.low, wing.high))
        low, high = poses.min(axis=0) - 4 * air.radius, poses.max(axis=0) + 4 * air.radius
        patch = ground.patch((*low[:2], *high[:2]))
        return cls(aircraft, air, patch, wing, np.column_stack([poses, heights, outside]))

    @property
    def heights(self) -> Floats:
        """By pose: its z."""
        return self.poses[:, HEIGHT]

    def connect(self, codes: NDArray[np.int8], tables: Floats) -> None:
        """As `dubins.connect`."""
        over_ground.connect(*self[1:], codes, tables, Workspace.around(*scratch()))

    def hops(self, chain: Sequence[int], codes: NDArray[np.int8]) -> list[list[PathVertex]]:
        """By hop of a chain: at least one vertex, of infinite fuel if there is no path."""
        hops, work = [], Workspace.around(*scratch())
        for i, j in itertools.pairwise(chain):
            start, end, code = self.poses[i], self.poses[j], int(codes[i, j])
            count = over_ground.hop(*self[1:4], start, end, code, work) if code >= 0 else -1
            hops.append(self._vertices(work.flown, count, (*end[:2], end[HEIGHT]), end[HEADING]))
        return hops

    def along(self, mission: Mission, a: Point, b: Point, pose: int) -> list[PathVertex]:
        """Of a straight part of a strip, which begins in this pose."""
        heading = self.poses[pose, HEADING]
        work, ends = Workspace.around(*scratch()), np.zeros((2, 6))
        ends[:, [0, 1, POINT_Z]], ends[:, HEADING], ends[1, ARC] = (
            (a, b),
            heading,
            math.dist(a[:2], b[:2]),
        )
        (band,) = strip_bands(mission, self.wing, np.array([[a, b]]))
        count = over_ground.straight(*self[1:4], ends, band, work)
        return self._vertices(work.flown, count, b, heading)

    def are_in_band(self, mission: Mission, laps: Floats) -> Flags:
        """By level lap, whose points are on the second axis."""
        ground, chords = ground_of(mission), laps.shape[1] - 1
        assert ground
        a, b = laps[:, :-1].reshape(-1, 3), laps[:, 1:].reshape(-1, 3)
        leg = np.arange(len(a)) // chords
        parts = followed(
            ground, self.wing, Parts(leg, a, b, lengths(a, b), leg), laps[:, [0, 0], 2]
        )
        leaves = parts.leg[np.abs(parts.end[:, 2] - laps[parts.leg, 0, 2]) > 1e-9]
        return np.isin(np.arange(len(laps)), np.setdiff1d(parts.leg, leaves))

    def _vertices(self, rows: Floats, count: int, end: Point, heading: float) -> list[PathVertex]:
        if count > 1:
            return self.aircraft.through(rows[:count, [0, 1, POINT_Z]], rows[1:count])
        (x, y, z), fuel = map(float, end), 0.0 if count == 1 else math.inf
        return [PathVertex((x, y, z), None, 0.0, fuel, fuel, math.remainder(heading, math.tau))]


def warm_up(air: Airspace, patch: Patch, wing: Follower) -> None:
    """Call each kernel once, on one pose."""
    poses, work = np.zeros((2, 6)), Workspace.around(*scratch())
    over_ground.connect(
        air, patch, wing, poses[:0], np.empty((0, 0), np.int8), np.empty((0, 0, 0)), work
    )
    over_ground.hop(air, patch, wing, poses[0], poses[0], 0, work)
    over_ground.straight(air, patch, wing, poses, poses, work)


def among(mission: Mission, poses: Floats, others: Floats) -> Floats:
    """Those of the others that are around these poses, over known ground."""
    ground = ground_of(mission)
    assert ground
    bounds = surroundings(ground, poses)
    others = others[((bounds[:2] <= others[:, :2]) & (others[:, :2] <= bounds[2:])).all(axis=1)]
    return np.asarray(others[np.isfinite(ground.heights(*others.T[:2]))])


def lattice_poses(mission: Mission, poses: Floats, radius: float) -> tuple[Floats, float]:
    """Poses around these, through which a hill can be gone round, and their longest hop."""
    ground = ground_of(mission)
    assert ground
    known, (low, high) = surroundings(ground, poses), (poses.min(axis=0), poses.max(axis=0))
    margin = (high - low)[:2].max() / 4 + 2 * radius
    low, high = np.maximum(low[:2] - margin, known[:2]), np.minimum(high[:2] + margin, known[2:])
    nodes, step = lattice((*low, *high), _NODES), math.sqrt((high - low).prod() / _NODES)
    nodes = nodes[np.isfinite(ground.heights(*nodes.T))]
    headings = np.tile(even_headings(_HEADINGS), len(nodes))
    return np.column_stack([nodes.repeat(_HEADINGS, axis=0), headings]), _STEPS_APART * step


def worth_joining(
    poses: Floats, at_pois: list[int], first_of_lattice: int, longest: float
) -> Flags:
    """By two poses. Each path's profile takes time, and few long ones are ever flown."""
    spots, spot = np.unique(poses[:, :2], axis=0, return_inverse=True)
    spot, apart = spot.ravel(), lengths(spots[:, None], spots)
    reach, pois = np.full(len(spots), np.inf), np.unique(spot[at_pois])
    if len(pois) > 2 * _NEAREST:
        reach[pois] = np.sort(apart[np.ix_(pois, pois)], axis=1)[:, _NEAREST]
    reach, apart = reach[spot], apart[np.ix_(spot, spot)]
    worth = apart <= np.maximum(reach[:, None], reach)
    worth[first_of_lattice:] = apart[first_of_lattice:] <= longest
    worth[:, first_of_lattice:] = apart[:, first_of_lattice:] <= longest
    return np.asarray(worth)
