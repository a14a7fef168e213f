"""The tables of a fixed wing's legs. None says less than its vertices take."""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Depot, Mission, Poi, Threat, Vehicle
from recon_planner.model.under_way import Anchor
from recon_planner.network.cruise import Costs
from recon_planner.network.legs import Legs
from recon_planner.network.motion.fixed_wing import turning_points
from recon_planner.network.motion.fixed_wing.dubins import ARC, EXPOSURE, FUEL, HIGH, LENGTH, LOW
from recon_planner.network.motion.fixed_wing.paths import FixedWingPaths
from recon_planner.network.motion.fixed_wing.pose_graph import PoseGraph, airspace, walls_for
from recon_planner.network.motion.fixed_wing.sections import Aircraft
from recon_planner.network.motion.fixed_wing.terminals import Terminal, Terminals, straight_part
from recon_planner.network.motion.headings import Copies
from recon_planner.network.motion.heights import flattened, is_under_way
from recon_planner.network.pathfinding.leg_selection import select_legs
from recon_planner.network.pathfinding.links import usable_links
from recon_planner.network.pathfinding.path_batch import Flags, Ints
from recon_planner.physics.distance import Floats
from recon_planner.physics.exposure import exposure
from recon_planner.physics.orbit import LAP, lap_points, lap_seconds

if TYPE_CHECKING:
    from recon_planner.network.motion.fixed_wing.relief import Relief

_FIGURES = EXPOSURE + 1
_CELLS_PER_CHUNK = 100_000
_FEW_POSES = 250
_MOST = 0.5


def fixed_wing_legs(
    mission: Mission, vehicle: Vehicle, places: Sequence[Depot | Poi], copies: Copies
) -> Legs:
    """Between the copies of these places."""
    return _Builder(mission, vehicle, places, copies).legs()


