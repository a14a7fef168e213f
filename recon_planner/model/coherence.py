"""The fields of a mission that cannot stand together."""

from typing import TYPE_CHECKING

from recon_planner.model.errors import FieldError

if TYPE_CHECKING:
    from recon_planner.model.mission import Mission

_FOR_REWARD_ONLY = ("risk", "time_weight", "spread_weight")
_NEED_TRUE_DISTANCES = ("threats", "wind", "keep_out", "keep_in", "map", "radio", "merge_radius")


def refuse_clashing_rules(mission: "Mission") -> None:
    """Raise a `FieldError` that names two fields whose meaning together is not defined."""
    for name in _FOR_REWARD_ONLY:
        if getattr(mission, name) and mission.objective != "reward":
            cause = f"applies to the 'reward' objective, not to '{mission.objective}'; remove it"
            raise FieldError(f"{name}: {cause}", name)
    for name in _NEED_TRUE_DISTANCES:
        if getattr(mission, name) and mission.distance_rule != "euclidean":
            raise FieldError(
                f"{name}: needs true distances, but the distance_rule is "
                f"'{mission.distance_rule}'; remove one of the two",
                name,
            )
    if mission.threat_budget is not None and mission.threat_budget_fraction is not None:
        _clash("threat_budget_fraction", "`threat_budget`")
    if mission.merge_radius and mission.links is not None:
        _clash("merge_radius", "`links`")
    if mission.merge_radius and any(vehicle.failure_per_poi for vehicle in mission.vehicles):
        _clash("merge_radius", "a vehicle's `failure_per_poi`, which counts each POI")
    if mission.radio and mission.objective == "intel":
        _clash("radio", "the 'intel' objective, in which a vehicle is silent until it sends")
    _refuse_stray_lines(mission)
    _refuse_unlike_alternatives(mission)


def _clash(name: str, other: str) -> None:
    raise FieldError(f"{name}: cannot be combined with {other}; keep one", name)


def _refuse_stray_lines(mission: "Mission") -> None:
    if mission.links is None and mission.distance_rule == "euclidean":
        return
    other = "`links`" if mission.links is not None else "a `distance_rule`"
    for i, poi in enumerate(mission.pois):
        if poi.line:
            cause = f"needs open ground, so it cannot be combined with {other}; keep one"
            raise FieldError(f"pois[{i}] ('{poi.id}').line: {cause}", "pois", i, "line")


def _refuse_unlike_alternatives(mission: "Mission") -> None:
    firsts: dict[str, int] = {}
    for i, poi in enumerate(mission.pois):
        if poi.group is None:
            continue
        first = mission.pois[firsts.setdefault(poi.group, i)]
        for name, unlike in (
            ("max_visits", poi.max_visits != first.max_visits),
            ("required", mission.requires(poi) != mission.requires(first)),
        ):
            if unlike:
                raise FieldError(
                    f"pois[{i}] ('{poi.id}').{name}: differs from that of '{first.id}' in the "
                    f"same group '{poi.group}'; give all alternatives the same",
                    *("pois", i, name),
                )
