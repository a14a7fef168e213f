"""A plausible fleet for a first mission."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.formats.include_entry import Source
from recon_planner.formats.template.draft import Draft
from recon_planner.model import Area, InputError, Mission, Poi
from recon_planner.model.presets import PRESETS
from recon_planner.physics.heights import ground_at

_RESERVE = 0.2
_HEADROOM = 10.0  # Metres above the highest stated height, for following the ground.
_SEPARATIONS: dict[str, dict[str, float]] = {
    "arducopter": {"horizontal": 15, "vertical": 8, "time": 20},
    "arduplane": {"horizontal": 60, "vertical": 15, "time": 30},
    "ardurover": {"horizontal": 5, "time": 15},
    "turtlebot3": {"horizontal": 0.6, "time": 5},
}


class UsualVehicle(NamedTuple):
    """What is assumed of a vehicle that has one of the presets of motion."""

    preset: str
    noun: str
    speed: float
    endurance: int
    refuel_time: int
    clearance: float
    buffer: float
    radius: float = 0.0
    lowest_flight: float = 0.0
    survey_height: float = 0.0
    swath: float = 0.0
    """Metres between the lines of an area, on the ground."""

    @property
    def cruise_height(self) -> float:
        """Zero on the ground."""
        return float(PRESETS[self.preset].get("cruise_height", 0.0))


USUAL_VEHICLES = {
    usual.preset: usual
    for usual in (
        UsualVehicle(
            "arducopter", "drone", 10, 1500, 120, 5, 30, lowest_flight=3, survey_height=80
        ),
        UsualVehicle(
            "arduplane", "plane", 20, 2700, 300, 50, 30, lowest_flight=3, survey_height=100
        ),
        UsualVehicle("ardurover", "rover", 1.5, 7200, 120, 3, 2, swath=5),
        UsualVehicle("turtlebot3", "rover", 0.2, 7200, 120, 0.1, 0.2, radius=0.2, swath=0.5),
    )
}


class Fleet(NamedTuple):
    """Vehicles of one kind, and beside aircraft perhaps some rovers."""

    main: UsualVehicle
    rovers: int = 0

    @property
    def flies(self) -> bool:
        return self.main.cruise_height > 0

    @property
    def drives(self) -> bool:
        return self.rovers > 0 or not self.flies

    def poi_height(self, requested: float | None) -> float:
        """For POIs that have none. Those that rovers share stay on the ground."""
        if self.rovers:
            return 0.0
        return self.main.cruise_height if requested is None else requested


def implied_by(files: Sequence[ImportedFile]) -> dict[str, Any]:
    """The fields of a vehicle that the user's files imply."""
    implied: dict[str, Any] = {}
    for imported in files:
        if network := next((f for f in imported.features if f.fields.get("noded")), None):
            implied["motion"] = "ardurover" if network.rings[0][0].in_degrees else "turtlebot3"
    return implied | {key: value for each in files for key, value in each.vehicle.items()}


def choose_fleet(
    preset: str | None, ground: bool, rovers: int, grid: str | None, implied: Mapping[str, Any]
) -> Fleet:
    """The one that the options ask for, or else the one that the user's files imply."""
    in_files = implied.get("motion", "ardurover" if "kind" in implied else "arducopter")
    guess = "turtlebot3" if grid else in_files
    if ground and USUAL_VEHICLES[guess].cruise_height:
        guess = "ardurover"
    elif rovers and not ground and not USUAL_VEHICLES[guess].cruise_height:
        guess = "arducopter"
    usual = USUAL_VEHICLES[preset or guess]
    if usual.cruise_height and (ground or (grid and not rovers)):
        other = "--ground" if ground else f"the map {grid}"
        cause = f"{usual.preset} flies, but {other} is for ground vehicles"
        raise InputError(f"--motion: {cause}; leave out one of them")
    if rovers and not usual.cruise_height:
        raise InputError("--rovers: adds rovers to aircraft; for rovers alone, give --vehicles")
    if usual.preset == in_files:
        usual = usual._replace(speed=implied.get("speed", usual.speed))
    return Fleet(usual, rovers)


