"""Areas as strips for the solvers, and the solvers' routes as sweeps of the areas."""

from recon_planner.network.sweeps.marking import marked, with_strips
from recon_planner.network.sweeps.strips import Sweeps, alternative_sweeps, sweeps_of

__all__ = ["Sweeps", "alternative_sweeps", "marked", "sweeps_of", "with_strips"]
