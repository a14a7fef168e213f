"""Lay a coupled mission out for the kernels."""

import math
from typing import Any

import numpy as np

from recon_planner.model import Poi
from recon_planner.model.outcomes import risk_outcomes
from recon_planner.network.coupled.coupling import chance_of_a_relay, legs_bend
from recon_planner.network.coupled.layout import Layout
from recon_planner.network.legs import Legs
from recon_planner.network.network import with_slack
from recon_planner.physics.distance import Floats
from recon_planner.search.coupled import records
from recon_planner.search.coupled.records import END, PASS, SERVE, START, Ints, Problem, Records

_STEP = 0.25  # In reaches of the relay. Shorter steps lose less of that reach, and take longer.
_NEIGHBOURS = 24


def build_problem(layout: Layout) -> Problem:
    """Legs that bend are left `UNKNOWN`, since a search asks for few of them."""
    mission, network = layout.mission, layout.network
    profiles, fleet = profiles_of(layout), range(len(network.fleet))
    tables, rows = _tables(layout, profiles)
    serves = layout.able & (network.required | (network.maximises & (network.reward > 0)))
    wanted = network.any_alternative(serves.any(axis=0)) | network.required
    tasks = np.flatnonzero(wanted).astype(np.int32)
    posts = np.flatnonzero(layout.passable.any(axis=0)).astype(np.int32)
    may = SERVE * serves + PASS * layout.passable
    for row, carrier in zip(may, network.fleet, strict=True):
        row[list(network.stations)] |= SERVE
        row[list(carrier.starts)] |= START
        row[list(carrier.ends or ())] |= END
    luck = risk_outcomes(mission, True) if mission.risk and mission.risk.weight else None
    return Problem(
        rules=_rules(layout, rows, tables),
        places=_places(layout),
        fleet=_fleet(layout, profiles),
        may=may.astype(np.uint8),
        reward=network.reward * network.maximises,
        together=np.array([[chance_of_a_relay(mission, v, [r]) for r in fleet] for v in fleet]),
        tables=tables,
        shapes=_shapes(layout, tables[rows["length"]]),
        bends=np.zeros(1, records.BEND),
        tasks=tasks,
        posts=posts,
        near_tasks=_nearest(layout, tasks),
        near_posts=_nearest(layout, posts),
        probability=luck.probability if luck else np.zeros(0),
        reach=(luck.reach if luck else np.zeros((0, len(fleet)))).astype(np.int32),
    )


def profiles_of(layout: Layout) -> list[Legs]:
    """The distinct legs of the fleet, as `VEHICLE.profile` counts them."""
    return list(dict.fromkeys(layout.network.legs))


def _filled(dtype: np.dtype[np.void], count: int, **fields: Any) -> Records:
    filled = np.zeros(count, dtype)
    for name, values in fields.items():
        filled[name] = values
    return filled


def _tables(layout: Layout, profiles: list[Legs]) -> tuple[Floats, dict[str, int]]:
    """Equal tables are stored once."""
    kinds = {
        "fuel": [legs.fuel for legs in profiles],
        "length": [legs.length for legs in profiles],
        "high": [legs.reserves[0] for legs in profiles],
        "low": [legs.reserves[1] for legs in profiles],
    }
    if math.isfinite(layout.network.threat_budget):
        kinds["exposure"] = [legs.exposure for legs in profiles]
    distinct: dict[tuple[int, ...], int] = {}
    rows = {
        name: distinct.setdefault(tuple(map(id, t)), len(distinct)) for name, t in kinds.items()
    }
    choices, places = max(len(legs.fuel) for legs in profiles), len(layout.positions)
    tables = np.full((len(distinct), len(profiles), choices, places, places), np.inf)
    for row, name in {row: name for name, row in rows.items()}.items():
        for profile, table in enumerate(kinds[name]):
            tables[row, profile, : len(table)] = table
    return tables, rows