class _Builder:
    def __init__(
        self, mission: Mission, vehicle: Vehicle, places: Sequence[Depot | Poi], copies: Copies
    ) -> None:
        self._mission, self._aircraft = mission, Aircraft.of(mission, vehicle)
        self._vehicle, self._walls = vehicle, walls_for(mission, vehicle)
        self._air = air = airspace(mission, vehicle, self._walls)
        self._lap = lap_seconds(mission, vehicle, air.radius)
        self._places = [places[original] for original in copies.original]
        self._terminals = terminals = Terminals(mission, vehicle, places, copies)
        extra = np.empty((0, 3))
        if mission.links is None:
            extra = turning_points.beside_zones(mission, air.radius)
            if air.threats.size and mission.detours.method != "none":
                extra = np.vstack([extra, turning_points.beside_threats(mission, air.radius)])
            extra = extra[self._walls.admits(extra)]
        self._relief: Relief | None = None
        if mission.elevation:
            self._connect_over_ground(places, extra)
        else:
            self._connect(np.vstack([terminals.poses, extra]))

    def _connect(self, poses: Floats, wanted: Flags | bool = True) -> None:
        """Find the laps at these poses, and the paths between those of them that are wanted."""
        mission, terminals, air = self._mission, self._terminals, self._air
        via = np.arange(len(terminals.poses), len(poses))
        via = via if mission.links is None else np.array(terminals.overhead, dtype=np.int64)
        trees = 1 if mission.detours.method == "none" else mission.detours.legs
        self._orbits, self._laps, roomy = self._clear_laps(poses)
        allowed, connect = self._allowed(poses) & wanted, self._relief and self._relief.connect
        self._graph, self._level = PoseGraph.of(air, poses, roomy, allowed, via, trees, connect)

    def _connect_over_ground(self, places: Sequence[Depot | Poi], extra: Floats) -> None:
        """A lattice takes most of a small mission's time, so that first tries to do without."""
        from recon_planner.network.motion.fixed_wing import relief

        mission, terminals, own = self._mission, self._terminals, np.array(self._terminals.poses)
        owners = [places[owner] for owner in terminals.owners]
        under_way = [k for k, place in enumerate(owners) if is_under_way(mission, place)]
        over = partial(relief.Relief.of, mission, self._vehicle, self._air)
        poses = np.vstack([own, relief.among(mission, own, extra)])
        if mission.links is not None or len(own) <= _FEW_POSES:
            self._relief = over(poses, terminals.heights, under_way)
            self._connect(poses)
            if mission.links is not None or self._is_well_connected(under_way):
                return
        more, longest = relief.lattice_poses(mission, own, self._air.radius)
        poses, count = np.vstack([poses, more]), len(poses)
        at_pois = [k for k, place in enumerate(owners) if type(place) is Poi]
        self._relief = over(poses, terminals.heights, under_way)
        self._connect(poses, relief.worth_joining(poses, at_pois, count, longest))

    def _is_well_connected(self, under_way: Sequence[int]) -> bool:
        """Whether most of the paths exist that lead from each place to each other."""
        terminals = self._terminals
        owners, admitted = np.array(terminals.owners), self._walls.admits(np.array(terminals.poses))
        starts, targets = (
            np.array([one.pose for one in each if admitted[one.pose]], int)
            for each in (terminals.exits, terminals.entries)
        )
        targets = np.setdiff1d(targets, np.array(under_way, int))
        pairs = (owners[starts, None] * len(owners) + owners[targets]).ravel()
        exist = np.isfinite(self._level[LENGTH, 0, starts[:, None], targets]).ravel()
        return bool((np.bincount(pairs, exist) >= _MOST * np.bincount(pairs)).all())

    def legs(self) -> Legs:
        terminals, depots, count = self._terminals, len(self._mission.depots), len(self._places)
        exits, entries = [self._with_strip(one) for one in terminals.exits], terminals.entries
        leaving, entering = (np.array([*map(self._figures, ends)]).T for ends in (exits, entries))
        leaving[:, -(count - depots) or len(exits) :] += self._staying(entries, depots)
        by_tree = [
            self._by_place(self._joined(tree, exits, leaving, entering), exits, entries)
            for tree in range(self._level.shape[1])
        ]
        tables, from_depots, to_depots = (np.stack(each) for each in zip(*by_tree, strict=True))
        tables, tree = self._choices(tables)
        owners = terminals.owners if self._mission.links is not None else ()
        passed = {pose: owners[pose] for pose in terminals.overhead if owners}
        paths = FixedWingPaths(
            self._aircraft,
            self._graph,
            exits,
            entries,
            tree,
            from_depots,
            to_depots,
            self._orbits,
            passed,
            self._relief,
        )
        orbit = np.full(count, np.nan)
        for entry in entries:
            orbit[entry.place] = self._orbits[entry.pose]
        return Legs.of(
            self._costs(tables),
            np.nan_to_num(tables[EXPOSURE], posinf=0.0) if len(tables) > EXPOSURE else None,
            paths=paths,
            depots=depots,
            metric=False,
            symmetric=False,
            has_motion=True,
            orbit=orbit,
        )

    def _allowed(self, poses: Floats) -> Flags:
        """By two poses: whether one Dubins path may join them."""
        spots, spot = np.unique(poses[:, :2], axis=0, return_inverse=True)
        admitted = self._walls.admits(spots)[spot.ravel()]
        allowed = admitted[:, None] & admitted
        if self._mission.links is not None:
            positions = np.array([place.position for place in self._mission.places])
            level, owners = flattened(self._mission), self._terminals.owners
            linked = np.isfinite(usable_links(level, positions, self._vehicle)[0])
            np.fill_diagonal(linked, False)
            allowed &= linked[np.ix_(owners, owners)]
        return np.asarray(allowed)

    def _clear_laps(self, poses: Floats) -> tuple[Floats, Floats, Flags]:
        """By pose: the signed radius of its safer clear lap, or NaN; that lap's figures; and
        whether the laps to both sides are clear."""
        air, sides = self._air, []
        threats = [Threat(id="t", position=t[:3], strength=t[3]) for t in air.threats.threats.T]
        for orbit in (air.radius, -air.radius):
            points = lap_points(poses * (1, 1, 0), poses[:, 2], orbit)
            if self._relief:
                points[..., 2] = self._relief.heights[:, None]
            a, b = points[:, :-1], points[:, 1:]
            level = self._aircraft.level_figures(a, b, air.radius * LAP[1])
            exposed = exposure(threats, self._mission.exposure_rule, a, b)
            figures = np.concatenate([level, exposed[None]]).sum(axis=-1)
            clear = self._walls.clear(a.reshape(-1, 3), b.reshape(-1, 3)).reshape(len(poses), -1)
            if self._relief:
                clear[~self._relief.are_in_band(self._mission, points)] = False
            sides.append(
                np.where(clear.all(axis=1) & (figures[EXPOSURE] < np.inf), figures, np.inf)
            )
        left = sides[0][EXPOSURE] <= sides[1][EXPOSURE]
        laps = np.where(left, *sides)
        orbits = np.where(np.isfinite(laps[FUEL]), np.where(left, 1, -1) * air.radius, np.nan)
        return orbits, laps, np.isfinite(sides[0][FUEL] + sides[1][FUEL])

    def _with_strip(self, terminal: Terminal) -> Terminal:
        """An exit after the place's strip. At each bend, a loop lines it up with the next part."""
        parts, aircraft = self._terminals.strips.get(terminal.place), self._aircraft
        if not parts:
            return terminal
        vertices, at = [], parts[0][0].pose
        for start, end in parts:
            a, b = start.position, end.position
            chain = self._graph.chain(0, at, start.pose)
            if self._relief:
                hops = self._relief.hops(chain, self._graph.words) if at != start.pose else []
                vertices += [vertex for hop in hops for vertex in hop if vertex.fuel]
                vertices += self._relief.along(self._mission, a, b, start.pose)
                at = end.pose
                continue
            turn = np.vstack(self._graph.points(chain))
            vertices += aircraft.vertices(a, turn, a[2]) if turn[:, ARC].any() else []
            points = straight_part(a, b, self._graph.poses[start.pose, 2])
            (vertex,) = aircraft.vertices(a, points, b[2])
            steep = vertex.fuel < aircraft.fuel_to_climb(b[2] - a[2]) or not points[0, ARC] > 1e-6
            if steep or math.isinf(self._level[LENGTH, 0, at, start.pose]):
                vertex = vertex._replace(fuel=math.inf)
            vertices, at = [*vertices, vertex], end.pose
        return terminal._replace(vertices=tuple(vertices), first=parts[0][0].position)

    def _figures(self, terminal: Terminal) -> Floats:
        """Of its vertices. Infinite if they cannot be flown."""
        if not terminal.vertices:
            return np.zeros(_FIGURES)
        mission, path = (
            self._mission,
            np.array([terminal.first, *(v.position for v in terminal.vertices)]),
        )
        a, b = path[:-1], path[1:]
        figures = np.append(self._aircraft.level_figures(a, b, 0.0).sum(axis=-1), 0.0)
        figures[LENGTH] = sum(vertex.length for vertex in terminal.vertices)
        figures[FUEL] = sum(vertex.fuel for vertex in terminal.vertices)
        if mission.limits_exposure:
            figures[EXPOSURE] = exposure(mission.threats, mission.exposure_rule, a, b).sum()
        usable = np.isfinite(figures).all() and self._walls.clear(a, b).all()
        return figures if usable else np.full(_FIGURES, np.inf)

    def _staying(self, entries: Sequence[Terminal], depots: int) -> Floats:
        """By figure and POI: what whole laps add to its dwell, at the most."""
        figures = np.zeros((_FIGURES, len(self._places) - depots))
        for entry in (entry for entry in entries if entry.place >= depots):
            poi, row = self._places[entry.place], figures[:, entry.place - depots]
            assert isinstance(poi, Poi)
            opens = poi.window[1] if poi.window and poi.window[0] else 0.0
            if isinstance(poi, Anchor) or not (poi.dwell or opens):
                continue
            laps = math.ceil((opens + poi.dwell) / self._lap - 1e-9)
            more = self._lap if opens else laps * self._lap - poi.dwell
            row[FUEL] = more * self._aircraft.speed
            row[HIGH:] = laps * np.maximum(self._laps[HIGH:, entry.pose], 0.0)
            row += np.inf if np.isnan(self._orbits[entry.pose]) else 0.0
        return figures

    def _joined(
        self, tree: int, exits: Sequence[Terminal], leaving: Floats, entering: Floats
    ) -> Floats:
        """By figure, exit and entry."""
        entries, figures = self._terminals.entries, max(len(self._level), FUEL + 1)
        starts, ends = (np.array([one.pose for one in each]) for each in (exits, entries))
        low, high = (np.array([one.position[2] for one in each]) for each in (exits, entries))
        joined, rows = (
            np.empty((figures, len(starts), len(ends))),
            1 + _CELLS_PER_CHUNK // len(ends),
        )
        for first in range(0, len(starts), rows):
            some = slice(first, first + rows)
            table, rise = joined[:, some], high - low[some, None]
            table[:] = self._level[:, tree, starts[some, None], ends]
            if rise.any() and not self._relief:
                self._slope(table, rise, starts[some], ends)
            table += leaving[:figures, some, None] + entering[:figures, None]
            table[:, ~np.isfinite(table[FUEL])] = np.inf
        return joined

    def _slope(self, table: Floats, rise: Floats, starts: Ints, ends: Ints) -> None:
        """Add laps where a level path is too short for its climb, and then the climb."""
        lacking = self._aircraft.fuel_to_climb(rise) - table[FUEL]
        i, j = np.nonzero(lacking > 1e-9)
        lap = self._laps[
            : len(table), np.where(np.isfinite(self._orbits[starts[i]]), starts[i], ends[j])
        ]
        table[:, i, j] += np.maximum(np.ceil(lacking[i, j] / lap[FUEL] - 1e-9), 1) * lap
        table[FUEL], stretch = self._aircraft.sloped(table[FUEL], rise)
        table[LENGTH] *= stretch
        table[EXPOSURE:] *= stretch

    def _by_place(
        self, table: Floats, exits: Sequence[Terminal], entries: Sequence[Terminal]
    ) -> tuple[Floats, NDArray[np.int32], NDArray[np.int32]]:
        """With each depot's quickest exit and entry for each leg, and which those are."""
        depots, chosen = len(self._mission.depots), []
        for terminals in (exits, entries):
            place = np.array([terminal.place for terminal in terminals])
            own = (np.flatnonzero(place == depot) for depot in range(depots))
            best = np.array([rows[table[FUEL, rows].argmin(axis=0)] for rows in own], np.int32)
            quickest = np.take_along_axis(table, best[None], axis=1)
            table = np.concatenate([quickest, table[:, place >= depots]], axis=1).swapaxes(1, 2)
            chosen.append(best)
        return table, chosen[0], chosen[1].T

    def _choices(self, by_tree: Floats) -> tuple[Floats, NDArray[np.int8]]:
        """The tables by figure and choice, and the tree of each choice."""
        tables, count = by_tree.swapaxes(0, 1), by_tree.shape[2]
        tree = np.zeros((1, count, count), np.int8)
        if len(by_tree) > 1:
            fuel, exposed = (
                tables[figure].reshape(len(by_tree), -1).T for figure in (FUEL, EXPOSURE)
            )
            tree = (
                select_legs(fuel, exposed, len(by_tree)).T.reshape(-1, count, count).astype(np.int8)
            )
            tables = np.where(tree < 0, np.inf, np.take_along_axis(tables, tree[None], axis=1))
        tables, diagonal = np.ascontiguousarray(tables), np.arange(count)
        tables[:, :, diagonal, diagonal] = np.inf
        tables[:, 0, diagonal, diagonal] = 0.0
        return tables, tree

    def _costs(self, tables: Floats) -> Costs:
        fuel = high = low = tables[FUEL]
        if len(self._air.winds) > 1:
            high, low = fuel + tables[HIGH], fuel + tables[LOW]
        return Costs(
            fuel if np.array_equal(tables[LENGTH], fuel) else tables[LENGTH], fuel, fuel, high, low
        )
