"""Validate a plan from the mission alone. It shares only `physics` with the solvers."""

from recon_planner.check.plan import check
from recon_planner.check.verdict import Verdict, Violation

__all__ = ["Verdict", "Violation", "check"]
