"""The whole planning problem."""

import math
from collections.abc import Collection, Iterable
from typing import Any, Literal

from pydantic import SerializerFunctionWrapHandler, field_serializer, model_validator

from recon_planner.model.area import Area
from recon_planner.model.elevation import NARROWEST_BAND, Elevation
from recon_planner.model.errors import FieldError, suggestion
from recon_planner.model.fields import (
    FORMAT_VERSION,
    Count,
    Fraction,
    Id,
    Limit,
    NonNegative,
    Version,
    refuse_newer,
)
from recon_planner.model.hazards import Detours, ExposureRule, Threat, Wind, Zone
from recon_planner.model.limits import refuse_long_lists
from recon_planner.model.location import restate
from recon_planner.model.origin import Origin
from recon_planner.model.places import Depot, Link, Poi
from recon_planner.model.radio import Radio
from recon_planner.model.record import Record
from recon_planner.model.road import Road
from recon_planner.model.separation import Separation
from recon_planner.model.uncertainty import Risk, Scenario
from recon_planner.model.under_way import Junction
from recon_planner.model.vehicle import Vehicle

Objective = Literal["reward", "cost", "makespan", "intel"]
DistanceRule = Literal["euclidean", "nearest", "ceiling", "tenths", "att", "geo", "direct_links"]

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


