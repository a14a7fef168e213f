"""Which refuelling stops a route has the fuel to do without."""

from collections.abc import Iterator, Sequence

import numpy as np

from recon_planner.network.network import Network, with_slack
from recon_planner.routing.tour import Tour


def spare_stations(network: Network, v: int, places: Sequence[int]) -> Iterator[int]:
    """The indices of the stations whose two sorties may fit one battery.

    `places` are those served, from start to end. Turns and waits are left out, so it errs
    towards naming a station.
    """
    landings = [k for k, place in enumerate(places) if place in network.depots]
    if len(landings) < 3:
        return
    vehicle, fuel = network.fleet[v], network.relaxed.legs[v].fuel[0]
    at = network.copies.original[list(places)] if network.copies else np.array(places)
    hover = vehicle.idle_burn * network.service[at] * (at >= len(network.depots))
    for before, k, after in zip(landings, landings[1:], landings[2:], strict=False):
        joined = np.delete(at[before : after + 1], k - before)
        needed = fuel[joined[:-1], joined[1:]].sum() + hover[before:after].sum()
        if needed <= with_slack(vehicle.range if before else vehicle.start_range):
            yield k


def without_a_station(network: Network, v: int, tour: Tour) -> Iterator[Tour]:
    """The tour less one of its `spare_stations`, by each leg that closes the gap."""
    places, choices = tour.places, tour.choices
    for k in spare_stations(network, v, places):
        legs = network.legs[v].fuel[:, places[k - 1], places[k + 1]]
        for choice in np.flatnonzero(np.isfinite(legs)).tolist():
            yield Tour(places[:k] + places[k + 1 :], (*choices[: k - 1], choice, *choices[k + 1 :]))
