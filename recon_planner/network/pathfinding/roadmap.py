"""A graph of clear straight parts, and the cheapest paths along it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_matrix
from scipy.spatial import KDTree

from recon_planner.network.pathfinding.path_batch import Flags, Ints, PathBatch, chains, distinct
from recon_planner.network.pathfinding.walls import Walls
from recon_planner.physics.distance import Floats

_TARGETS_PER_CHUNK = 32


class Roadmap(NamedTuple):
    """The first nodes are the mission's places."""

    nodes: Floats
    edges: Ints
    """Rows of two nodes, the lower first. None is repeated."""
    admitted: Flags
    """By place: whether it is outside every obstacle. If not, it has no edges."""

    @property
    def ends(self) -> tuple[Floats, Floats]:
        return self.nodes[self.edges[:, 0]], self.nodes[self.edges[:, 1]]

    def with_nodes(self, points: Floats) -> "Roadmap":
        """With more nodes, at the mean height of the places."""
        height = np.full(len(points), self.nodes[: len(self.admitted), 2].mean())
        added = np.column_stack([points[:, :2], height])
        return self._replace(nodes=np.concatenate([self.nodes, added]))

    def with_edges(self, walls: Walls, u: Ints, v: Ints) -> "Roadmap":
        """With those of these edges that are clear."""
        count, places = len(self.nodes), len(self.admitted)
        u, v = np.divmod(distinct(np.minimum(u, v) * count + np.maximum(u, v)), count)
        usable = np.concatenate([self.admitted, np.ones(count - places, bool)])
        wanted = usable[u] & usable[v] & (u != v)
        u, v = u[wanted], v[wanted]
        # Only a place that itself touches a wall needs edges without the safety margin.
        at = self.nodes[:places]
        touches = np.concatenate([~walls.clear(at, at), np.zeros(count - places, bool)])
        clear = walls.clear(self.nodes[u], self.nodes[v], touches[u] | touches[v])
        keys = np.concatenate([self.edges @ (count, 1), (u * count + v)[clear]])
        return self._replace(edges=np.column_stack(np.divmod(distinct(keys), count)))

    def with_neighbours(self, walls: Walls, nearest: int, first: int) -> "Roadmap":
        """With clear edges from every node to its nearest among those from `first` on."""
        nearest = min(nearest + 1, len(self.nodes) - first)
        if not nearest:
            return self
        _, found = KDTree(self.nodes[first:, :2]).query(self.nodes[:, :2], nearest)
        every = np.repeat(np.arange(len(self.nodes)), nearest)
        return self.with_edges(walls, every, found.ravel() + first)

    def cheapest(
        self, forward: Floats, backward: Floats, pair: Ints, origin: Ints, target: Ints
    ) -> Iterator[PathBatch]:
        """A path for each pair that has one, in batches, given each edge's cost each way."""
        (u, v), count = self.edges.T, len(self.nodes)
        cost = np.concatenate([forward, backward])
        usable = np.isfinite(cost)
        # The search runs from the target against the arcs, so that its chains lead there.
        arcs = np.concatenate([v, u])[usable], np.concatenate([u, v])[usable]
        graph = csr_matrix((cost[usable], arcs), shape=(count, count))
        targets = distinct(target)
        for at in range(0, len(targets), _TARGETS_PER_CHUNK):
            some = targets[at : at + _TARGETS_PER_CHUNK]
            _, following = csgraph.dijkstra(graph, indices=some, return_predecessors=True)
            offsets = np.arange(len(some))[:, None] * count
            following = np.where(following < 0, -1, following + offsets).ravel()
            asked = np.flatnonzero((target >= some[0]) & (target <= some[-1]))
            starts = np.searchsorted(some, target[asked]) * count + origin[asked]
            found = following[starts] >= 0
            counts, nodes = chains(following, starts[found])
            points = self.nodes.take(nodes % count, axis=0)
            yield PathBatch.of(pair[asked[found]], counts, points).levelled()
