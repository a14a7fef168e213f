"""A plausible fleet for a first mission."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from recon_planner.formats.template.draft import Draft
from recon_planner.model import Mission
from recon_planner.model.presets import PRESETS

_RESERVE = 0.2
_LOWEST_FLIGHT = 3.0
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
    radius: float = 0.0

    @property
    def cruise_height(self) -> float:
        """Zero on the ground."""
        return float(PRESETS[self.preset].get("cruise_height", 0.0))


USUAL_VEHICLES = {
    usual.preset: usual
    for usual in (
        UsualVehicle("arducopter", "drone", 10, endurance=1500, refuel_time=120, clearance=5),
        UsualVehicle("arduplane", "plane", 20, endurance=2700, refuel_time=300, clearance=50),
        UsualVehicle("ardurover", "rover", 1.5, endurance=7200, refuel_time=120, clearance=3),
        UsualVehicle(
            "turtlebot3", "rover", 0.2, endurance=7200, refuel_time=120, clearance=0.1, radius=0.2
        ),
    )
}


def usual_vehicle(
    preset: str | None, ground: bool, on_a_map: bool, implied: Mapping[str, Any]
) -> UsualVehicle:
    """The one that the options ask for, or else the one that the user's files imply."""
    in_files = implied.get("motion", "ardurover" if "kind" in implied else "arducopter")
    preset = preset or ("turtlebot3" if on_a_map else "ardurover" if ground else in_files)
    usual = USUAL_VEHICLES[preset]
    return usual._replace(speed=implied.get("speed", usual.speed)) if preset == in_files else usual


def add_fleet(
    draft: Draft,
    mission: Mission,
    usual: UsualVehicle,
    size: int,
    fuel: float | None,
    height: float | None,
) -> None:
    """Vehicles that start at the first depot. `fuel` and `height` are the user's, if any."""
    motion: Any = usual.preset
    cruise = usual.cruise_height
    if height is not None and _LOWEST_FLIGHT <= height < cruise:
        motion, cruise = {"preset": usual.preset, "cruise_height": height}, height
    fields = {"start": mission.depots[0].id, "motion": motion, "speed": usual.speed}
    fields |= {"endurance": usual.endurance} if fuel is None else {"range": fuel}
    fields |= {"reserve": _RESERVE} | ({"radius": usual.radius} if usual.radius else {})
    if sensors := sorted({poi.sensor for poi in mission.pois if poi.sensor}):
        fields["sensors"] = sensors
    draft.fields["vehicles"] = [{"id": f"{usual.noun}{k + 1}", **fields} for k in range(size)]

    subject = f"Each {usual.noun}" if size > 1 else f"The {usual.noun}"
    level = f", and cruises at least {cruise:g} m up" if cruise else ""
    battery = f"{usual.endurance / 60:g} minutes" if fuel is None else f"{fuel / 1000:g} km"
    remark = " Give the true `endurance` (or --range)." if fuel is None else ""
    for sentence in (
        f"{subject} moves as the preset `{usual.preset}` does by default{level} (--motion).",
        f"{subject} goes {battery} on one battery, at {usual.speed:g} m/s.{remark}",
        f"Plans leave a `reserve` of {100 * _RESERVE:g} % in each battery.",
        *[f"{subject} carries every sensor that a POI asks for."] * bool(sensors),
    ):
        draft.assume("vehicles", sentence)


def share_the_work(draft: Draft, mission: Mission, unreachable: bool) -> None:
    """Choose `makespan` for a fleet, unless its POIs differ in worth or cannot all be served."""
    if any(p.reward != 1 or p.required is False or p.max_visits > 1 for p in mission.pois):
        return
    if unreachable:
        sentence = "Once every POI is in reach, add `objective: makespan` to share out the work."
        draft.assume("vehicles", sentence)
        return
    draft.fields["objective"] = "makespan"
    draft.assume(
        "objective",
        "The POIs have no rewards, so the fleet serves them all and ends as soon as it can. With "
        "`objective: cost` it would use the least fuel, and with `reward` skip what does not fit.",
    )


def add_separation(draft: Draft, usual: UsualVehicle) -> None:
    """For a fleet of several."""
    if len(draft.fields["vehicles"]) < 2:
        return
    draft.fields["separation"] = rule = _SEPARATIONS[usual.preset]
    height = f", or {rule['vertical']:g} m in height" if "vertical" in rule else ""
    draft.assume(
        "separation",
        f"The {usual.noun}s stay {rule['horizontal']:g} m apart{height}, as long as none gets more "
        f"than {rule['time']:g} s ahead of another's plan. Long sorties may need more `time`.",
    )
    draft.assume("separation", f"Each {usual.noun} is moved off its depot before the next comes.")


def add_refuel_time(draft: Draft, usual: UsualVehicle) -> None:
    """Beside `file` it is a default, so the file's own times stand."""
    for entry in draft.fields["depots"]:
        entry["refuel_time"] = usual.refuel_time
    draft.assume("depots", f"A change of battery takes {usual.refuel_time} s (`refuel_time`).")
