"""Frozen, validated types. Metres and seconds; x east, y north, z up."""

from recon_planner.model.area import Area
from recon_planner.model.camera import Camera
from recon_planner.model.elevation import Elevation
from recon_planner.model.errors import (
    FieldError,
    InputError,
    PlannerBug,
    printable,
    quoted,
    suggestion,
)
from recon_planner.model.fields import Fraction, Id, NonNegative, Position, Positive
from recon_planner.model.hazards import Threat, Wind, Zone
from recon_planner.model.mission import Mission
from recon_planner.model.motion import Motion
from recon_planner.model.origin import Origin
from recon_planner.model.places import Depot, Link, Poi
from recon_planner.model.plan import Coverage, Delivery, Plan, Route, Skipped, Stop
from recon_planner.model.radio import Radio
from recon_planner.model.record import Record
from recon_planner.model.road import Road
from recon_planner.model.separation import Separation
from recon_planner.model.uncertainty import Risk, Scenario
from recon_planner.model.vehicle import Vehicle

__all__ = [
    "Area",
    "Camera",
    "Coverage",
    "Delivery",
    "Depot",
    "Elevation",
    "FieldError",
    "Fraction",
    "Id",
    "InputError",
    "Link",
    "Mission",
    "Motion",
    "NonNegative",
    "Origin",
    "Plan",
    "PlannerBug",
    "Poi",
    "Position",
    "Positive",
    "Radio",
    "Record",
    "Risk",
    "Road",
    "Route",
    "Scenario",
    "Separation",
    "Skipped",
    "Stop",
    "Threat",
    "Vehicle",
    "Wind",
    "Zone",
    "printable",
    "quoted",
    "suggestion",
]
