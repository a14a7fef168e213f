"""Which missions the bound is for, and over which time. It loads no solver."""

import math
from typing import NamedTuple

from recon_planner.exact.size import worth_serving
from recon_planner.network.coupled.coupling import radio_binds
from recon_planner.network.coupled.layout import Layout

_MOST_PLACES = 150


class Clock(NamedTuple):
    """The time in which the relays' positions are followed."""

    horizon: float
    durations: list[float]
    """By vehicle: when its route has ended."""
    take_off: float | None = None
    """If set, each plan is shifted so that the relay leaves then, and no window holds."""


def knows_the_link(layout: Layout) -> bool:
    """Whether a mission gets this bound."""
    mission = layout.mission
    return (
        bool(layout.relays)
        and radio_binds(mission)
        and mission.objective in ("reward", "cost")
        and not mission.risk
        and mission.distance_rule == "euclidean"
        and 0 < worth_serving(layout.relaxed).any(axis=0).sum() <= _MOST_PLACES
        and clock_of(layout).horizon < math.inf
    )


def clock_of(layout: Layout) -> Clock:
    """Until the relays have ended their routes, or else until the others that must have.

    Aircraft that cannot refuel fly once, however long they wait to take off. One whose flight
    does not meet the only relay's could as well fly just before or after it. So all fit round that.
    """
    fleet = layout.network.fleet
    durations = [vehicle.max_duration for vehicle in fleet]
    horizon = max(durations[r] for r in layout.relays)
    if horizon == math.inf:
        horizon = max(filter(math.isfinite, durations), default=math.inf)
    flights = [one.start_range / one.speed if one.air else math.inf for one in fleet]
    if len(layout.relays) == 1 and not layout.network.stations:
        (relay,) = layout.relays
        others = max(flights[:relay] + flights[relay + 1 :], default=0.0)
        if (landing := others + flights[relay]) < horizon:
            ends = [landing + flight * (v != relay) for v, flight in enumerate(flights)]
            return Clock(landing, ends, others)
    return Clock(horizon, durations)
