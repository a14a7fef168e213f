"""What must hold between the fields of a mission."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from typing import TYPE_CHECKING

from recon_planner.model.elevation import NARROWEST_BAND
from recon_planner.model.errors import FieldError, suggestion
from recon_planner.model.vehicle import Vehicle

if TYPE_CHECKING:
    from recon_planner.model.mission import Mission

_FOR_REWARD_ONLY = ("risk", "time_weight", "spread_weight")
_NEED_TRUE_DISTANCES = (
    "threats",
    "wind",
    "keep_out",
    "keep_in",
    "map",
    "radio",
    "merge_radius",
    "separation",
    "areas",
    "elevation",
    "roads",
)


def refuse_inconsistent(mission: Mission) -> None:
    """Raise a `FieldError` for the first fault."""
    _refuse_bad_ids(mission)
    _refuse_unknown_references(mission)
    _refuse_bad_links(mission)
    _refuse_bad_probabilities(mission)
    _refuse_incompatible_rules(mission)


def _refuse_bad_ids(mission: Mission) -> None:
    for name, members in (("depots", mission.depots), ("vehicles", mission.vehicles)):
        if not members:
            raise FieldError(f"{name}: is empty; add at least one", name)
    _refuse_duplicates(mission, ("depots", "pois"), "depots and POIs")
    _refuse_duplicates(mission, ("depots", "pois", "areas"), "depots, POIs and areas")
    _refuse_duplicates(mission, ("vehicles",), "vehicles")
    _refuse_duplicates(mission, ("threats",), "threats")
    _refuse_duplicates(mission, ("keep_out",), "keep-out zones")
    _refuse_duplicates(mission, ("keep_in",), "keep-in zones")


def _refuse_duplicates(mission: Mission, lists: Iterable[str], among: str) -> None:
    seen = set()
    for name in lists:
        for i, member in enumerate(getattr(mission, name)):
            if member.id in seen:
                cause = f"duplicate id '{member.id}' among the {among}; rename one of them"
                raise FieldError(f"{name}[{i}]: {cause}", name, i, "id")
            seen.add(member.id)


def _refuse_unknown_references(mission: Mission) -> None:
    depots = dict.fromkeys(depot.id for depot in mission.depots)
    fleet = dict.fromkeys(vehicle.id for vehicle in mission.vehicles)
    for members, field, known, what in (
        ("vehicles", "start", depots, "depot"),
        ("vehicles", "end", depots, "depot"),
        ("pois", "rewards", fleet, "vehicle"),
        ("pois", "vehicles", fleet, "vehicle"),
        ("areas", "vehicles", fleet, "vehicle"),
        ("scenarios", "unavailable", fleet, "vehicle"),
    ):
        for i, member in enumerate(getattr(mission, members)):
            if cause := _unknown(getattr(member, field) or (), known, what):
                named = "" if members == "scenarios" else f" ('{member.id}')"
                raise FieldError(f"{members}[{i}]{named}.{field}: {cause}", members, i, field)


def _refuse_bad_links(mission: Mission) -> None:
    if mission.distance_rule == "direct_links" and mission.links is None:
        message = "distance_rule: 'direct_links' needs `links`; add them"
        raise FieldError(message, "distance_rule")
    places = dict.fromkeys(place.id for place in mission.places)
    links = mission.links or ()
    first: dict[frozenset[str], int] = {}
    for i, link in enumerate(links):
        j = first.setdefault(frozenset((link.from_, link.to)), i)
        cause = _unknown((link.from_, link.to), places, "depot or POI")
        if link.from_ == link.to:
            cause = f"joins '{link.to}' to itself; remove it"
        elif (links[j].distance, links[j].survival) != (link.distance, link.survival):
            field = "distance" if links[j].distance != link.distance else "survival"
            cause = (
                f"joins '{link.from_}' and '{link.to}' like links[{j}], with another "
                f"{field}; links are two-way, so keep one"
            )
        if cause:
            raise FieldError(f"links[{i}]: {cause}", "links", i)


def _refuse_bad_probabilities(mission: Mission) -> None:
    total = math.fsum(scenario.probability for scenario in mission.scenarios)
    if mission.scenarios and abs(total - 1) > 1e-6:
        cause = f"the probabilities add up to {total:.8g}; make them add up to 1"
        raise FieldError(f"scenarios: {cause}", "scenarios")


def _refuse_incompatible_rules(mission: Mission) -> None:
    """Raise a `FieldError` that names two fields whose meaning together is not defined."""
    for name in _FOR_REWARD_ONLY:
        if getattr(mission, name) and mission.objective != "reward":
            cause = f"applies to the 'reward' objective, not to '{mission.objective}'; remove it"
            raise FieldError(f"{name}: {cause}", name)
    for name in _NEED_TRUE_DISTANCES:
        if getattr(mission, name) and mission.distance_rule != "euclidean":
            cause = f"needs true distances, but the distance_rule is '{mission.distance_rule}'"
            raise FieldError(f"{name}: {cause}; remove one of the two", name)
    if mission.threat_budget is not None and mission.threat_budget_fraction is not None:
        raise _conflict("threat_budget_fraction", "`threat_budget`")
    if mission.roads and mission.links is not None:
        raise _conflict("roads", "`links`")
    if mission.elevation and any(link.distance is not None for link in mission.links or ()):
        raise _conflict("elevation", "a link's `distance`, as the ground gives its length")
    if mission.merge_radius and mission.links is not None:
        raise _conflict("merge_radius", "`links`")
    if mission.merge_radius and any(vehicle.failure_per_poi for vehicle in mission.vehicles):
        other = "a vehicle's `failure_per_poi`, which counts each POI"
        raise _conflict("merge_radius", other)
    if mission.radio and mission.objective == "intel":
        other = "the 'intel' objective, in which a vehicle is silent until it sends"
        raise _conflict("radio", other)
    _refuse_unsupported_lines(mission)
    _refuse_inconsistent_groups(mission)
    for i, vehicle in enumerate(mission.vehicles):
        if why := _why_motion_fails(mission, vehicle):
            message = f"vehicles[{i}] ('{vehicle.id}').motion: {why}"
            raise FieldError(message, "vehicles", i, "motion")


def _unknown(names: Iterable[str], known: Collection[str], what: str) -> str | None:
    for name in names:
        if name not in known:
            return f"unknown {what} '{name}'; {suggestion(name, known)}"
    return None


def _conflict(name: str, other: str) -> FieldError:
    return FieldError(f"{name}: cannot be combined with {other}; keep one", name)


def _refuse_unsupported_lines(mission: Mission) -> None:
    if mission.links is None and mission.distance_rule == "euclidean":
        return
    other = "`links`" if mission.links is not None else "a `distance_rule`"
    for i, poi in enumerate(mission.pois):
        if poi.line:
            cause = f"needs open ground, so it cannot be combined with {other}; keep one"
            raise FieldError(f"pois[{i}] ('{poi.id}').line: {cause}", "pois", i, "line")


def _why_motion_fails(mission: Mission, vehicle: Vehicle) -> str | None:
    if (motion := vehicle.motion) is None:
        return None
    if mission.distance_rule != "euclidean":
        rule = mission.distance_rule
        return f"needs true distances, but the distance_rule is '{rule}'; remove one of the two"
    if mission.elevation:
        if (motion.cruise_height or 0.0) > mission.elevation.max_height - NARROWEST_BAND:
            return (
                f"its cruise_height of {motion.cruise_height:g} m leaves no room below the "
                f"elevation's max_height of {mission.elevation.max_height:g} m; change one"
            )
    elif motion.cruise_height is not None and vehicle.ceiling is not None:
        level = mission.highest_ground + motion.cruise_height
        if level > vehicle.ceiling:
            return (
                f"it would cruise at z = {level:g}, above its ceiling of {vehicle.ceiling:g} m; "
                "lower the `cruise_height`"
            )
    if not vehicle.is_fixed_wing:
        return None
    if any(link.distance is not None for link in mission.links or ()):
        return "a fixed wing's turns need real positions, so remove the `distance` of every link"
    wind = max(map(abs, mission.wind.reserve_speeds)) if mission.wind else 0.0
    if wind >= vehicle.speed:
        return (
            f"a fixed wing at {vehicle.speed:g} m/s cannot turn into a wind of {wind:.4g} m/s; "
            "raise its `speed`, or leave it out"
        )
    return None


def _refuse_inconsistent_groups(mission: Mission) -> None:
    first_of_group: dict[str, int] = {}
    for i, poi in enumerate(mission.pois):
        if poi.group is None:
            continue
        first = mission.pois[first_of_group.setdefault(poi.group, i)]
        for name, differs in (
            ("max_visits", poi.max_visits != first.max_visits),
            ("required", mission.requires(poi) != mission.requires(first)),
        ):
            if differs:
                cause = f"differs from that of '{first.id}' in the same group '{poi.group}'"
                message = f"pois[{i}] ('{poi.id}').{name}: {cause}; give all alternatives the same"
                raise FieldError(message, "pois", i, name)
