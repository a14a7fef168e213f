"""What the MILP can do for a coupled mission, known without loading Pyomo."""

from dataclasses import dataclass

import numpy as np

from recon_planner.exact.size import worth_serving
from recon_planner.model.outcomes import risk_outcomes
from recon_planner.network.coupled.layout import Layout
from recon_planner.routing.tour import Itinerary

MOST_SITES = 12
"""The relay sites that each relay chooses from."""

_MOST_ARCS = 30_000
_ARCS_PER_SECOND = 300  # Roughly, with which the solver still finds a plan.


@dataclass
class Job:
    """What `solve` is given."""

    layout: Layout
    incumbent: Itinerary | None = None
    """The best tours known for `layout.relaxed`, which speed up its bound."""


def too_large(layout: Layout, seconds: float) -> str | None:
    """Why the MILP will find no plan at this size in this time, or `None` if it may."""
    nodes = worth_serving(layout.relaxed).sum(axis=1)
    nodes[layout.relays] += MOST_SITES
    arcs = int((nodes**2 * np.array([len(legs.fuel) for legs in layout.network.legs])).sum())
    if arcs > _MOST_ARCS:
        return f"it would have about {arcs:,} legs to choose from, and holds at most {_MOST_ARCS:,}"
    if arcs > _ARCS_PER_SECOND * max(seconds, 1.0):
        return f"with about {arcs:,} legs to choose from, it needs {arcs / _ARCS_PER_SECOND:.0f} s"
    return None


def can_bound(layout: Layout) -> bool:
    """False if the relay sites, by counting as POIs, change the outcomes that define the CVaR."""
    ours, theirs = layout.mission, layout.relaxed.mission
    return not ours.risk or risk_outcomes(ours).exact == risk_outcomes(theirs).exact
