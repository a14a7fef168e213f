"""The rule of `separation`, and the warning for a mission that has none."""

from collections.abc import Iterator, Sequence

from recon_planner.check.closest_approach import Encounter, encounters
from recon_planner.check.verdict import Violation
from recon_planner.model import Mission, Route, Separation

WARNING_PREFIX = "Risk of collision: "
DANGER_IN_THE_AIR = Separation(horizontal=10, vertical=5)
_DANGER_ON_THE_GROUND = 0.5  # Metres, or twice the largest `radius` if that is more.


def close_encounters(mission: Mission, routes: Sequence[Route]) -> list[Encounter]:
    """Those within the mission's `separation`, or dangerously near if it has none."""
    if mission.distance_rule != "euclidean":  # Such positions are not metres.
        return []
    found = []
    for kind in ("air", "ground"):
        fleet = {vehicle.id: vehicle for vehicle in mission.vehicles if vehicle.kind == kind}
        alike = [route for route in routes if route.vehicle in fleet and route.stops]
        if len(alike) > 1:
            width = max(_DANGER_ON_THE_GROUND, *(2 * one.radius for one in fleet.values()))
            on_the_ground = Separation(horizontal=width, vertical=DANGER_IN_THE_AIR.vertical)
            danger = DANGER_IN_THE_AIR if kind == "air" else on_the_ground
            found += encounters(mission, alike, mission.separation or danger)
    return sorted(found)


def separation_violations(mission: Mission, routes: Sequence[Route]) -> Iterator[Violation]:
    """One for each two vehicles that break it."""
    if mission.separation:
        for found in close_encounters(mission, routes):
            yield Violation("separation", describe(found))


def approach_warnings(mission: Mission, routes: Sequence[Route]) -> list[str]:
    """A sentence on the closest approach, if it is dangerous."""
    if not (found := close_encounters(mission, routes)):
        return []
    others = len(found) - 1
    more = f" So do {others} more pair{'s' * (others > 1)} of vehicles." * bool(others)
    advice = "" if mission.separation else " Give the mission a `separation` to keep them apart."
    return [f"{WARNING_PREFIX}{describe(found[0])}.{more}{advice}"]


def describe(found: Encounter) -> str:
    """Who, how near, where and when."""
    (one, other), (first, second) = found.vehicles, found.times
    where = ", ".join(f"{round(x, 1) + 0.0:g}" for x in found.positions[0])
    height = f" horizontally and {found.vertical:.3g} m vertically" * (found.vertical >= 0.05)
    text = f"{one} and {other} come within {round(found.horizontal, 2):.3g} m{height}"
    text += f" at [{where}], at {round(first, 1):g} s"
    if abs(second - first) >= 0.05:
        text += (
            f", if {other} is {abs(second - first):.3g} s {'early' if second > first else 'late'}"
        )
    return text
