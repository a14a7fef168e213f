"""Small missions, and an audit of legs that uses only the checker's physics."""

import itertools
import pickle

import numpy as np
import pytest

from recon_planner.formats.map_file import save_map
from recon_planner.model import Mission
from recon_planner.network.pathfinding import build_legs
from recon_planner.physics.exposure import exposure
from recon_planner.physics.obstacles import Obstacles
from recon_planner.physics.occupancy import OccupancyMap
from recon_planner.physics.wind import fuel_per_metre


def _mission(*positions, threats=(), zones=(), vehicle=None, **fields):
    places = [{"id": str(i), "position": list(map(float, at))} for i, at in enumerate(positions)]
    data = {
        "depots": places[:1],
        "pois": places[1:],
        "vehicles": [{"id": "v", "start": "0", **(vehicle or {})}],
        "keep_out": [{"id": f"z{i}", **zone} for i, zone in enumerate(zones)],
        "threats": [{"id": f"t{i}", "position": list(at)} for i, at in enumerate(threats)],
        **({"threat_budget": 1.0} if len(threats) else {}),
    }
    return Mission.from_data({**data, **fields})


def _audit_leg(mission, legs, obstacles, leg):
    vehicle, (_, origin, target) = mission.vehicles[0], leg
    vertices = legs.paths.vertices(*leg)
    points = np.array([mission.places[origin].position, *(vertex.position for vertex in vertices)])
    assert (vertices[-1].place, vertices[-1].position) == (target, mission.places[target].position)
    for a, b in itertools.pairwise(points):
        assert obstacles.blocker(a, b) is None
    steps = np.diff(points, axis=0)
    metres = np.linalg.norm(steps, axis=1)
    if mission.links is None:
        flat = np.hypot(*steps.T[:2])
        assert steps[:, 2] * flat.sum() == pytest.approx(flat * steps[:, 2].sum(), abs=1e-6)
    wind = mission.wind if vehicle.kind == "air" else None
    fuels = [metres] * 3
    if wind:
        speeds = (None, *wind.reserve_speeds)
        fuels = [metres * fuel_per_metre(wind, vehicle.speed, steps, each) for each in speeds]
    assert [vertex.length for vertex in vertices] == pytest.approx(metres, rel=1e-9)
    assert [vertex.fuel for vertex in vertices] == pytest.approx(fuels[0], rel=1e-9)
    tables = (legs.length, legs.fuel, *legs.reserves)
    assert [table[leg] for table in tables] == pytest.approx(np.sum([metres, *fuels], 1), rel=1e-9)
    threats = mission.threats if mission.limits_exposure else ()
    expected = exposure(threats, mission.exposure_rule, points[:-1], points[1:]).sum()
    assert legs.exposure[leg] == pytest.approx(expected, rel=1e-9, abs=0)


def _audited(mission):
    legs = pickle.loads(pickle.dumps(build_legs(mission)[0]))
    obstacles, usable = Obstacles(mission, mission.vehicles[0]), np.isfinite(legs.fuel)
    tables = (legs.fuel, legs.length, *legs.reserves)
    assert len(legs.fuel) <= mission.detours.legs
    assert np.isfinite(legs.exposure).all()
    assert all(np.isinf(table[~usable]).all() for table in tables)
    assert not any(table[0].diagonal().any() for table in (*tables, legs.exposure))
    assert (legs.fuel[1:] > legs.fuel[:-1])[usable[1:]].all()
    assert (legs.exposure[1:] < legs.exposure[:-1])[usable[1:]].all()
    if legs.symmetric:
        for table in (*tables, legs.exposure):
            np.testing.assert_allclose(table, table.transpose(0, 2, 1), rtol=1e-12)
    if legs.metric:
        for (table,) in (*tables, legs.exposure):
            assert (table[:, None] <= (table[:, :, None] + table) * (1 + 1e-9)).all()
    for choice, origin, target in np.argwhere(usable).tolist():
        if origin != target:
            _audit_leg(mission, legs, obstacles, (choice, origin, target))
    return legs


@pytest.fixture
def mission():
    """Places at these positions, named by index. Any threats come with a budget."""
    return _mission


@pytest.fixture
def audited():
    """The legs of a mission's first vehicle, once every promise of `Legs` has been tested."""
    return _audited


@pytest.fixture
def map_file(tmp_path):
    """Write an array of blocked cells, with row 0 at the lowest y, as a Nav2 map."""

    def write(blocked, resolution=1.0, origin=(0, 0, 0)):
        save_map(OccupancyMap(blocked, resolution, origin), tmp_path / "m.yaml")
        return str(tmp_path / "m.yaml")

    return write
