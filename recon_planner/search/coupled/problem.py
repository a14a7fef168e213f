"""Convert a coupled mission to the kernels' arrays."""

import math
from typing import Any

import numpy as np

from recon_planner.jit import Records
from recon_planner.model import Poi
from recon_planner.model.flight import cruise_level, is_on_the_ground, takes_off
from recon_planner.model.outcomes import risk_outcomes
from recon_planner.network.coupled.coupling import legs_bend, radio_binds, relay_chance
from recon_planner.network.coupled.layout import Layout, Mask
from recon_planner.network.network import with_slack
from recon_planner.physics.distance import Floats
from recon_planner.search.coupled import records
from recon_planner.search.coupled.records import END, PASS, SERVE, START, Ints, Problem

_SEGMENT = 0.03  # In reaches of the relay. Shorter segments lose less of it, and take longer.
_NEIGHBOURS = 24


def build_problem(layout: Layout) -> Problem:
    """Paths that bend are left `UNKNOWN`, since a search asks for few of them."""
    mission, network = layout.mission, layout.network
    tables, fleet = _leg_tables(layout), range(len(network.fleet))
    serves = layout.servable & (network.required | (network.maximises & (network.reward > 0)))
    wanted = network.any_sibling(serves.any(axis=0)) | network.required
    tasks = np.flatnonzero(wanted[: len(network.relaxed.places)]).astype(np.int32)
    sites = np.flatnonzero(layout.passable.any(axis=0)).astype(np.int32)
    allowed = SERVE * serves + PASS * layout.passable
    for row, vehicle in zip(allowed, network.fleet, strict=True):
        row[list(network.stations)] |= SERVE
        row[list(vehicle.starts)] |= START
        row[list(vehicle.ends or ())] |= END
    outcomes = risk_outcomes(mission, True) if mission.risk and mission.risk.weight else None
    places = _places(layout)
    return Problem(
        rules=_rules(layout, places, tables["fuel"], tables["exposure"]),
        places=places,
        fleet=_fleet(layout),
        # In any other order in memory, they would have the kernel compiled again.
        allowed=np.ascontiguousarray(allowed, np.uint8),
        locations=np.array([_locations(layout, v) for v in fleet]),
        reward=np.ascontiguousarray(network.reward * network.maximises),
        relay_chance=np.array([[relay_chance(mission, v, [r]) for r in fleet] for v in fleet]),
        **tables,
        paths=_paths(layout, tables["length"]),
        vertices=np.zeros(1, records.VERTEX),
        tasks=tasks,
        sites=sites,
        near_tasks=_nearest(layout, tasks),
        near_sites=_nearest(layout, sites),
        probability=outcomes.probability if outcomes else np.zeros(0),
        pois_reached=(outcomes.pois_reached if outcomes else np.zeros((0, len(fleet)))).astype(
            np.int32
        ),
    )


def _filled(dtype: np.dtype[np.void], count: int, positions: Any = None, **fields: Any) -> Records:
    filled = np.zeros(count, dtype)
    if positions is not None:
        filled["x"], filled["y"], filled["z"] = np.transpose(positions)
    for name, values in fields.items():
        filled[name] = values
    return filled


def _leg_tables(layout: Layout) -> dict[str, Floats]:
    """Each table of `Legs`, stacked by profile. Those that are one object are stacked once."""
    network, stacked = layout.network, {}
    orbits = dict(zip(network.legs, layout.orbits, strict=True))
    profiles = [orbits[legs].flying_only(network, legs) for legs in layout.profiles]
    shape = len(profiles), *max(legs.fuel.shape for legs in profiles)

    def stack(tables: list[Floats]) -> Floats:
        if (key := tuple(map(id, tables))) not in stacked:
            stacked[key] = np.full(shape, np.inf)
            for profile, table in enumerate(tables):
                stacked[key][profile, : len(table)] = table
        return stacked[key]

    limited = math.isfinite(network.threat_budget)
    return {
        "fuel": stack([legs.fuel for legs in profiles]),
        "unit_seconds": stack([legs.unit_seconds for legs in profiles]),
        "length": stack([legs.length for legs in profiles]),
        "high_reserve": stack([legs.reserves[0] for legs in profiles]),
        "low_reserve": stack([legs.reserves[1] for legs in profiles]),
        "exposure": stack([legs.exposure for legs in profiles]) if limited else np.zeros((0,) * 4),
    }


def _rules(layout: Layout, places: Records, fuel: Floats, exposure: Floats) -> Records:
    mission, network, radio = layout.mission, layout.network, layout.mission.radio
    relay_reach = radio.relay_reach if radio and layout.relays else 0.0
    fuel_per_exposure = 0.0
    if exposure.size and (usable := np.isfinite(fuel[:, 0])).any():
        typical = max(float(np.median(exposure[:, 0][usable])), 1e-30)
        scale = max(min(typical, network.threat_budget / 4), 1e-3 * typical)
        fuel_per_exposure = float(fuel[:, 0][usable].mean()) / scale
    return _filled(
        records.RULES,
        1,
        radio.station if radio else None,
        station_reach=with_slack(radio.station_reach) if radio else np.inf,
        relay_reach=relay_reach and with_slack(relay_reach),
        exact_reach=radio.station_reach if radio else np.inf,
        segment_length=_SEGMENT * relay_reach or np.inf,
        spread_weight=mission.spread_weight,
        exposure_limit=network.exposure_limit,
        fuel_per_exposure=fuel_per_exposure,
        risk_weight=mission.risk.weight if mission.risk else 0.0,
        tail=1 - mission.risk.level if mission.risk else 1.0,
        depots=len(network.depots),
        required=places["required"].sum(),
        max_per_leg=min(mission.max_per_leg or 0, len(network.fleet)),
        maximises=network.maximises,
        has_makespan=network.has_makespan,
        whole_parts=layout.whole_parts,
        on_links=mission.links is not None,
        penalises_time=network.maximises and bool(mission.time_weight or mission.spread_weight),
        has_stations=bool(network.stations),
        limits_exposure=bool(exposure.size),
    )


