"""The nodes and arcs of the MILP, and which halts of a relay can link each arc."""

import itertools
import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from recon_planner.exact.scope import worth_serving
from recon_planner.exact.swarm.scope import MOST_POSTS
from recon_planner.terrain.distance import Floats
from recon_planner.terrain.legs import Turn
from recon_planner.terrain.network import with_slack
from recon_planner.terrain.swarm.layout import Layout

_FILLS = 2  # At each station, for each vehicle.


class Node(NamedTuple):
    """A stop that one vehicle may make once."""

    vehicle: int
    place: int
    kind: Literal["start", "poi", "station", "post", "end"]


class Arc(NamedTuple):
    """A leg between two nodes of one vehicle."""

    tail: int
    head: int
    leg: tuple[int, int, int]
    """Choice, origin and target."""
    turns: list[Turn]
    seconds: float
    anchors: frozenset[int] | None
    """The relays' nodes that have in reach all of it that the station has not, if anything."""
    first: float
    """The seconds after which it first needs a relay. Likewise `last`."""
    last: float


class Graph:
    """An outer node is one whose place is beyond the station's reach. An anchor links one."""

    def __init__(self, layout: Layout) -> None:
        self.layout, network = layout, layout.network
        self._worth = worth_serving(layout.relaxed)
        self.nodes = [node for v in range(len(network.fleet)) for node in self._nodes(v)]
        self.outer = [n for n, node in enumerate(self.nodes) if layout.outer[node.place]]
        self._anchors = np.array(
            [
                n
                for n, node in enumerate(self.nodes)
                if node.vehicle in layout.relays and not layout.outer[node.place]
            ],
            dtype=int,
        )
        self._anchor_positions = layout.positions[[self.nodes[n].place for n in self._anchors]]
        self.arcs = [
            arc
            for _, own in itertools.groupby(range(len(self.nodes)), lambda n: self.nodes[n].vehicle)
            for tail, head in itertools.permutations(own, 2)
            for arc in self._arcs(tail, head)
        ]

    def service(self, n: int) -> float:
        """The least seconds spent at a node."""
        node = self.nodes[n]
        return float(self.layout.network.service[node.place]) * (node.kind in ("poi", "station"))

    def window(self, n: int) -> tuple[float, float]:
        """When its service may begin."""
        node, network = self.nodes[n], self.layout.network
        deadline = network.fleet[node.vehicle].max_duration
        if node.kind != "poi":
            return 0.0, 0.0 if node.kind == "start" else deadline
        return float(network.opens[node.place]), min(float(network.closes[node.place]), deadline)

    def _nodes(self, v: int) -> Iterator[Node]:
        layout, carrier = self.layout, self.layout.network.fleet[v]
        if not carrier.presence:
            return
        yield from (Node(v, depot, "start") for depot in carrier.starts)
        yield from (Node(v, poi, "poi") for poi in np.flatnonzero(self._worth[v]).tolist())
        if math.isfinite(carrier.range):
            yield from (Node(v, depot, "station") for depot in layout.network.stations * _FILLS)
        if v in layout.relays:
            yield from (Node(v, post, "post") for post in self._posts(v))
        yield from (Node(v, depot, "end") for depot in carrier.ends or carrier.starts)

    def _posts(self, v: int) -> list[int]:
        """Each in turn has most in reach of the outer places that few others have."""
        layout = self.layout
        chosen: list[int] = []
        assert layout.mission.radio
        posts = np.flatnonzero(layout.passable[v] & ~layout.outer)
        wanted = np.asarray(self._worth.any(axis=0))
        wanted[: len(layout.network.depots)] = True
        offsets = layout.positions[posts, None] - layout.positions[wanted & layout.outer]
        sees = np.linalg.norm(offsets, axis=2) <= with_slack(layout.mission.radio.relay_reach)
        worth = np.ones(sees.shape[1])
        while len(chosen) < MOST_POSTS and sees.any():
            best = int((sees @ worth).argmax())
            chosen.append(int(posts[best]))
            worth[sees[best]] /= 100
            sees[best] = False
        return chosen

    def _arcs(self, tail: int, head: int) -> Iterator[Arc]:
        layout, (v, a, leaves), (_, b, enters) = self.layout, self.nodes[tail], self.nodes[head]
        network, idles = layout.network, (leaves, enters) == ("start", "end")
        carrier, legs = network.fleet[v], network.legs[v]
        same = leaves == enters and network.target[a] == network.target[b]
        if leaves == "end" or enters == "start" or same or (idles and v not in layout.relays):
            return
        for choice, fuel in enumerate(legs.fuel[:, a, b].tolist()):
            seconds = fuel / carrier.speed
            arrival = self.window(tail)[0] + self.service(tail) + seconds
            if math.isinf(fuel) or fuel > with_slack(carrier.range):
                continue
            if arrival > with_slack(self.window(head)[1]):
                continue
            turns = (
                legs.paths.turns(choice, a, b)
                if a != b
                else [Turn(network.places[b].position, b, 0, 0)]
            )
            far = list(self._far_points(layout.positions[a], turns))
            if not far:
                yield Arc(tail, head, (choice, a, b), turns, seconds, None, 0.0, 0.0)
            elif layout.outer[[a, b]].any() and (anchors := self._in_reach(v, [p for p, _ in far])):
                first, last = (far[k][1] / carrier.speed for k in (0, -1))
                yield Arc(tail, head, (choice, a, b), turns, seconds, anchors, first, last)

    def _far_points(self, here: Floats, turns: list[Turn]) -> Iterator[tuple[Floats, float]]:
        """The ends of the pieces that are beyond the station's reach, each with the fuel so far."""
        if (radio := self.layout.mission.radio) is None:
            return
        burnt = 0.0
        for turn in turns:
            step, offset = turn.position - here, here - radio.station
            out = np.linalg.norm([offset, offset + step], axis=1) > with_slack(radio.station_reach)
            shares = [0.0, 1.0] if out.any() else []
            if out[0] != out[1]:
                nearest = -(offset @ step) / (step @ step)
                room = nearest**2 - (offset @ offset - radio.station_reach**2) / (step @ step)
                crossing = nearest + math.sqrt(max(float(room), 0.0)) * (1 if out[1] else -1)
                shares[int(out[0])] = min(max(crossing, 0.0), 1.0)
            yield from ((here + share * step, burnt + share * turn.fuel) for share in shares)
            here, burnt = np.array(turn.position), burnt + turn.fuel

    def _in_reach(self, v: int, points: list[Floats]) -> frozenset[int]:
        assert self.layout.mission.radio
        apart = np.linalg.norm(self._anchor_positions[:, None] - np.array(points), axis=2)
        near = self._anchors[apart.max(axis=1) <= with_slack(self.layout.mission.radio.relay_reach)]
        return frozenset(n for n in near.tolist() if self.nodes[n].vehicle != v)
