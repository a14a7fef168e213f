"""A route as a vehicle needs it: each stop with what to do there, and no mission to look up."""

import itertools
import math
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from recon_planner.check.ground import Ground
from recon_planner.model import Depot, Poi, Route, Stop
from recon_planner.model.fields import NonNegative
from recon_planner.model.record import Record
from recon_planner.simulation.live import Lines, lines_of


class Action(IntEnum):
    """The values are those of `Waypoint.msg`."""

    PASS = 0
    START = 1
    OBSERVE = 2
    REFUEL = 3
    END = 4


class Step(Record):
    """One waypoint."""

    stop: Stop
    action: Action
    distance: NonNegative
    """Metres from the first step. On `links` this is more than the straight lines."""
    duration: NonNegative = 0.0
    window: tuple[float, float] | None = None
    sensor: str | None = None
    reward: float = 0.0
    line: str | None = None
    """The POI whose strip the leg into this step is part of."""


class Order(NamedTuple):
    """A route as it was published."""

    route: Route
    steps: tuple[Step, ...]
    revision: int
    issued: float
    """Seconds on the planner's clock, as is `mission_start`."""
    mission_start: float


def steps_of(
    ground: Ground, route: Route, legs: Sequence[float] = (), first_lines: Lines = ()
) -> tuple[Step, ...]:
    """The steps of a checked route. One that begins part-way along a link or strip must say so."""
    if not route.stops:
        return ()
    legs = legs or [length or 0.0 for length in ground.leg_lengths(route.stops)]
    lines = [*first_lines, *lines_of(ground, route.stops)[len(first_lines) :]]
    steps = []
    for k, distance in enumerate(itertools.accumulate(legs, initial=0.0)):
        stop = route.stops[k]
        place = ground.places.get(stop.id or "")
        task: dict[str, object] = {"action": Action.PASS}
        if k in (0, len(route.stops) - 1):
            task = {"action": Action.END if k else Action.START}
        elif isinstance(place, Poi):
            task = {
                "action": Action.OBSERVE,
                "duration": place.dwell,
                "window": place.window,
                "sensor": place.sensor,
                "reward": place.reward_for(route.vehicle),
            }
        elif isinstance(place, Depot) and place.refuel:
            task = {"action": Action.REFUEL, "duration": place.refuel_time}
        steps.append(Step.from_data({"stop": stop, "distance": distance, "line": lines[k], **task}))
    return tuple(steps)


def headings(steps: tuple[Step, ...]) -> list[float]:
    """The yaw at each step: that of the last leg with a direction, or else of the first."""
    legs = [
        math.atan2(b[1] - a[1], b[0] - a[0]) if a[:2] != b[:2] else None
        for a, b in itertools.pairwise(step.stop.position for step in steps)
    ]
    yaws = [next((yaw for yaw in legs if yaw is not None), 0.0)]
    for yaw in legs:
        yaws.append(yaws[-1] if yaw is None else yaw)
    return yaws[: len(steps)]
