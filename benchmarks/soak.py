"""A long operation under seeded random faults, with the planner and the simulator as real nodes.

Run from the repository root: scripts/in-env python -m benchmarks.soak --minutes 30 --seed 0
It exits with 1 if a POI is lost or wrongly served twice, a vehicle runs dry, stays out or works
while it is held, the planner has a fault, or its memory grows.
"""

import argparse
import contextlib
import itertools
import math
import os
import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import psutil

sys.path.append(str(Path(__file__).parents[1] / "test" / "support"))

from drill_site import Site
from geometry_msgs.msg import Point
from nav_msgs.msg import Odometry
from recon_planner.msg import Poi, PoiArray, Threat, ThreatArray, VehicleStatus
from ros_domain import use_localhost_only

from benchmarks.soak_judge import Judge, Span
from recon_planner.nodes.conversions.common import from_point, from_time
from recon_planner.planning import warm_up

_SPEEDUP, _OPEN_POIS, _RADIUS = 2.0, 14, 450.0
_COPTER = {"speed": 10, "motion": "arducopter", "endurance": 600}
_ROVER = {"speed": 4, "motion": "ardurover", "range": 4000}
_FLEET = {"a1": _COPTER, "a2": _COPTER, "a3": _COPTER, "a4": _COPTER, "g1": _ROVER, "g2": _ROVER}
_DEPOTS = {name: (60.0 * k - 150, 0.0, 0.0) for k, name in enumerate(_FLEET)}
_SEPARATION = {"horizontal": 12, "vertical": 6, "time": 10}
_MISSION = {
    "name": "soak",
    "depots": [
        {"id": f"at_{name}", "position": at, "refuel": True, "refuel_time": 10}
        for name, at in _DEPOTS.items()
    ],
    "vehicles": [{"id": n, "start": f"at_{n}", "reserve": 0.25} | one for n, one in _FLEET.items()],
    "separation": _SEPARATION,
    "threat_budget": 1.0,
}
_PLANNER = {"time_limit": 2.0, "replan_time_limit": 0.5}
# By fault: its weight, and the least and most real seconds that it lasts.
_FAULTS = {
    "kill": (2, 1, 6),
    "silence": (2, 2, 15),
    "slow": (2, 15, 60),
    "stuck": (2, 3, 15),
    "drain": (2, 30, 90),
    "hold": (2, 5, 120),
    "recall": (1, 5, 30),
    "pois": (5, 0, 0),
    "threats": (2, 10, 40),
}
_TEXTS = {
    "silence": ("silence", "restore"),
    "slow": ("slow 0.7", "slow 1"),
    "stuck": ("stuck", "slow 1"),
    "drain": ("drain 1.3", "drain 1"),
}
_NO_KILLS = 0.3, 0.85  # These shares of the time, so that memory can show a trend.
_FAILS_AT = 0.6
_SECONDS_TO_FINISH = 600


