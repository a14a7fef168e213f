"""A mission as arrays: what every solver plans on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Depot, Mission, Poi
from recon_planner.model.flight import planned_window
from recon_planner.network.fleet import VehicleData, build_fleet
from recon_planner.network.legs import Legs
from recon_planner.network.motion import headings, legs_without_turns
from recon_planner.network.strips import places_of
from recon_planner.physics.distance import Floats


def with_slack(limit: Floats | float) -> Floats:
    """A limit widened by rounding error, so that a route which meets it exactly passes."""
    return np.asarray(limit + 1e-9 * (1 + np.abs(limit)))


@dataclass(frozen=True, eq=False)
class Network:
    """Arrays by place index: the mission's depots first, then its POIs."""

    mission: Mission
    places: tuple[Depot | Poi, ...]
    """The mission's places, and then each POI with a `line` again, from its other end. Last come
    any copies of POIs for other headings."""
    target: NDArray[np.int64]
    """By place: the first place of the same `Poi.target`, with the same `max_visits`."""
    legs: tuple[Legs, ...]
    """By vehicle. Vehicles that move alike share one object."""
    fleet: tuple[VehicleData, ...]
    stations: tuple[int, ...]
    """The depots that refuel."""
    service: Floats
    """Seconds that a stop takes: a POI's dwell, or a station's refuelling time on the way."""
    opens: Floats
    closes: Floats
    open_cost: Floats
    """By depot. Zero unless the objective is `cost`."""
    required: NDArray[np.bool_]
    max_visits: NDArray[np.int64]
    reward: Floats
    """By vehicle and place, before availability and failure."""
    equipped: NDArray[np.bool_]
    """By vehicle and place: a POI that admits it, below its ceiling."""
    copies: headings.Copies | None = None
    """Only if some vehicle loses time by turning at places."""
    without_turns: "Network | None" = None
    """With `copies`: the network without them, in which those turns are free."""

    @property
    def relaxed(self) -> "Network":
        """The network that bounds and proofs hold on: a few headings are not all there are."""
        return self.without_turns or self

    @cached_property
    def index(self) -> dict[str, int]:
        """By id: the first place that has it."""
        return {place.id: k for k, place in reversed(list(enumerate(self.places)))}

    @cached_property
    def has_no_sibling(self) -> NDArray[np.bool_]:
        """By place: whether no other place has the same target."""
        return np.asarray(np.bincount(self.target)[self.target] == 1)

    def any_sibling(self, chosen: NDArray[np.bool_] | np.bool_) -> NDArray[np.bool_]:
        """By place: whether it is chosen, or another place of its target."""
        return np.isin(self.target, self.target[chosen])

    @property
    def depots(self) -> range:
        """The place indices of the depots."""
        return range(len(self.mission.depots))

    @property
    def pois(self) -> range:
        """The place indices of the POIs."""
        return range(len(self.mission.depots), len(self.service))

    @property
    def threat_budget(self) -> float:
        """The most exposure for all tours together. A fraction has been resolved by now."""
        budget = self.mission.threat_budget
        return budget if budget is not None and self.mission.threats else np.inf

    @property
    def exposure_limit(self) -> float:
        """The threat budget widened by rounding error. Exposures are too small for `with_slack`."""
        return self.threat_budget * (1 + 1e-9)

    @property
    def maximises(self) -> bool:
        """Whether a larger value is better."""
        return self.mission.maximises

    @property
    def has_makespan(self) -> bool:
        """Whether the value is the time at which the last route ends."""
        return self.mission.objective == "makespan"


def build_network(mission: Mission, most_headings: int = 360) -> Network:
    """Compute the legs, and lay the mission's rules out as arrays."""
    if not any(map(headings.turns_at_places, mission.vehicles)):
        return _without_turns(mission)
    count = min(headings.heading_count(mission), most_headings)
    return _with_turns(_without_turns(mission), count)


