"""A vehicle plan as sorties, and each as the items that `export` would write for it."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from recon_planner.execution.mavlink.items import LOITER_UNLIMITED, Block, Item
from recon_planner.formats.export.commands import Command, ItemWriter
from recon_planner.formats.export.mission_items import uploads_of
from recon_planner.formats.export.vehicle_path import Sortie, VehiclePath
from recon_planner.formats.geography import LocalFrame
from recon_planner.messages import Action, VehiclePlan, Waypoint
from recon_planner.model import InputError, Mission, Poi, Position, Route, Stop, suggestion
from recon_planner.physics.geometry import horizontal_distance


class PlannedSortie(NamedTuple):
    """The waypoints from `first` to `last` of a plan."""

    plan: VehiclePlan
    first: int
    last: int

    @property
    def waypoints(self) -> tuple[Waypoint, ...]:
        return self.plan.waypoints[self.first : self.last + 1]

    @property
    def start(self) -> Stop:
        return self.plan.waypoints[self.first].stop

    @property
    def end(self) -> Stop:
        return self.plan.waypoints[self.last].stop

    def stays_within(self, metres: float) -> bool:
        """Whether it serves nothing and goes nowhere, like what is left of a landing."""
        return all(
            one.action != Action.OBSERVE
            and horizontal_distance(one.stop.position, self.end.position) <= metres
            for one in self.waypoints
        )


def sorties_of(plan: VehiclePlan) -> list[PlannedSortie]:
    last = len(plan.waypoints) - 1
    ends = [k for k, w in enumerate(plan.waypoints) if k in (0, last) or w.action == Action.REFUEL]
    return [PlannedSortie(plan, *pair) for pair in itertools.pairwise(ends)]


class SortieWriter:
    """For one vehicle of a mission."""

    def __init__(self, mission: Mission, name: str, source: str) -> None:
        """Raises an `InputError` if the mission's plans cannot be flown as they are."""
        vehicles = {vehicle.id: vehicle for vehicle in mission.vehicles}
        if name not in vehicles:
            raise InputError(f"{source}: has no vehicle '{name}'; {suggestion(name, vehicles)}")
        if mission.origin is None:
            raise InputError(
                f"{source}: origin: is missing, so positions have no latitude and longitude; add "
                "a line such as `origin: {lat: 47.3977, lon: 8.5456, alt: 488}` for [0, 0]"
            )
        self.mission, self.vehicle, self.frame = mission, vehicles[name], LocalFrame(mission.origin)
        path = VehiclePath(mission, self.vehicle, Route(vehicle=name), ())
        self.flies = path.flies
        if self.flies and not (self.vehicle.motion and path.has_planned_heights):
            raise InputError(
                f"{source}: '{name}' has no `motion` with a `cruise_height`, so its plans run "
                "along the ground; give it `motion: arducopter` or `motion: arduplane`"
            )

    def from_the_ground(self, sortie: PlannedSortie) -> Block:
        return self._block(sortie, [one.stop for one in sortie.waypoints])

    def under_way(self, sortie: PlannedSortie, home_z: float) -> Block:
        """For one that begins where the vehicle was last seen, which it does not go back to.

        It is written as if it took off below that point, and the take-off is left out.
        """
        seen = sortie.start
        if self.vehicle.is_fixed_wing and len(sortie.waypoints) == 2:  # It is on its approach.
            land = self.item_at(sortie.end.position, home_z)._replace(command=Command.LAND)
            return Block((land,), (sortie.last,))
        below = (*seen.position[:2], home_z) if self.flies else seen.position
        fields = {"position": below, "departure": seen.arrival, "orbit": None, "area": None}
        stops = [seen.model_copy(update=fields), *(one.stop for one in sortie.waypoints)]
        block, passed = self._block(sortie, stops), self.vehicle.is_fixed_wing and not seen.orbit
        kept = [
            (item, index)
            for item, index in zip(block.items, block.waypoints, strict=True)
            if item.command != Command.TAKEOFF
            if not (passed and item.navigates and index == sortie.first)
        ]
        return Block.of(kept)

    def item_at(self, position: Position, home_z: float = 0.0) -> Item:
        writer = ItemWriter(self.frame, "ardupilot", self.flies, home_z)
        return Item.of(writer.at(Command.WAYPOINT, position))

    def stop_at(self, position: Position) -> Item:
        """For a ground vehicle."""
        return self.item_at(position)._replace(command=LOITER_UNLIMITED)

    def _block(self, sortie: PlannedSortie, stops: Sequence[Stop]) -> Block:
        if self.flies and sortie.end.kind != "depot":
            raise InputError("its route ends at no depot, so there is nowhere to land")
        # POIs come from a topic too, so their dwells are taken from the plan.
        pois = tuple(
            Poi(id=one.stop.id, position=one.stop.position, dwell=one.duration)
            for one in sortie.waypoints
            if one.action == Action.OBSERVE and one.stop.id
        )
        mission = self.mission.model_copy(update={"pois": pois})
        exported = Sortie(tuple(stops), tuple(stop.position for stop in stops))
        route = Route(vehicle=self.vehicle.id, stops=tuple(stops))
        uploads = uploads_of(
            self.frame, VehiclePath(mission, self.vehicle, route, (exported,)), True
        )
        items = [Item.of(item) for upload in uploads for item in upload.items]
        # The node times the start itself.
        items = list(itertools.dropwhile(lambda item: item.command == Command.DELAY, items))
        if not self.flies:
            items.append(self.stop_at(sortie.end.position))
        return Block(tuple(items), self._waypoints_of(items, sortie, stops[0].position[2]))

    def _waypoints_of(
        self, items: Sequence[Item], sortie: PlannedSortie, home_z: float
    ) -> tuple[int, ...]:
        """By position. Of waypoints that share one it is the last, and an added item has none."""
        at = [self.item_at(one.stop.position, home_z)[3:] for one in sortie.waypoints]
        indices: list[int] = []
        k = 0
        for count, item in enumerate(items, 1):
            if item.ends_sortie:
                k = len(at) - 1
            elif item.command in (Command.WAYPOINT, Command.TAKEOFF) and item[3:] in at[k:]:
                k = at.index(item[3:], k)
                while at[k + 1 : k + 2] == [at[k]]:
                    k += 1
            if item.navigates:
                indices += [sortie.first + k] * (count - len(indices))
        return tuple(indices)