def add_fleet(
    draft: Draft, mission: Mission, fleet: Fleet, size: int, fuel: float | None, end: str | None
) -> None:
    """Vehicles that start at the first depot. `fuel` is the user's. Rovers go to `end`."""
    sensors = sorted({each.sensor for each in _targets(mission) if each.sensor})
    kinds = [(fleet.main, size, fuel), (USUAL_VEHICLES["ardurover"], fleet.rovers, None)]
    for usual, count, metres in kinds:
        fields: dict[str, Any] = {"start": mission.depots[0].id}
        fields |= {"end": end} if end and not usual.cruise_height else {}
        fields |= {"motion": usual.preset, "speed": usual.speed}
        fields |= {"endurance": usual.endurance} if metres is None else {"range": metres}
        fields |= {"reserve": _RESERVE} | ({"radius": usual.radius} if usual.radius else {})
        fields |= {"sensors": sensors} if sensors else {}
        entries = [{"id": f"{usual.noun}{k + 1}", **fields} for k in range(count)]
        draft.fields["vehicles"] += entries
        draft.aircraft += entries if usual.cruise_height else []
    _add_separation(draft, fleet.main if size > 1 else kinds[1][0] if fleet.rovers > 1 else None)
    for entry in draft.fields["depots"]:  # Beside `file` it is a default, so the file's own stand.
        entry["refuel_time"] = fleet.main.refuel_time
    draft.assume("depots", f"A change of battery takes {fleet.main.refuel_time} s (`refuel_time`).")


def keep_stated_heights(
    draft: Draft, mission: Mission, fleet: Fleet, requested: float | None
) -> None:
    """Widen the heights that aircraft may fly at, to those which the files or the user state."""
    if not fleet.flies:
        return
    usual, sources = fleet.main, draft.resolved().sources.get("pois", ())
    heights = [area.height or 0.0 for area in mission.areas] + [requested or 0.0]
    for poi, source in zip(mission.pois, sources, strict=True):
        if isinstance(source, Source) and any(
            c.stated for c in source.include.coords(source.feature)
        ):
            heights += [round(point[2] - ground_at(mission, point), 4) for point in poi.strip]
    flyable = [height for height in heights if height >= usual.lowest_flight]
    lowest = min(flyable, default=usual.cruise_height)
    is_shared = fleet.rovers and requested is not None and requested >= usual.lowest_flight
    if lowest < usual.cruise_height or is_shared:
        for entry in draft.aircraft:
            entry["motion"] = {"preset": usual.preset, "cruise_height": lowest}
    if lowest < usual.cruise_height and requested is None:
        draft.assume(
            "vehicles",
            f"To keep the stated heights, the `cruise_height` is {lowest:g} m and not "
            f"{usual.cruise_height:g}. Legs may be that low, in any order: mind trees and wires.",
        )
    if requested is None and not mission.elevation and not fleet.rovers:
        _climb_first(draft, mission, usual, lowest)
    if requested is not None and requested < usual.lowest_flight:
        cause = f"Under {usual.lowest_flight:g} m it would not clear the ground"
        draft.assume("pois", f"{cause}, so --height is raised to the `cruise_height`.")
    if band := mission.elevation:
        highest, low = max(flyable, default=0.0), min(band.min_height, lowest)
        high = highest + _HEADROOM if highest > band.max_height else band.max_height
        draft.fields["elevation"] |= {"min_height": low, "max_height": high}
        draft.assume("elevation", f"Aircraft stay from {low:g} to {high:g} m above the ground.")
        draft.assume("elevation", "A model of the bare ground has no trees, masts or buildings.")


