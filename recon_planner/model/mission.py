"""The whole planning problem."""

import math
from typing import Any, Literal

from pydantic import SerializerFunctionWrapHandler, field_serializer, model_validator

from recon_planner.model.area import Area
from recon_planner.model.consistency import refuse_inconsistent
from recon_planner.model.elevation import Elevation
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
    def _fields_agree(self) -> "Mission":
        refuse_inconsistent(self)
        return self
