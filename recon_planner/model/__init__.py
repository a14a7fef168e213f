"""Frozen, validated types. Metres and seconds; x east, y north, z up."""

from recon_planner.model.errors import InputError, PlannerBug
from recon_planner.model.hazards import Threat, Wind, Zone
from recon_planner.model.mission import Mission
from recon_planner.model.origin import Origin
from recon_planner.model.places import Depot, Link, Poi
from recon_planner.model.plan import Delivery, Plan, Route, Skipped, Stop
from recon_planner.model.radio import Radio
from recon_planner.model.uncertainty import Risk, Scenario
from recon_planner.model.vehicle import Vehicle

__all__ = [
    "Delivery",
    "Depot",
    "InputError",
    "Link",
    "Mission",
    "Origin",
    "Plan",
    "PlannerBug",
    "Poi",
    "Radio",
    "Risk",
    "Route",
    "Scenario",
    "Skipped",
    "Stop",
    "Threat",
    "Vehicle",
    "Wind",
    "Zone",
]
