"""Missions with luck in them that are small enough to work out by hand."""

from recon_planner import Mission


def gem_and_pebble(availability=0.5, **changes):
    """Each vehicle can reach one of two POIs. `flaky` earns 15 at the gem, where `sure` earns 10.

    Blind to chance, `flaky` takes the gem: 15a + 4. The other way round is worth 10 + 4a.
    """
    data = {
        "name": "gem",
        "depots": [{"id": "base", "position": [0, 0]}],
        "pois": [
            {"id": "gem", "position": [10, 0], "reward": 10, "rewards": {"flaky": 15}},
            {"id": "pebble", "position": [-10, 0], "reward": 4},
        ],
        "vehicles": [
            {"id": "sure", "start": "base", "max_distance": 20},
            {"id": "flaky", "start": "base", "max_distance": 20, "availability": availability},
        ],
    }
    return Mission.from_data(data | changes)


def edited(mission, name, **changes):
    """The mission with one vehicle or POI changed."""
    return mission.replace(
        pois=[p.replace(**changes) if p.id == name else p for p in mission.pois],
        vehicles=[v.replace(**changes) if v.id == name else v for v in mission.vehicles],
    )