class Soak:
    def __init__(self, site: Site, seed: int) -> None:
        self._site, self._rng, self._probe = site, random.Random(seed), site.probe
        kinds = {name: name[0] for name in _FLEET}
        self.judge = Judge(_DEPOTS.values(), kinds, _SEPARATION["vertical"])
        self.counts: Counter[str] = Counter()
        self.now = 0.0
        self._open: dict[str, Any] = {}
        self._endings: dict[tuple[str, str], tuple[float, Callable[[], object]]] = {}
        self._names = (f"p{k}" for k in itertools.count())
        node = self._probe.node
        node.create_subscription(VehicleStatus, "vehicle_status", self._on_status, 1000)
        for name in _FLEET:
            node.create_subscription(Odometry, f"{name}/odom", partial(self._on_odom, name), 100)
        site.start_fleet(_MISSION, drives="ideal", speedup=_SPEEDUP, rate=5.0)
        self._start_planner()
        self._pois = self._probe.publisher(PoiArray, "pois", latched=True)
        self._threats = self._probe.publisher(ThreatArray, "threats", latched=True)
        self._add_pois()
        self._probe.until(lambda: self.now, "the mission to start")

    def run(self, seconds: float) -> None:
        """Then every fault ends, and the fleet gets the time to finish."""
        began, weights = time.monotonic(), [one[0] for one in _FAULTS.values()]
        while (share := (time.monotonic() - began) / seconds) < 1:
            kind, name = self._rng.choices([*_FAULTS], weights)[0], self._rng.choice([*_FLEET])
            lasts = self._rng.uniform(*_FAULTS[kind][1:])
            steady = _NO_KILLS[0] < share < _NO_KILLS[1]
            if share > _FAILS_AT and not self.counts["fail"]:
                self._fail()
            if steady and not self._has_met_a_threat():
                self._begin("threats", "", _FAULTS["threats"][1])
            elif not (kind == "kill" and steady):
                self._begin(kind, name, lasts)
            if steady and self._has_met_a_threat():
                size = psutil.Process(self._site.planner.pid).memory_info().rss / 1e6
                self.judge.memory.append(size)
                print(f"{self.now:.0f} s: the planner has {size:.1f} MB", file=sys.stderr)
            self._wait(self._rng.uniform(2, 10))
        self._end_faults(math.inf)
        deadline = time.monotonic() + _SECONDS_TO_FINISH
        while not self.judge.is_finished and time.monotonic() < deadline:
            self._wait(2)

    def _has_met_a_threat(self) -> bool:
        """Since it was last killed. Its first one loads 12 MB of code, which is no growth."""
        spans = self.judge.spans
        born = max((span.end for span in spans if span.kind == "kill"), default=0.0)
        return any(s.kind == "threats" and born <= s.start and s.end < math.inf for s in spans)

    def _wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            step = time.monotonic() + 0.2
            self._probe.until(lambda step=step: time.monotonic() >= step, "time to pass")
            self._end_faults(time.monotonic())

    def _begin(self, kind: str, name: str, seconds: float) -> None:
        name = name if kind in (*_TEXTS, "hold", "recall") else ""
        # Faults that end alike would end each other.
        key = {"stuck": "slow", "recall": "hold"}.get(kind, kind), name
        if key in self._endings or (key[0] == "hold" and ("kill", "") in self._endings):
            return
        self.counts[kind] += 1
        print(f"{self.now:.0f} s: {kind} {name}", file=sys.stderr, flush=True)
        undo, start = self._inject(kind, name), self.now
        self.judge.spans.append(span := Span(kind, name, start, math.inf))

        def end() -> None:
            spans = self.judge.spans
            if kind in ("hold", "recall"):  # It may work as soon as the planner has the call.
                spans[spans.index(span)] = span._replace(end=self.now)
            undo()
            if span in spans:
                spans[spans.index(span)] = span._replace(end=self.now)
            print(f"{self.now:.0f} s: end of {kind} {name}", file=sys.stderr, flush=True)

        self._endings[key] = time.monotonic() + seconds, end

    def _inject(self, kind: str, name: str) -> Callable[[], object]:
        """Return what ends it."""
        if kind in _TEXTS:
            self._site.fault(f"{name} {_TEXTS[kind][0]}")
            return partial(self._site.fault, f"{name} {_TEXTS[kind][1]}")
        if kind == "kill":
            self._site.planner.kill()
            self._site.planner.wait()
            return self._restart_planner
        if kind == "threats":
            self._threats.publish(ThreatArray(threats=self._threat_on_a_route()))
            return partial(self._threats.publish, ThreatArray())
        if kind == "pois":
            self._add_pois()
            return lambda: None
        self._command(kind, name)
        return partial(self._command, "resume", name)

    def _end_faults(self, until: float) -> None:
        """The planner comes back first, as a `resume` needs it."""
        for key in sorted(self._endings, key=lambda key: key[0] != "kill"):
            down = key[0] == "hold" and ("kill", "") in self._endings
            if self._endings[key][0] <= until and not down:
                self._endings.pop(key)[1]()

    def _fail(self) -> None:
        """An aircraft, for good. It stays where it is, so it is one that is far from the depots."""
        statuses = (one for one in self.judge.latest.values() if one.id[0] == "a")
        out = (one for one in statuses if ("silence", one.id) not in self._endings)
        for status in (one for one in out if abs(one.pose.position.y) > 100):
            here = from_point(status.pose.position)[:2]
            waiting = (p for n, p in self._open.items() if n not in self.judge.served)
            if all(math.dist(here, from_point(poi.position)[:2]) > 50 for poi in waiting):
                self.counts["fail"] += 1
                self.judge.spans.append(Span("fail", status.id, self.now, math.inf))
                print(f"{self.now:.0f} s: fail {status.id}", file=sys.stderr, flush=True)
                self._site.fault(f"{status.id} fail")
                return

    def _command(self, service: str, name: str) -> None:
        answer = self._site.command(service, name)
        assert answer.success, answer.message

    def _start_planner(self) -> None:
        self._site.start_planner(state_file=str(self._site.folder / "state.json"), **_PLANNER)

    def _restart_planner(self) -> None:
        known = len(self._site.plans)
        self._start_planner()
        self._probe.until(lambda: len(self._site.plans) > known, "a plan after the restart")

    def _add_pois(self) -> None:
        """Those that are served stay in the message for a while, as they would with a person."""
        served, rng = self.judge.served, self._rng
        recent = {n for n, visits in served.items() if max(visits.values()) > self.now - 120}
        self._open = {n: poi for n, poi in self._open.items() if n not in served or n in recent}
        for _ in range(_OPEN_POIS - len(self._open.keys() - served.keys())):
            name, y = next(self._names), rng.choice([-1, 1]) * rng.uniform(60, _RADIUS)
            position = Point(x=rng.uniform(-_RADIUS, _RADIUS), y=y)
            vehicles = rng.choice([[], [], ["a1", "a2"], ["a3", "a4"], ["g1", "g2"]])
            figures = {"reward": rng.uniform(1, 10), "dwell": rng.choice([0.0, 3.0, 8.0])}
            self._open[name] = Poi(id=name, position=position, vehicles=vehicles, **figures)
        self.judge.offered.update(self._open)
        self._pois.publish(PoiArray(pois=list(self._open.values())))

    def _threat_on_a_route(self) -> list[Any]:
        legs = [
            (from_point(a.pose.position), from_point(b.pose.position))
            for route in self._site.plans[-1].routes
            for a, b in itertools.pairwise(route.waypoints)
            if a.departure > self.now + 10 and b.distance - a.distance > 100
        ]
        chosen = self._rng.sample(legs, min(len(legs), 1))
        middles = ([(p + q) / 2 for p, q in zip(*leg, strict=True)] for leg in chosen)
        return [Threat(id="mast", position=Point(x=x, y=y, z=z)) for x, y, z in middles]

    def _on_status(self, status: Any) -> None:
        self.now = max(self.now, from_time(status.header.stamp))
        self.judge.on_status(status, self.now)

    def _on_odom(self, name: str, message: Any) -> None:
        position = from_point(message.pose.pose.position)
        self.judge.on_position(name, position, from_time(message.header.stamp))


