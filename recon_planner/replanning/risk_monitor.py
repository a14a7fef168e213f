"""Watches whether lateness puts a window, a `max_duration` or the radio link at risk."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from recon_planner.check.radio import links_over_time
from recon_planner.model import Mission, Plan, Route
from recon_planner.replanning.handover import Stops
from recon_planner.replanning.tracking.timekeeper import LATE
from recon_planner.replanning.tracking.vehicle_tracker import VehicleTracker

_SECONDS_TO_RETRY = 10.0
_SECONDS_SHOWN = 10.0  # As the next plan may end a risk before anyone has seen it.


class _Risk(NamedTuple):
    vehicle: str
    rule: str
    text: str


class RiskMonitor:
    """Times are mission times."""

    def __init__(self, trackers: Mapping[str, VehicleTracker]) -> None:
        self._trackers = trackers
        self._risks: list[_Risk] = []
        self._shown: dict[tuple[str, str], tuple[float, str]] = {}
        self._tried: dict[tuple[str, str], tuple[float, int]] = {}
        """When a plan was last called for, and on which of the vehicle's revisions."""

    @property
    def warnings(self) -> list[str]:
        return [text for _, text in self._shown.values()]

    def watch(self, mission: Mission, ahead: Mapping[str, Stops], now: float) -> None:
        """`ahead` has each vehicle's `expected_route`."""
        late = {name: t for name, t in self._trackers.items() if t.is_late}
        self._risks = [risk for n, t in late.items() for risk in _deadlines(mission, t, ahead[n])]
        self._risks += _outages(mission, ahead) if late and mission.radio else ()
        self._shown = {key: one for key, one in self._shown.items() if now < one[0]}
        self._shown |= {risk[:2]: (now + _SECONDS_SHOWN, risk.text) for risk in self._risks}

    def calls_for_a_plan(self, now: float) -> bool:
        """Whether a vehicle at risk can be diverted, and no plan has just been tried for that."""
        due = False
        for risk in self._risks:
            tracker = self._trackers[risk.vehicle]
            revision = tracker.following.revision if tracker.following else 0
            then, tried = self._tried.get(risk[:2], (-math.inf, 0))
            is_new = revision != tried or now >= then + _SECONDS_TO_RETRY
            if is_new and tracker.watchdog.divertible:
                self._tried[risk[:2]], due = (now, revision), True
        return due


def _deadlines(mission: Mission, tracker: VehicleTracker, stops: Stops) -> Iterator[_Risk]:
    name, longest = tracker.vehicle.id, tracker.vehicle.max_duration
    windows = {poi.id: poi.window[1] for poi in mission.pois if poi.window}
    # The first stop is where it is, so it has either got there in time or will say that it has not.
    due = (stop for stop in stops[1:] if stop.id in windows and stop.id not in tracker.done)
    if missed := [s.id or "" for s in due if s.arrival > windows[s.id or ""] + LATE / 2]:
        yield _Risk(name, "window", f"'{name}' is late for the window of {', '.join(missed)}")
    if stops and longest is not None and stops[-1].arrival > longest + LATE / 2:
        ends = f"its route would end at {stops[-1].arrival:.0f} s"
        yield _Risk(
            name, "duration", f"'{name}' is late: {ends}, and max_duration is {longest:g} s"
        )


def _outages(mission: Mission, ahead: Mapping[str, Stops]) -> Iterator[_Risk]:
    """At the full ranges, as the margin is there to be used up."""
    assert mission.radio
    routes = tuple(Route(vehicle=name, stops=stops) for name, stops in ahead.items() if stops[1:])
    ranges = mission.radio.station_range, mission.radio.relay_range
    links = links_over_time(mission, Plan(status="feasible", routes=routes), *ranges)
    for name, spans in links.items():
        if lost := [one for one in spans if not one.linked and one.end - one.start > LATE / 2]:
            text = f"delays would cost '{name}' its radio link at {lost[0].start:.0f} s"
            yield _Risk(name, "radio", text)
