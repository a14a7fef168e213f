"""The same mission under other assumptions."""

from collections.abc import Collection

from recon_planner.model import Mission


def is_uncertain(mission: Mission) -> bool:
    """Whether any vehicle may be absent or fail."""
    absences = any(s.probability > 0 and s.unavailable for s in mission.scenarios)
    return absences or any(v.availability < 1 or v.failure_per_poi > 0 for v in mission.vehicles)


def with_known_availability(mission: Mission, present: Collection[str]) -> Mission:
    """The mission once it is known which vehicles are available. They may still fail on the way."""
    fleet = [v.replace(availability=float(v.id in present)) for v in mission.vehicles]
    return mission.replace(vehicles=fleet, scenarios=(), risk=None)


def as_deterministic(mission: Mission) -> Mission:
    """The mission as if every vehicle were available and never failed."""
    fleet = [v.replace(availability=1, failure_per_poi=0) for v in mission.vehicles]
    return mission.replace(vehicles=fleet, scenarios=(), risk=None)


def with_threat_budget(mission: Mission, budget: float | None) -> Mission:
    """The mission with this budget in place of its own, of either kind."""
    return mission.replace(threat_budget=budget, threat_budget_fraction=None)


def as_coverage(mission: Mission) -> Mission:
    """A reward mission that pays 1 for each required POI or area, and requires none."""
    pois = [
        poi.replace(reward=float(mission.requires(poi)), rewards={}, required=False, max_visits=1)
        for poi in mission.pois
    ]
    areas = [a.replace(reward=float(mission.requires(a)), required=False) for a in mission.areas]
    return mission.replace(objective="reward", pois=pois, areas=areas)