def _with_turns(network: Network, count: int) -> Network:
    mission, places = network.mission, network.places
    copies, legs = headings.copies_of(places, count), {}
    for plain, vehicle in dict(zip(network.legs, mission.vehicles, strict=True)).items():
        if vehicle.is_fixed_wing:
            from recon_planner.network.motion.fixed_wing.tables import fixed_wing_legs

            legs[plain] = fixed_wing_legs(mission, vehicle, places, copies)
        elif headings.turns_at_places(vehicle):
            legs[plain] = headings.turning_legs(vehicle, places, plain, copies)
        else:
            legs[plain] = headings.copied_legs(plain, copies)
    by_place = ("target", "service", "opens", "closes", "required", "max_visits", "reward")
    turns = np.array([headings.turns_at_places(vehicle) for vehicle in mission.vehicles])
    is_copy = np.arange(len(copies.original)) >= len(places)
    return replace(
        network,
        **{name: getattr(network, name)[..., copies.original] for name in by_place},
        places=tuple(places[original] for original in copies.original),
        legs=tuple(legs[plain] for plain in network.legs),
        equipped=network.equipped[:, copies.original] & (turns[:, None] | ~is_copy),
        copies=copies,
        without_turns=network,
    )


def _without_turns(mission: Mission) -> Network:
    places, depots, vehicles = places_of(mission), mission.depots, mission.vehicles
    pois = [place for place in places if isinstance(place, Poi)]
    firsts: dict[object, int] = {}
    targets = [firsts.setdefault(poi.target, k) for k, poi in enumerate(pois, len(depots))]
    zeros = [0] * len(depots)
    opens, closes = _windows(mission, places)
    pays_for_depots = mission.objective == "cost"
    return Network(
        mission=mission,
        places=places,
        target=np.array([*range(len(depots)), *targets]),
        legs=legs_without_turns(mission, places),
        fleet=build_fleet(mission),
        stations=tuple(d for d, depot in enumerate(depots) if depot.refuel),
        service=np.array([d.refuel_time * d.refuel for d in depots] + [p.dwell for p in pois]),
        opens=opens,
        closes=closes,
        open_cost=np.array([depot.open_cost * pays_for_depots for depot in depots]),
        required=np.array(zeros + [mission.requires(poi) for poi in pois], dtype=bool),
        max_visits=np.array(zeros + [min(poi.max_visits, len(vehicles)) for poi in pois]),
        reward=_rewards(mission, pois),
        equipped=_equipped(mission, pois),
    )


def _windows(mission: Mission, places: Sequence[Depot | Poi]) -> Floats:
    margin = mission.window_margin
    windows = [planned_window(p, margin) if isinstance(p, Poi) else (0.0, np.inf) for p in places]
    return np.array(windows).T.copy()


def _rewards(mission: Mission, pois: Sequence[Poi]) -> Floats:
    default = [0.0] * len(mission.depots) + [poi.reward for poi in pois]
    rewards = np.tile(default, (len(mission.vehicles), 1))
    index = {vehicle.id: v for v, vehicle in enumerate(mission.vehicles)}
    for place, poi in enumerate(pois, len(mission.depots)):
        for name, reward in poi.rewards.items():
            rewards[index[name], place] = reward
    return rewards


def _equipped(mission: Mission, pois: Sequence[Poi]) -> NDArray[np.bool_]:
    unlike = {(poi.sensor, poi.vehicles): poi for poi in pois}
    index = {need: k for k, need in enumerate(unlike)}
    needs = np.array([index[poi.sensor, poi.vehicles] for poi in pois], dtype=int)
    heights = np.array([max(z for _, _, z in poi.strip) for poi in pois])
    equipped = np.zeros((len(mission.vehicles), len(mission.depots) + len(pois)), dtype=bool)
    for row, vehicle in zip(equipped[:, len(mission.depots) :], mission.vehicles, strict=True):
        row[:] = np.array([poi.admits(vehicle) for poi in unlike.values()], dtype=bool)[needs]
        if vehicle.ceiling is not None:
            row &= heights <= vehicle.ceiling
    return equipped


def with_budget(network: Network, threat_budget: float | None) -> Network:
    """The same legs under another threat budget. Its mission must have had one, for detours."""
    mission = network.mission.replace(threat_budget=threat_budget, threat_budget_fraction=None)
    relaxed = network.without_turns and with_budget(network.without_turns, threat_budget)
    return replace(network, mission=mission, without_turns=relaxed)


def with_deadlines(network: Network, mission: Mission) -> Network:
    """The same legs, for a mission with other windows and `max_duration`s."""
    if network.without_turns and network.copies:
        relaxed = with_deadlines(network.without_turns, mission)
        # A fixed wing's tables allow for the laps of a wait, which an earlier close only shortens.
        places = tuple(relaxed.places[original] for original in network.copies.original)
        network = replace(network, without_turns=relaxed)
    else:
        places = places_of(mission)
    opens, closes = _windows(mission, places)
    fleet = build_fleet(mission)
    return replace(network, mission=mission, places=places, fleet=fleet, opens=opens, closes=closes)