class Mission(Record):
    """Depots, POIs, a fleet and what to optimise."""

    version: Version = FORMAT_VERSION
    name: str = "mission"
    objective: Objective = "reward"
    time_weight: NonNegative = 0.0
    """The reward that a second of one vehicle's moving costs."""
    spread_weight: NonNegative = 0.0
    """The reward that a second between the first and last observation of a target costs."""
    depots: tuple[Depot, ...]
    pois: tuple[Poi, ...] = ()
    areas: tuple[Area, ...] = ()
    vehicles: tuple[Vehicle, ...]
    links: tuple[Link, ...] | None = None
    """If given, only these are travelled."""
    roads: tuple[Road, ...] = ()
    """If given, ground vehicles keep to these. Aircraft fly freely."""
    distance_rule: DistanceRule = "euclidean"
    """How two positions give a distance. All but `euclidean` serve public benchmark sets."""
    scenarios: tuple[Scenario, ...] = ()
    """Joint absences. They apply on top of each vehicle's own `availability`."""
    risk: Risk | None = None
    threats: tuple[Threat, ...] = ()
    threat_budget: Limit = None
    """The most exposure that the whole fleet may take."""
    threat_budget_fraction: Fraction | None = None
    """The same, as a share of the exposure of the best plan that has no budget."""
    exposure_rule: ExposureRule = "exact"
    """`sampled` takes a straight leg's exposure from three points instead of the integral."""
    threat_scale: NonNegative = 1.0
    """Under the `intel` objective, a path is survived with the chance exp(−scale × exposure)."""
    detours: Detours = Detours()
    wind: Wind | None = None
    keep_out: tuple[Zone, ...] = ()
    keep_in: tuple[Zone, ...] = ()
    """If any are given, every path stays inside their union."""
    map: Id | None = None
    """The path of a Nav2 map's YAML file. It applies only to ground vehicles."""
    elevation: Elevation | None = None
    clearance: NonNegative = 0.0
    """Metres that a path keeps from every zone, and from the obstacles of the map."""
    separation: Separation | None = None
    radio: Radio | None = None
    max_per_leg: Count | None = None
    """The most vehicles that may go from one place straight on to the same next place."""
    merge_radius: NonNegative = 0.0
    """Metres within which similar POIs are all observed from the position of one of them."""
    origin: Origin | None = None

    @property
    def places(self) -> tuple[Depot | Poi, ...]:
        """Depots, then POIs. Solvers name a place by its index here."""
        return (*self.depots, *self.pois)

    @property
    def maximises(self) -> bool:
        """Whether rewards count. If not, only what is required is served, and less is better."""
        return self.objective not in ("cost", "makespan")

    @property
    def has_zones(self) -> bool:
        """Whether keep-out or keep-in zones bound the paths."""
        return bool(self.keep_out or self.keep_in)

    @property
    def limits_exposure(self) -> bool:
        """Whether threats can change the plan."""
        budgets = (self.threat_budget, self.threat_budget_fraction)
        return bool(self.threats) and budgets != (None, None)

    @property
    def highest_ground(self) -> float:
        """The z that a `cruise_height` counts from."""
        return max([0.0, *(d.position[2] for d in self.depots if not isinstance(d, Junction))])

    @property
    def window_margin(self) -> float:
        """The largest `margin` in the fleet. It holds for every vehicle's windows."""
        return max(vehicle.margin for vehicle in self.vehicles)

    @property
    def binds_departures(self) -> bool:
        """Whether vehicles depend on each other's times, so that none may leave a stop early."""
        return bool(self.radio or self.separation)

    @property
    def without_separation(self) -> "Mission":
        """What the solvers plan, before vehicles are kept apart."""
        return self.replace(separation=None) if self.separation else self

    def keeps_to_roads(self, vehicle: Vehicle) -> bool:
        """Whether there are `roads`, and it is a ground vehicle."""
        return bool(self.roads) and vehicle.kind == "ground"

    def requires(self, poi: Poi | Area) -> bool:
        """Whether a plan must visit this POI, or cover this area."""
        return not self.maximises if poi.required is None else poi.required

    def presence(self, vehicle: Vehicle) -> float:
        """The chance that the vehicle is available, over `availability` and the scenarios."""
        if not self.scenarios:
            return vehicle.availability
        present = (s.probability for s in self.scenarios if vehicle.id not in s.unavailable)
        total = math.fsum(s.probability for s in self.scenarios)
        return vehicle.availability * math.fsum(present) / total

    @field_serializer("depots", "pois", "threats", "radio", mode="wrap")
    def _heights_are_written_as_stated(
        self, value: Any, dump: SerializerFunctionWrapHandler
    ) -> Any:
        dumped = dump(value)
        if self.elevation and value:
            pairs = (
                [(value, dumped)] if isinstance(value, Radio) else zip(value, dumped, strict=True)
            )
            for record, fields in pairs:
                restate(record, fields)
        return dumped

    @model_validator(mode="before")
    @classmethod
    def _version_and_size_are_supported(cls, data: Any) -> Any:
        if isinstance(data, dict):
            refuse_newer(data.get("version"))
            refuse_long_lists(data)
        return data

    @model_validator(mode="after")
    def _ids_are_unique(self) -> "Mission":
        for name, members in (("depots", self.depots), ("vehicles", self.vehicles)):
            if not members:
                raise FieldError(f"{name}: is empty; add at least one", name)
        self._refuse_duplicates(("depots", "pois"), "depots and POIs")
        self._refuse_duplicates(("depots", "pois", "areas"), "depots, POIs and areas")
        self._refuse_duplicates(("vehicles",), "vehicles")
        self._refuse_duplicates(("threats",), "threats")
        self._refuse_duplicates(("keep_out",), "keep-out zones")
        self._refuse_duplicates(("keep_in",), "keep-in zones")
        return self

    def _refuse_duplicates(self, lists: Iterable[str], among: str) -> None:
        seen = set()
        for name in lists:
            for i, member in enumerate(getattr(self, name)):
                if member.id in seen:
                    cause = f"duplicate id '{member.id}' among the {among}; rename one of them"
                    raise FieldError(f"{name}[{i}]: {cause}", name, i, "id")
                seen.add(member.id)

    @model_validator(mode="after")
    def _references_resolve(self) -> "Mission":
        depots = dict.fromkeys(depot.id for depot in self.depots)
        fleet = dict.fromkeys(vehicle.id for vehicle in self.vehicles)
        for members, field, known, what in (
            ("vehicles", "start", depots, "depot"),
            ("vehicles", "end", depots, "depot"),
            ("pois", "rewards", fleet, "vehicle"),
            ("pois", "vehicles", fleet, "vehicle"),
            ("areas", "vehicles", fleet, "vehicle"),
            ("scenarios", "unavailable", fleet, "vehicle"),
        ):
            for i, member in enumerate(getattr(self, members)):
                if cause := _unknown(getattr(member, field) or (), known, what):
                    named = "" if members == "scenarios" else f" ('{member.id}')"
                    raise FieldError(f"{members}[{i}]{named}.{field}: {cause}", members, i, field)
        return self

    @model_validator(mode="after")
    def _links_join_two_places_once(self) -> "Mission":
        if self.distance_rule == "direct_links" and self.links is None:
            message = "distance_rule: 'direct_links' needs `links`; add them"
            raise FieldError(message, "distance_rule")
        places = dict.fromkeys(place.id for place in self.places)
        links = self.links or ()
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
        return self

    @model_validator(mode="after")
    def _probabilities_sum_to_one(self) -> "Mission":
        total = math.fsum(scenario.probability for scenario in self.scenarios)
        if self.scenarios and abs(total - 1) > 1e-6:
            cause = f"the probabilities add up to {total:.8g}; make them add up to 1"
            raise FieldError(f"scenarios: {cause}", "scenarios")
        return self

    @model_validator(mode="after")
    def _rules_are_compatible(self) -> "Mission":
        """Raise a `FieldError` that names two fields whose meaning together is not defined."""
        for name in _FOR_REWARD_ONLY:
            if getattr(self, name) and self.objective != "reward":
                cause = f"applies to the 'reward' objective, not to '{self.objective}'; remove it"
                raise FieldError(f"{name}: {cause}", name)
        for name in _NEED_TRUE_DISTANCES:
            if getattr(self, name) and self.distance_rule != "euclidean":
                cause = f"needs true distances, but the distance_rule is '{self.distance_rule}'"
                raise FieldError(f"{name}: {cause}; remove one of the two", name)
        if self.threat_budget is not None and self.threat_budget_fraction is not None:
            raise _conflict("threat_budget_fraction", "`threat_budget`")
        if self.roads and self.links is not None:
            raise _conflict("roads", "`links`")
        if self.elevation and any(link.distance is not None for link in self.links or ()):
            raise _conflict("elevation", "a link's `distance`, as the ground gives its length")
        if self.merge_radius and self.links is not None:
            raise _conflict("merge_radius", "`links`")
        if self.merge_radius and any(vehicle.failure_per_poi for vehicle in self.vehicles):
            other = "a vehicle's `failure_per_poi`, which counts each POI"
            raise _conflict("merge_radius", other)
        if self.radio and self.objective == "intel":
            other = "the 'intel' objective, in which a vehicle is silent until it sends"
            raise _conflict("radio", other)
        _refuse_unsupported_lines(self)
        _refuse_inconsistent_groups(self)
        for i, vehicle in enumerate(self.vehicles):
            if why := _why_motion_fails(self, vehicle):
                message = f"vehicles[{i}] ('{vehicle.id}').motion: {why}"
                raise FieldError(message, "vehicles", i, "motion")
        return self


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
