"""One solver on one instance, scored by our checker."""

import importlib
from collections.abc import Sequence

import recon_planner
from benchmarks.instances import Instance, gap_of, run
from benchmarks.peers.model import Sighting, Whole, in_whole_numbers
from recon_planner.planning import warm_up
from recon_planner.planning.approaches.tours import Tours
from recon_planner.routing.tour import Tour

US = "recon_planner"
PEERS = {"PyVRP": "with_pyvrp", "OR-Tools": "with_ortools"}


def gaps(solver: str, instance: Instance, limits: Sequence[float], seed: int) -> list[float]:
    """Per cent below the best known value, at each time limit, on one core.

    We plan afresh for each limit. The peers' searches do not depend on their limit, so one run
    is read at each. No plan by then counts as a value of 0.
    """
    if solver == US:
        warm_up("search")
        return [run(instance, limit, "search", 1, seed).gap for limit in limits]
    peer = importlib.import_module(f"benchmarks.peers.{PEERS[solver]}")
    tours = Tours(recon_planner.load_mission(instance.path, vehicles=instance.vehicles))
    model = in_whole_numbers(tours.network, peer.PRIZE_SCALE)
    sightings = [Sighting(0.0, []), *peer.solve(model, max(limits), seed)]
    latest = ([s for s in sightings if s.seconds <= limit][-1] for limit in limits)
    return [gap_of(instance, tours.mission, _plan(tours, model, seen)) for seen in latest]


def _plan(tours: Tours, model: Whole, seen: Sighting) -> recon_planner.Plan:
    used = [
        Tour.quickest([model.places[k] for k in (model.start, *route, model.end)])
        for route in seen.routes
        if route
    ]
    return tours.routes((*used, *[Tour()] * (model.vehicles - len(used))))
