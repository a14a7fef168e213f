"""The nodes and arcs of the MILP, and which nodes of a relay can link each arc."""

import itertools
import math
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from recon_planner.exact.coupled.size import MOST_SITES
from recon_planner.exact.size import worth_serving
from recon_planner.network.coupled.layout import Layout
from recon_planner.network.legs import PathVertex
from recon_planner.network.network import with_slack
from recon_planner.physics.distance import Floats

_REFILLS = 2  # At each station, for each vehicle.


class Node(NamedTuple):
    """A stop that one vehicle may make once."""

    vehicle: int
    place: int
    kind: Literal["start", "poi", "station", "site", "end"]


class LinkNeed(NamedTuple):
    """A section of an arc that the relay node of one of its ends must link."""

    node: int
    relay_nodes: frozenset[int]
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
    needs: tuple[LinkNeed, ...]
    same_relay_node: bool
    """Whether both ends must have the same relay node."""


Section = list[tuple[Floats, float]]
"""The vertices of a piece of a path, each with the unit seconds taken so far."""


class Graph:
    """An outer node is beyond the ground station's reach. A relay links it from a relay node."""

    def __init__(self, layout: Layout) -> None:
        self.layout, network = layout, layout.network
        self._worth = worth_serving(layout.relaxed)
        self.nodes = [node for v in range(len(network.fleet)) for node in self._nodes(v)]
        self.outer = [n for n, node in enumerate(self.nodes) if layout.outer[node[:2]]]
        self._relay_nodes = np.flatnonzero(
            [v in layout.relays and not layout.outer[v, place] for v, place, _ in self.nodes]
        )
        positions = [layout.positions[self.nodes[n][:2]] for n in self._relay_nodes]
        self._relay_positions = np.reshape(positions, (-1, 3))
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
        layout, vehicle = self.layout, self.layout.network.fleet[v]
        if not vehicle.presence:
            return
        yield from (Node(v, depot, "start") for depot in vehicle.starts)
        yield from (Node(v, poi, "poi") for poi in np.flatnonzero(self._worth[v]).tolist())
        if math.isfinite(vehicle.range):
            yield from [Node(v, depot, "station") for depot in layout.network.stations] * _REFILLS
        if v in layout.relays:
            yield from (Node(v, site, "site") for site in self._sites(v))
        yield from (Node(v, depot, "end") for depot in vehicle.ends or vehicle.starts)

    def _sites(self, v: int) -> list[int]:
        """Each next one has most in reach of the outer places that few others have."""
        layout = self.layout
        chosen: list[int] = []
        assert layout.mission.radio
        sites = np.flatnonzero(layout.passable[v] & ~layout.outer[v])
        wanted = np.asarray(self._worth.any(axis=0))
        wanted[: len(layout.network.depots)] = True
        offsets = layout.positions[v, sites, None] - layout.positions[v, wanted & layout.outer[v]]
        covers = np.linalg.norm(offsets, axis=2) <= with_slack(layout.mission.radio.relay_reach)
        weight = np.ones(covers.shape[1])
        while len(chosen) < MOST_SITES and covers.any():
            best = int((covers @ weight).argmax())
            chosen.append(int(sites[best]))
            weight[covers[best]] /= 100
            covers[best] = False
        return chosen

    def _arcs(self, tail: int, head: int) -> Iterator[Arc]:
        layout, (v, a, leaves), (_, b, enters) = self.layout, self.nodes[tail], self.nodes[head]
        network, idles = layout.network, (leaves, enters) == ("start", "end")
        vehicle, legs = network.fleet[v], network.legs[v]
        same = leaves == enters and network.target[a] == network.target[b]
        if leaves == "end" or enters == "start" or same or (idles and v not in layout.relays):
            return
        for choice, fuel in enumerate(legs.fuel[:, a, b].tolist()):
            seconds = float(legs.seconds(vehicle, (choice, a, b)))
            arrival = self.window(tail)[0] + self.service(tail) + seconds
            if math.isinf(fuel) or fuel > with_slack(vehicle.range):
                continue
            if arrival > with_slack(self.window(head)[1]):
                continue
            in_place = [PathVertex(network.places[b].position, b, 0, 0, 0)]
            vertices = legs.paths.vertices(choice, a, b) if a != b else in_place
            outer = self._outer_sections(layout.positions[v, a], vertices)
            ends = [n for n in (tail, head) if layout.outer[v, self.nodes[n].place]]
            same_relay_node = len(ends) == 2 and len(outer) == 1
            shares = [[*itertools.chain(*outer)]] * len(ends)
            if len(ends) == 2 and len(outer) > 1:
                shares = [[*itertools.chain(*outer[:-1])], outer[-1]]
            needs = tuple(self._need(n, own) for n, own in zip(ends, shares, strict=True) if own)
            if bool(needs) == bool(outer) and all(need.relay_nodes for need in needs):
                yield Arc(tail, head, (choice, a, b), vertices, seconds, needs, same_relay_node)

    def _outer_sections(self, here: Floats, vertices: list[PathVertex]) -> list[Section]:
        """The sections of a leg that are beyond the ground station's reach."""
        if (radio := self.layout.mission.radio) is None:
            return []
        sections: list[Section] = [[]]
        elapsed = 0.0
        for vertex in vertices:
            part, offset = vertex.position - here, here - radio.station
            out = np.linalg.norm([offset, offset + part], axis=1) > with_slack(radio.station_reach)
            enters, leaves = (0.0, 1.0) if not out.any() else (1.0, 0.0)
            if out.any() and (squared := float(part @ part)):
                nearest = -float(offset @ part) / squared
                excess = float(offset @ offset) - radio.station_reach**2
                half = math.sqrt(max(nearest**2 - excess / squared, 0.0))
                enters = min(max(nearest - half, 0.0), 1.0) if out[0] else 0.0
                leaves = min(max(nearest + half, 0.0), 1.0) if out[1] else 1.0
            if out.all() and enters >= leaves:
                enters, leaves = 1.0, 0.0
            before, after = (
                [(here + s * part, elapsed + s * vertex.unit_seconds) for s in shares if is_out]
                for is_out, shares in zip(out, ((0.0, enters), (leaves, 1.0)), strict=True)
            )
            sections[-1] += before
            if enters < leaves or not out.all():
                sections.append(after)
            here, elapsed = np.array(vertex.position), elapsed + vertex.unit_seconds
        return [section for section in sections if section]

    def _need(self, n: int, section: Section) -> LinkNeed:
        v, radio = self.nodes[n].vehicle, self.layout.mission.radio
        assert radio
        points, elapsed = np.array([p for p, _ in section]), [taken for _, taken in section]
        distances = np.linalg.norm(self._relay_positions[:, None] - points, axis=2).max(axis=1)
        near = self._relay_nodes[distances <= with_slack(radio.relay_reach)].tolist()
        relay_nodes = frozenset(r for r in near if self.nodes[r].vehicle != v)
        speed = self.layout.network.fleet[v].speed
        return LinkNeed(n, relay_nodes, min(elapsed) / speed, max(elapsed) / speed)