def _places(layout: Layout) -> Records:
    network, count = layout.network, len(layout.network.places)
    sibling = np.full(count, -1)
    last: dict[int, int] = {}
    for place in reversed(range(count)):
        sibling[place] = last.get(network.target[place], -1)
        last[network.target[place]] = place
    return _filled(
        records.PLACE,
        count,
        [place.position for place in network.places],
        opens=network.opens,
        closes=network.closes,
        service=network.service,
        open_cost=np.pad(network.open_cost, (0, count - len(network.depots))),
        heading=[getattr(place, "heading", None) for place in network.places],
        original=layout.original,
        target=network.target,
        sibling=sibling,
        id=[network.index[place.id] for place in network.places],
        max_visits=network.max_visits if network.maximises else 1,
        required=network.required & (network.target == np.arange(count)),
        station=np.isin(np.arange(count), network.stations),
    )


def _locations(layout: Layout, v: int) -> Records:
    network, orbits, radio = layout.network, layout.orbits[v], layout.mission.radio
    strays = orbits.station_distance > (radio.station_reach if radio else np.inf)
    reserves = network.mission.wind and network.mission.wind.max_dry_chance
    return _filled(
        records.LOCATION,
        len(network.places),
        layout.positions[v],
        lap=orbits.lap,
        stray=orbits.diameter * (strays & (network.service + network.opens > 0)),
        # The tables have the exposure and wind reserve of the laps for a dwell or a window only.
        spare_laps=(orbits.lap > 0) & ~strays & math.isinf(network.threat_budget) & (not reserves),
        outer=layout.outer[v],
    )


def _fleet(layout: Layout) -> Records:
    network, fleet = layout.network, layout.network.fleet
    vehicles = layout.mission.vehicles
    same = set(records.VEHICLE.names or ()).intersection(fleet[0]._fields) - {"cost_per_metre"}
    return _filled(
        records.VEHICLE,
        len(fleet),
        **{name: [getattr(vehicle, name) for vehicle in fleet] for name in same},
        cost_per_metre=[0.0 if network.maximises else vehicle.cost_per_metre for vehicle in fleet],
        profile=[layout.profiles.index(legs) for legs in network.legs],
        turn_cost=[v.speed / ((v.motion and v.motion.turn_rate) or np.inf) for v in vehicles],
        fixed_wing=[vehicle.is_fixed_wing for vehicle in vehicles],
        can_relay=[v in layout.relays for v in range(len(fleet))],
        returns=[vehicle.ends is None for vehicle in fleet],
    )


def _paths(layout: Layout, lengths: Floats) -> Ints:
    bends, places = np.zeros(lengths.shape, dtype=bool), np.arange(lengths.shape[-1])
    for profile, legs in enumerate(layout.profiles):
        v = layout.network.legs.index(legs)
        is_fixed_wing = layout.mission.vehicles[v].is_fixed_wing
        bends[profile] = (
            _arcs_matter(layout, v) if is_fixed_wing else _bends(layout, v, lengths[profile])
        )
    bends[:, :, places, places] = False
    return np.where(bends, np.int32(records.UNKNOWN), np.int32(records.STRAIGHT))


def _bends(layout: Layout, v: int, lengths: Floats) -> Mask:
    """By choice, origin and target: whether a leg may have more than one part."""
    mission, positions, places = layout.mission, layout.positions[v], layout.network.places
    bends = np.full(lengths.shape, mission.links is not None)
    if legs_bend(mission):
        bends |= lengths > np.linalg.norm(positions[:, None] - positions, axis=2) * (1 + 1e-14)
    bends[:, [isinstance(place, Poi) and bool(place.line) for place in places]] = True
    if takes_off(mission, mission.vehicles[v]):
        lands = [is_on_the_ground(place) for place in places]
        bends[:, lands] = bends[:, :, lands] = True
    return bends


def _arcs_matter(layout: Layout, v: int) -> Mask:
    """By origin and target: whether the search needs more of a fixed wing's leg than its tables."""
    mission, places = layout.mission, layout.network.places
    if radio_binds(mission) or mission.links is not None or mission.elevation:
        return np.array(True)
    ends = [place.strip[-1] if isinstance(place, Poi) else place.position for place in places]
    level = cruise_level(mission, mission.vehicles[v])
    leaves, enters = (
        np.maximum(z, level) for z in (np.array(ends)[:, 2], layout.positions[v, :, 2])
    )
    # The tables give only an upper limit on the time of a slope in wind.
    return np.asarray((leaves[:, None] != enters) & bool(mission.wind))


def _nearest(layout: Layout, among: Ints) -> Ints:
    """By the legs, as positions need not mean anything on links."""
    fuel, originals = layout.network.relaxed.legs[0].fuel[0], layout.original[among]
    order = np.argsort(np.minimum(fuel[:, originals], fuel[originals].T), axis=1, kind="stable")
    return np.ascontiguousarray(among[order[layout.original, :_NEIGHBOURS]])
