"""The entry point for missions with stations: first columns of sorties, and then the MILP.

Sorties give the tighter bound where vehicles refuel often, but they relax some rules. The MILP
states every rule, and gets the time that they leave. Pyomo is slow to load, so that waits too.
"""

import math
import time

from recon_planner.exact import size
from recon_planner.exact.callbacks import Callbacks, ExactOptions
from recon_planner.exact.price.sorties import size as sorties_size
from recon_planner.exact.price.sorties.solve import run
from recon_planner.network.network import Network
from recon_planner.routing.tour import Itinerary

_FEW_TANKS = 2.0  # Burnt by the whole fleet.
_SHARE_IN_DOUBT = 0.4  # Of the time, where the MILP may be the tighter.


def solve(job: tuple[Network, bool], callbacks: Callbacks, options: ExactOptions) -> None:
    """The job is a network, and whether it is a relaxed one, whose plans do not hold."""
    (network, is_relaxed), known = job, callbacks.incumbent()
    if options.solver:
        from recon_planner.exact.solvers import IntegerSolver, quiet

        with quiet():
            IntegerSolver(options.solver, options.threads)  # A wrong name is refused at once.
    if is_relaxed:
        from recon_planner.exact.milp.bound import BoundsOnly

        callbacks = BoundsOnly(callbacks, None)
    is_price, seconds = options.method == "price", options.deadline - time.monotonic()
    milp_fits = not size.too_large(network, seconds)
    if reason := sorties_size.too_large(network, math.inf):
        if is_price:
            callbacks.note(f"Method 'price' was left out: {reason}.")
    elif is_price or is_relaxed or not milp_fits or not _burns_little(network, known):
        in_doubt = known is None or _relaxes_much(network)
        share = _SHARE_IN_DOUBT if milp_fits and in_doubt else 1.0
        if run(network, callbacks, min(time.monotonic() + share * seconds, options.deadline)):
            return
    if milp_fits and time.monotonic() < options.deadline:
        from recon_planner.exact.milp import solve as milp

        milp.run(network, callbacks, options._replace(method="milp"))


def _burns_little(network: Network, known: Itinerary | None) -> bool:
    if known is None:
        return False
    tanks = 0.0
    for vehicle, legs, tour in zip(network.fleet, network.legs, known, strict=True):
        dwell = network.service[[place for place in tour.places if place in network.pois]].sum()
        tanks += (tour.total(legs.fuel) + vehicle.idle_burn * dwell) / max(vehicle.range, 1e-9)
    return tanks <= _FEW_TANKS


def _relaxes_much(network: Network) -> bool:
    """Whether a rule that sorties leave out is likely to hold their bound back."""
    risk = network.mission.risk
    return bool(
        network.has_makespan
        or math.isfinite(network.threat_budget)
        or network.open_cost.any()
        or (risk and risk.weight)
        or (network.maximises and any(vehicle.survival < 1 for vehicle in network.fleet))
    )
