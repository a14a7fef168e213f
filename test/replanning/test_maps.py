"""Grids from the `map` topic: reading them, keeping them, and what they do to kept routes."""

import math
import tempfile
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest
from live_fleet import IDLE, UNDER_WAY, Fleet
from pytest import approx
from ros_setups import CROSS

from recon_planner.model import InputError, Mission
from recon_planner.physics.occupancy import OccupancyMap, load_map
from recon_planner.replanning.map_store import MapStore
from recon_planner.replanning.tracking.triggers import ReplanTrigger

MISSION = Mission.from_data(CROSS)


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return MapStore(MISSION)


def grid(*blocked, origin=(-25.0, -25.0, 0.0)):
    """Cell (row 7, column 2) lies across the way north, from y = 45 to 55."""
    cells = np.zeros((15, 15), dtype=bool)
    for cell in blocked:
        cells[cell] = True
    return OccupancyMap(cells, 10.0, origin)


def read(**changes):
    from nav_msgs.msg import OccupancyGrid

    from recon_planner.nodes.conversions.map_messages import read_grid

    message = OccupancyGrid(data=[0, 100, -1, 25, 26, 0])
    fields = {"info.width": 3, "info.height": 2, "info.resolution": float(np.float32(0.05))}
    for path, value in (fields | changes).items():
        owner, name = path.rsplit(".", 1)
        setattr(attrgetter(owner)(message), name, value)
    return read_grid(message, "map")


def test_a_grid_is_read_by_rows_from_its_turned_origin(ros):
    half = math.sqrt(0.5)
    turned = {"info.origin.orientation.z": half, "info.origin.orientation.w": half}
    found = read(**turned, **{"info.origin.position.x": 7.0})
    assert found.blocked.tolist() == [[False, True, True], [False, True, False]]
    assert found.resolution == 0.05
    assert found.to_metres((3, 2)) == approx((6.9, 0.15))


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"header.frame_id": "odom"}, "is 'odom'"),
        ({"info.width": 4}, "4 by 2 cells, but data has 6"),
        ({"info.width": 6000, "info.height": 6000}, "over 25,000,000"),
        ({"info.resolution": 0.0}, "resolution: must be greater than 0"),
        ({"info.resolution": math.nan}, "resolution: must be"),
        ({"info.origin.position.y": math.nan}, "position.*finite"),
        ({"info.origin.orientation.w": math.nan}, "orientation.*finite"),
        ({"info.origin.orientation.x": 0.3}, "tilted"),
    ],
)
def test_a_bad_grid_is_refused(ros, changes, complaint):
    with pytest.raises(InputError, match=complaint):
        read(**changes)


def test_only_a_grid_that_differs_is_kept_and_no_file_is_left(store, tmp_path):
    store.offer(grid((7, 2)))
    first = store.take(MISSION)
    for receiver in (store, MapStore(first)):
        receiver.offer(grid((1, 1)))
        receiver.offer(grid((7, 2)))
        assert receiver.take(first) is first

    store.offer(grid((7, 2), origin=(5.0, -25.0, 0.0)))
    second = store.take(first)
    assert store.depots_outside(second) == ["base"]
    assert load_map(first.map).origin == (-25, -25, 0)
    store.prune()
    assert not Path(first.map).exists()
    assert np.argwhere(load_map(second.map).blocked).tolist() == [[7, 2]]
    store.close()
    assert not list(tmp_path.iterdir())


def test_a_turned_grid_is_warned_of_by_its_source_and_not_by_the_stores_file(store, caplog):
    store.offer(grid(origin=(-25.0, -25.0, 0.5)))
    turned = store.take(MISSION)
    assert store.yaw_warning.startswith("the grid on the map topic: origin: has a yaw of 0.5 rad")
    assert MapStore(turned).yaw_warning.startswith(f"{turned.map}: origin: has a yaw")
    assert not caplog.text
    store.offer(grid())
    store.take(turned)
    assert store.yaw_warning is None


@pytest.mark.parametrize(("y", "blocked"), [(70, True), (30, False)])
def test_a_wall_across_the_rest_of_a_kept_route_is_an_error(store, y, blocked):
    fleet = Fleet()
    fleet.publish("mule", UNDER_WAY, pois_done=["north"], position=(0, y))
    store.offer(grid((7, 2)))
    assert fleet.state.set_map(store.take(MISSION).map) == ReplanTrigger.REPLAN
    assert fleet.replan() == {"ace": {"east"}, "mule": {"north"}}
    error = "the route that 'mule' keeps is blocked by the map on the way to [0, 0]"
    assert fleet.state.errors() == [error] * blocked
    fleet.publish("mule", IDLE)
    assert not fleet.state.errors()