def _climb_first(draft: Draft, mission: Mission, usual: UsualVehicle, lowest: float) -> None:
    """A route climbs before it leaves, so its author has not seen what lies lower on the way."""
    sources = draft.resolved().sources
    targets = [*sources.get("pois", ()), *sources.get("areas", ())]
    if not all(isinstance(each, Source) and each.imported.is_route for each in targets):
        return
    heights = [point[2] for poi in mission.pois for point in poi.strip]
    heights += [area.height or 0.0 for area in mission.areas]
    if lowest <= usual.cruise_height or min(heights) < lowest:
        return
    if len(draft.aircraft) == 1 and usual.preset == "arducopter":
        draft.aircraft[0]["motion"] = {"preset": usual.preset, "cruise_height": lowest}
        remark = "so that is the `cruise_height`"
    else:  # Layers above that height would raise the waypoints, and a runway leg would be long.
        remark = f"but legs to and from the depot go down to {usual.cruise_height:g} m. Check them"
    draft.assume("vehicles", f"The file's route stays {lowest:g} m up or more, {remark}.")


def describe_fleet(draft: Draft, fleet: Fleet) -> None:
    """Tell what was assumed of each kind of vehicle."""
    for usual in (fleet.main, *[USUAL_VEHICLES["ardurover"]] * bool(fleet.rovers)):
        entry, *more = (each for each in draft.fields["vehicles"] if usual.noun in each["id"])
        subject = f"{'Each' if more else 'The'} {usual.noun}"
        motion = entry["motion"]
        cruise = motion["cruise_height"] if isinstance(motion, dict) else usual.cruise_height
        level = f", and cruises at least {cruise:g} m up" if cruise else ""
        battery, remark = f"{usual.endurance / 60:g} minutes", " Give the true `endurance`"
        remark += " (or --range)." if usual is fleet.main else "."
        if "range" in entry:
            battery, remark = f"{entry['range'] / 1000:g} km", ""
        for sentence in (
            f"{subject} moves as the preset `{usual.preset}` does by default{level} (--motion).",
            f"{subject} goes {battery} on one battery, at {entry['speed']:g} m/s.{remark}",
            *[f"{subject} carries every sensor that a POI asks for."] * ("sensors" in entry),
        ):
            draft.assume("vehicles", sentence)
    draft.assume("vehicles", f"Plans leave a `reserve` of {100 * _RESERVE:g} % in each battery.")


def choose_objective(draft: Draft, mission: Mission, unreachable: bool) -> None:
    """`makespan` for a fleet or an area, unless targets differ in worth or are out of reach."""
    if len(mission.vehicles) == 1 and not mission.areas:
        return
    if any(each.reward != 1 or each.required is False for each in _targets(mission)):
        return
    if any(poi.max_visits > 1 for poi in mission.pois):
        return
    if unreachable:
        sentence = "Once everything is in reach, add `objective: makespan` to share out the work."
        draft.assume("vehicles", sentence)
        return
    draft.fields["objective"] = "makespan"
    draft.assume(
        "objective",
        "There are no rewards, so the fleet does all the work and ends as soon as it can. With "
        "`objective: cost` it would use the least fuel, and with `reward` skip what does not fit.",
    )


def _targets(mission: Mission) -> list[Poi | Area]:
    return [*mission.pois, *mission.areas]


def _add_separation(draft: Draft, usual: UsualVehicle | None) -> None:
    if usual is None:
        return
    draft.fields["separation"] = rule = _SEPARATIONS[usual.preset]
    height = f", or {rule['vertical']:g} m in height" if "vertical" in rule else ""
    draft.assume(
        "separation",
        f"The {usual.noun}s stay {rule['horizontal']:g} m apart{height}, as long as none gets more "
        f"than {rule['time']:g} s ahead of another's plan. Long sorties may need more `time`.",
    )
    draft.assume("separation", f"Each {usual.noun} is moved off its depot before the next comes.")
