"""How often the link is lost when the radio's ranges fall short, and what its margin is worth."""

import numpy as np

from recon_planner.check.radio import link_timelines
from recon_planner.model import Mission, Plan
from recon_planner.simulation.result import Outages, Simulation, WithoutMargin
from recon_planner.simulation.scoring import expected_value, sampled_mean, sampled_share
from recon_planner.simulation.time_budget import TimeBudget

_MOST_DRAWS = 20_000
_DRAWS_AT_ONCE = 500
_STREAM = 2  # Of the seed's children. The wind and the `intel` objective have those before.


def outages_of(mission: Mission, plan: Plan, result: Simulation) -> Outages | None:
    """In each run, each range loses a uniform share of up to `range_loss`. No vehicle is lost."""
    if (radio := mission.radio) is None:
        return None
    rng = np.random.default_rng(np.random.SeedSequence(result.seed, spawn_key=(_STREAM,)))
    kept = 1 - (result.range_loss or 0.0) * rng.random((min(result.runs, _MOST_DRAWS), 2))
    ranges = kept * [radio.station_range, radio.relay_range]
    batches = np.split(ranges, range(_DRAWS_AT_ONCE, len(ranges), _DRAWS_AT_ONCE))
    seconds = {vehicle.id: np.zeros(len(ranges)) for vehicle in mission.vehicles}
    for name, timeline in link_timelines(mission, plan).items():
        seconds[name] = np.concatenate([timeline.seconds_unlinked(*some.T) for some in batches])
    total = np.sum(list(seconds.values()), axis=0)
    return Outages(
        chance=sampled_share(int(np.count_nonzero(total)), len(total)),
        seconds=sampled_mean(total),
        most_seconds=total.max(),
        by_vehicle={name: float(own.mean()) for name, own in seconds.items()},
    )


def without_margin(
    mission: Mission, plan: Plan, budget: TimeBudget, share: float, result: Simulation
) -> WithoutMargin | None:
    """Plan for the full ranges, starting from `plan`, and score that on the same draws."""
    assert mission.radio
    marginless = mission.replace(radio=mission.radio.replace(margin=0))
    found = budget.solve(marginless, share, plan, prove=False)
    if not (found.found and (outages := outages_of(marginless, found, result))):
        return None
    return WithoutMargin(value=expected_value(marginless, found), outages=outages)
