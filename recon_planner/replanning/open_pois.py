"""Which POIs are still worth a visit part-way through a mission, and to whom."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from recon_planner.model import Mission, Poi, Stop

Visits = Mapping[str, Mapping[str, float]]
"""By vehicle and POI: when it was observed, or will be by a route that can no longer change."""


def visits_of(stops: Sequence[Stop]) -> dict[str, float]:
    """One vehicle's `Visits`."""
    return {stop.id: stop.arrival for stop in stops if stop.kind == "poi" and stop.id}


def visitors_by_target(mission: Mission, visits: Visits) -> dict[tuple[str, str], dict[str, float]]:
    """Who has observed each target, and when. A target that nobody has gives an empty entry."""
    targets = {poi.id: poi.target for poi in mission.pois}
    visitors: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for name, times in visits.items():
        for poi_id in times.keys() & targets.keys():
            visitors[targets[poi_id]][name] = times[poi_id]
    return visitors


def is_closed(mission: Mission, poi: Poi, visitors: int) -> bool:
    """Whether its target needs no further visit. Data that is on its way home is relied on."""
    return visitors >= (1 if mission.objective == "intel" else poi.max_visits)


def open_pois(
    mission: Mission, visits: Visits, fleet: Sequence[str], origin: float
) -> Iterator[tuple[Poi, set[str]]]:
    """Each open POI on a clock that starts at `origin`, and who has already served its target."""
    by_target = visitors_by_target(mission, visits)
    for poi in mission.pois:
        visitors = by_target[poi.target]
        if is_closed(mission, poi, len(visitors)):
            continue
        rewards = {name: poi.reward_for(name) for name in fleet}
        opens, closes = poi.window or (0.0, math.inf)
        if visitors and (weight := mission.spread_weight):
            # The spread so far comes off the reward, and once it would take it all, it is too late.
            last = max(visitors.values())
            closes = min(closes, last + max(rewards.values()) / weight, 1e12)
            penalty = weight * max(origin - last, 0.0)
            rewards = {name: max(reward - penalty, 0.0) for name, reward in rewards.items()}
        opens, closes = max(opens - origin, 0.0), closes - origin
        if opens <= closes:
            left = {
                "rewards": rewards,
                "required": mission.requires(poi) and not visitors,
                "max_visits": poi.max_visits - len(visitors),
                "window": (opens, closes) if closes < math.inf else None,
            }
            yield poi.model_copy(update=left), set(visitors)
