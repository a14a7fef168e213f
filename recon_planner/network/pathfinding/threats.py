"""The exposure of many straight parts at once."""

import numpy as np

from recon_planner.model import Mission
from recon_planner.network.pathfinding import kernels
from recon_planner.physics.distance import Floats
from recon_planner.physics.exposure import exposure

_PARTS_AT_ONCE = 8192  # So that NumPy's temporaries stay in the processor's cache.


class Threats:
    """The threats that count: none unless the mission limits exposure."""

    def __init__(self, mission: Mission) -> None:
        self._active = [t for t in mission.threats if t.strength and mission.limits_exposure]
        self.sampled = mission.exposure_rule == "sampled"
        self.table = np.array([(*t.position, t.strength) for t in self._active]).reshape(-1, 4)
        self.table = self.table.T.copy()
        """Four rows: x, y, z, strength."""

    def __len__(self) -> int:
        return len(self._active)

    def exact(self, a: Floats, b: Floats) -> Floats:
        """The integral along each part, whatever the mission's rule."""
        out = np.empty(len(a))
        field = kernels.Field(self.table, len(self), 0.0)
        kernels.exposures(field, np.ascontiguousarray(a), np.ascontiguousarray(b), out)
        return out

    def by_rule(self, a: Floats, b: Floats) -> Floats:
        """What each part counts for against the budget."""
        if not self.sampled:
            return self.exact(a, b)
        out = np.empty(len(a))
        for first in range(0, len(a), _PARTS_AT_ONCE):
            some = slice(first, first + _PARTS_AT_ONCE)
            out[some] = exposure(self._active, "sampled", a[some], b[some])
        return out
