"""`plan(mission, ...)`: pick the methods, keep the deadline, and check before returning."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from recon_planner.planning.options import Progress
    from recon_planner.planning.planner import plan
    from recon_planner.planning.threat_frontier import FrontierPoint, frontier
    from recon_planner.planning.warmup import warm_up

__all__ = ["FrontierPoint", "Progress", "frontier", "plan", "warm_up"]

# Imported on first use, because the command line reads `options` before it needs any solver.
_HOMES = {
    "FrontierPoint": "threat_frontier",
    "frontier": "threat_frontier",
    "Progress": "options",
    "plan": "planner",
    "warm_up": "warmup",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
