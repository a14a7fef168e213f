"""The nodes and arcs of the MILP, and which halts of a relay can link each arc."""

import itertools
import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from recon_planner.exact.coupled.size import MOST_POSTS
from recon_planner.exact.size import worth_serving
from recon_planner.network.coupled.layout import Layout
from recon_planner.network.legs import PathVertex
from recon_planner.network.network import with_slack
from recon_planner.physics.distance import Floats

_FILLS = 2  # At each station, for each vehicle.


class Node(NamedTuple):
    """A stop that one vehicle may make once."""

    vehicle: int
    place: int
    kind: Literal["start", "poi", "station", "post", "end"]


class Need(NamedTuple):
    """A stretch of an arc that the anchor of one of its ends must link."""

    node: int
    anchors: frozenset[int]
    """The relays' nodes that have all of it in reach."""
    first: float
    """The seconds into the arc at which it begins. Likewise `last`."""
    last: float


class Arc(NamedTuple):
    """A leg between two nodes of one vehicle."""

    tail: int
    head: int
    leg: tuple[int, int, int]
    """Choice, origin and target."""
    vertices: list[PathVertex]
    seconds: float
    needs: tuple[Need, ...]
    unbroken: bool
    """Whether both ends must have the same anchor."""


Stretch = list[tuple[Floats, float]]
"""The corners of a part of a path, each with the fuel burnt so far."""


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
            vertices = (
                legs.paths.vertices(choice, a, b)
                if a != b
                else [PathVertex(network.places[b].position, b, 0, 0, 0)]
            )
            far = self._far_stretches(layout.positions[a], vertices)
            ends = [n for n in (tail, head) if layout.outer[self.nodes[n].place]]
            unbroken = len(ends) == 2 and len(far) == 1
            shares = [[*itertools.chain(*far)]] * len(ends)
            if len(ends) == 2 and len(far) > 1:
                shares = [[*itertools.chain(*far[:-1])], far[-1]]
            needs = tuple(self._need(n, own) for n, own in zip(ends, shares, strict=True) if own)
            if bool(needs) == bool(far) and all(need.anchors for need in needs):
                yield Arc(tail, head, (choice, a, b), vertices, seconds, needs, unbroken)

    def _far_stretches(self, here: Floats, vertices: list[PathVertex]) -> list[Stretch]:
        """The parts of a leg that are beyond the station's reach."""
        if (radio := self.layout.mission.radio) is None:
            return []
        stretches: list[Stretch] = [[]]
        burnt = 0.0
        for turn in vertices:
            step, offset = turn.position - here, here - radio.station
            out = np.linalg.norm([offset, offset + step], axis=1) > with_slack(radio.station_reach)
            enters, leaves = (0.0, 1.0) if not out.any() else (1.0, 0.0)
            if out.any() and (squared := float(step @ step)):
                nearest = -float(offset @ step) / squared
                room = nearest**2 - (float(offset @ offset) - radio.station_reach**2) / squared
                half = math.sqrt(max(room, 0.0))
                enters = min(max(nearest - half, 0.0), 1.0) if out[0] else 0.0
                leaves = min(max(nearest + half, 0.0), 1.0) if out[1] else 1.0
            if out.all() and enters >= leaves:
                enters, leaves = 1.0, 0.0
            before, after = (
                [(here + s * step, burnt + s * turn.fuel) for s in shares if is_out]
                for is_out, shares in zip(out, ((0.0, enters), (leaves, 1.0)), strict=True)
            )
            stretches[-1] += before
            if enters < leaves or not out.all():
                stretches.append(after)
            here, burnt = np.array(turn.position), burnt + turn.fuel
        return [stretch for stretch in stretches if stretch]

    def _need(self, n: int, stretch: Stretch) -> Need:
        v, radio = self.nodes[n].vehicle, self.layout.mission.radio
        assert radio
        corners, fuel = np.array([p for p, _ in stretch]), [burnt for _, burnt in stretch]
        apart = np.linalg.norm(self._anchor_positions[:, None] - corners, axis=2).max(axis=1)
        near = self._anchors[apart <= with_slack(radio.relay_reach)].tolist()
        anchors = frozenset(anchor for anchor in near if self.nodes[anchor].vehicle != v)
        speed = self.layout.network.fleet[v].speed
        return Need(n, anchors, min(fuel) / speed, max(fuel) / speed)
