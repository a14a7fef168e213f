"""Missions for the `intel` objective.

K6 and K10 are the matrices of Badenbroek, Jurrius and Verlinde, "Optimal routing and communication
strategies for autonomous reconnaissance missions", sections 5.2 and 4.1.3, in hundredths. Vertex 0
is the base, the diagonal holds the chances of a transmission, and the rest those of a crossing.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from recon_planner.model import Mission

Matrix = Sequence[Sequence[float | None]]

K6 = (
    np.array(
        [
            [100, 97, 81, 97, 95, 96],
            [97, 93, 92, 87, 89, 87],
            [81, 92, 96, 81, 98, 93],
            [97, 87, 81, 85, 93, 93],
            [95, 89, 98, 93, 91, 89],
            [96, 87, 93, 93, 89, 90],
        ]
    )
    / 100
)
K10 = (
    np.array(
        [
            [100, 95, 87, 93, 99, 96, 92, 88, 90, 93],
            [95, 90, 86, 97, 93, 85, 82, 91, 93, 96],
            [87, 86, 94, 92, 96, 98, 99, 82, 85, 91],
            [93, 97, 92, 99, 87, 93, 90, 90, 89, 95],
            [99, 93, 96, 87, 90, 94, 82, 85, 92, 90],
            [96, 85, 98, 93, 94, 95, 91, 92, 91, 96],
            [92, 82, 99, 90, 82, 91, 93, 98, 92, 93],
            [88, 91, 82, 90, 85, 92, 98, 95, 99, 87],
            [90, 93, 85, 89, 92, 91, 92, 99, 94, 85],
            [93, 96, 91, 95, 90, 96, 93, 87, 85, 92],
        ]
    )
    / 100
)


def graph_data(matrix: Matrix, vehicles: int = 1, **vehicle: Any) -> dict[str, Any]:
    """A mission in the paper's form, with its places on a circle. `None` is no link."""
    count = len(matrix)
    places = [
        {
            "id": str(k),
            "position": [100 * f(2 * math.pi * k / count) for f in (math.cos, math.sin)],
            "transmit": matrix[k][k],
        }
        for k in range(count)
    ]
    return {
        "objective": "intel",
        "depots": places[:1],
        "pois": places[1:],
        "vehicles": [{"id": f"uv{v}", "start": "0", **vehicle} for v in range(1, vehicles + 1)],
        "links": [
            {"from": str(a), "to": str(b), "survival": matrix[a][b]}
            for a, b in itertools.combinations(range(count), 2)
            if matrix[a][b] is not None
        ],
    }


def graph_mission(matrix: Matrix, vehicles: int = 1, **vehicle: Any) -> Mission:
    """The same, validated."""
    return Mission.from_data(graph_data(matrix, vehicles, **vehicle))


def random_graph(count: int, seed: int, vehicles: int = 1) -> Mission:
    """A complete graph with chances in the span of the paper's: 0.8 to 0.99."""
    matrix = np.triu(np.random.default_rng(seed).uniform(0.8, 0.99, (count, count)))
    matrix += np.triu(matrix, 1).T
    matrix[0, 0] = 1
    return graph_mission(matrix.tolist(), vehicles)


def random_terrain(pois: int, seed: int, vehicles: int, **vehicle: Any) -> Mission:
    """Open ground, 1 km square, with 12 threats. A transmission gets through at every third POI."""
    rng = np.random.default_rng(seed)
    return Mission.from_data(
        {
            "objective": "intel",
            "depots": [{"id": "base", "position": [500, 500]}],
            "pois": [
                {
                    "id": f"p{k}",
                    "position": rng.uniform(0, 1000, 2).tolist(),
                    "reward": int(rng.integers(1, 11)),
                    "transmit": 0.0 if k % 3 else rng.uniform(0.85, 0.99),
                }
                for k in range(pois)
            ],
            "vehicles": [{"id": f"uv{v}", "start": "base", **vehicle} for v in range(vehicles)],
            "threats": [
                {"id": f"t{k}", "position": rng.uniform(0, 1000, 2).tolist()} for k in range(12)
            ],
            "threat_scale": 2e4,
        }
    )