def _table(soak: Soak, plans: int) -> str:
    judge = soak.judge
    metres, when, *pair = judge.closest
    sizes = " to ".join(f"{size:.1f} MB" for size in judge.memory_at_rest)
    rows = {
        "Faults": ", ".join(f"{count} {kind}" for kind, count in sorted(soak.counts.items())),
        "Mission time, plans": f"{soak.now:.0f} s, {plans}",
        "POIs": f"{len(judge.offered)} offered, {len(judge.served)} served",
        "Served twice": str(len(judge.twice)),
        "Least fuel": f"{100 * judge.least_fuel:.0f} %",
        "Closest approach": f"{metres:.1f} m, of {' and '.join(pair)} at {when:.0f} s",
        "The planner's memory between solves": sizes,
    }
    return "\n".join(["| Soak | |\n| --- | --- |", *(f"| {k} | {v} |" for k, v in rows.items())])


def main() -> int:
    """Print a Markdown table, and then whatever went wrong."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30.0, help="of real time with faults")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--domain", type=int, help="a ROS domain in which nothing else has /clock")
    parser.add_argument("--keep", type=Path, help="a folder for the nodes' logs and the state file")
    options = parser.parse_args()
    use_localhost_only()
    if options.domain is not None:
        os.environ["ROS_DOMAIN_ID"] = str(options.domain)
    warm_up("search")
    with contextlib.ExitStack() as stack:
        folder = options.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "state.json").unlink(missing_ok=True)
        os.environ["ROS_LOG_DIR"] = str(folder)
        log = stack.enter_context((folder / "nodes.log").open("w"))
        soak = Soak(site := Site(stack, "soak", folder, log), options.seed)
        soak.run(60 * options.minutes)
        problems = list(soak.judge.problems())
        if site.planner.poll() is not None or "Traceback" in Path(log.name).read_text():
            problems.append("a node had a fault: see nodes.log, with --keep")
    print(_table(soak, len(site.plans)), *problems or ["It passed."], sep="\n")
    return int(bool(problems))


if __name__ == "__main__":
    sys.exit(main())