def _rules(layout: Layout, rows: dict[str, int], tables: Floats) -> Records:
    mission, network, radio = layout.mission, layout.network, layout.mission.radio
    x, y, z = radio.station if radio else (0, 0, 0)
    far = radio.relay_reach if radio and layout.relays else 0.0
    exchange = 0.0
    if "exposure" in rows and (usable := np.isfinite(tables[0, :, 0])).any():
        typical = max(float(np.median(tables[rows["exposure"], :, 0][usable])), 1e-30)
        scale = max(min(typical, network.threat_budget / 4), 1e-3 * typical)
        exchange = float(tables[0, :, 0][usable].mean()) / scale
    return _filled(
        records.RULES,
        1,
        x=x,
        y=y,
        z=z,
        near=with_slack(radio.station_reach) if radio else np.inf,
        rim=radio.station_reach if radio else np.inf,
        far=far and with_slack(far),
        step=_STEP * far or np.inf,
        spread=mission.spread_weight,
        budget=network.exposure_limit,
        risk=mission.risk.weight if mission.risk else 0.0,
        tail=1 - mission.risk.level if mission.risk else 1.0,
        exchange=exchange,
        depots=len(network.depots),
        per_leg=min(mission.max_per_leg or 0, len(network.fleet)),
        length=rows["length"],
        high=rows["high"],
        low=rows["low"],
        exposure=rows.get("exposure", -1),
        maximises=network.maximises,
        rigid=layout.rigid,
        named_bends=mission.links is not None,
        weighs=network.maximises and bool(mission.time_weight or mission.spread_weight),
        refuels=bool(network.stations),
    )


def _places(layout: Layout) -> Records:
    network, count = layout.network, len(layout.positions)
    other = np.full(count, -1)
    last: dict[int, int] = {}
    for place in reversed(range(count)):
        other[place] = last.get(network.target[place], -1)
        last[network.target[place]] = place
    x, y, z = layout.positions.T
    return _filled(
        records.PLACE,
        count,
        x=x,
        y=y,
        z=z,
        opens=network.opens,
        closes=network.closes,
        service=network.service,
        open_cost=np.pad(network.open_cost, (0, count - len(network.depots))),
        target=network.target,
        other=other,
        name=[network.index[place.id] for place in network.places],
        visits=network.max_visits if network.maximises else 1,
        required=network.required & (network.target == np.arange(count)),
        station=np.isin(np.arange(count), network.stations),
        outer=layout.outer,
    )


def _fleet(layout: Layout, profiles: list[Legs]) -> Records:
    network, fleet = layout.network, layout.network.fleet
    same = "speed range start_range max_distance max_duration time_cost presence survival air"
    return _filled(
        records.VEHICLE,
        len(fleet),
        **{name: [getattr(carrier, name) for carrier in fleet] for name in same.split()},
        price=[0.0 if network.maximises else carrier.cost_per_metre for carrier in fleet],
        profile=[profiles.index(legs) for legs in network.legs],
        relay=[v in layout.relays for v in range(len(fleet))],
        returns=[carrier.ends is None for carrier in fleet],
    )


def _shapes(layout: Layout, lengths: Floats) -> Ints:
    mission, positions = layout.mission, layout.positions
    bends = np.full(lengths.shape, mission.links is not None)
    if legs_bend(mission):
        bends |= lengths > np.linalg.norm(positions[:, None] - positions, axis=2) * (1 + 1e-14)
    bends[:, :, [isinstance(p, Poi) and bool(p.line) for p in layout.network.places]] = True
    bends[:, :, np.arange(len(positions)), np.arange(len(positions))] = False
    return np.where(bends, np.int32(records.UNKNOWN), np.int32(records.STRAIGHT))


def _nearest(layout: Layout, among: Ints) -> Ints:
    """By the legs, as positions need not mean anything on links."""
    fuel = layout.network.legs[0].fuel[0]
    order = np.argsort(np.minimum(fuel[:, among], fuel[among].T), axis=1, kind="stable")
    return np.ascontiguousarray(among[order[:, :_NEIGHBOURS]])
