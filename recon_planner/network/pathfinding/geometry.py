"""Points and segments, for the kernels. No kernel allocates: its caller passes in every array."""

from recon_planner.jit import vectorised
from recon_planner.physics.distance import Floats

Point = tuple[float, float, float]
X, Y, Z = range(3)


@vectorised
def point_at(points: Floats, i: int) -> Point:
    """Row `i`."""
    return points[i, X], points[i, Y], points[i, Z]


@vectorised
def squared_distance(x: float, y: float, dx: float, dy: float) -> float:
    """From (x, y) to the segment between the origin and (dx, dy)."""
    share = min(max((x * dx + y * dy) / (dx * dx + dy * dy + 1e-300), 0.0), 1.0)
    return (x - share * dx) ** 2 + (y - share * dy) ** 2
