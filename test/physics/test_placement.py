"""Places on the ground: how they are stated, kept and refused."""

import pickle

import numpy as np
import pytest
from hills import QUAD, Hills, write_raster
from rasterio.transform import Affine

from recon_planner import InputError, Mission, load_mission, save_mission
from recon_planner.physics.placement import on_ground

POIS = [
    {"position": [100, 0]},
    {"position": [100, 0, 0]},
    {"position": {"x": 100, "y": 0, "height": 40}},
    {"position": [100, 0], "height": 50, "line": [[200, 0], [300, 0, 7]]},
]
ON_THE_SLOPE = [
    [(100, 0, 30)],
    [(100, 0, 0)],
    [(100, 0, 70)],
    [(100, 0, 80), (200, 0, 90), (300, 0, 7)],
]


@pytest.fixture
def slope(tmp_path):
    def function(x, y):
        return np.where(np.hypot(x, y - 300) < 30, np.nan, 20 + x / 10)

    return Hills(tmp_path, function, reach=500)


def _points(mission):
    return [list(poi.strip) for poi in on_ground(mission).pois]


def test_only_a_point_with_no_z_counts_from_the_ground(slope):
    assert _points(slope.mission(POIS)) == ON_THE_SLOPE


@pytest.mark.parametrize("placed", [False, True])
def test_heights_survive_every_copy_and_follow_another_raster(slope, tmp_path, placed):
    mission = on_ground(slope.mission(POIS)) if placed else slope.mission(POIS)
    save_mission(mission, tmp_path / "mission.yaml")
    higher = {"file": Hills(tmp_path, lambda x, _: 25 + x / 10, 500, name="higher.tif").file}
    for copy in (
        load_mission(tmp_path / "mission.yaml"),
        Mission.from_data(mission.model_dump()),
        pickle.loads(pickle.dumps(mission)),
    ):
        assert _points(copy) == ON_THE_SLOPE
        assert [z for (*_, z), *_ in _points(copy.replace(elevation=higher))] == [35, 0, 75, 85]


def test_a_flat_mission_is_written_with_its_z(slope):
    mission = slope.mission(POIS[:1], elevation=None)
    assert mission.model_dump(mode="json")["pois"][0]["position"] == [100, 0, 0]


def test_a_height_beside_a_z_is_refused(slope):
    with pytest.raises(InputError, match=r"pois\[0\] \('p0'\): `height` goes with"):
        slope.mission([{"position": [1, 2, 3], "height": 4}])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"pois": [{"id": "far", "position": [600, 0, 50]}]}, r"POI 'far': \[600.0, 0.0\] is off"),
        ({"pois": [{"id": "lake", "position": [0, 300]}]}, "POI 'lake': .* a hole in hills.tif"),
        ({"depots": [{"id": "pad", "position": [400, 0, 0]}]}, "depot 'pad': .* 60 m below"),
        ({"threats": [{"id": "t", "position": [0, 900]}]}, "threat 't': .* is off"),
        (
            {"areas": [{"id": "a", "polygon": [[-99, 200], [99, 200], [0, 480]], "spacing": 20}]},
            "area 'a': .* a hole",
        ),
    ],
)
def test_a_place_with_no_sound_ground_is_named(slope, fields, message):
    with pytest.raises(InputError, match=message):
        on_ground(slope.mission([]).replace(**fields))


def test_an_origin_whose_alt_is_the_rasters_value_in_feet_is_in_doubt(tmp_path):
    cells, degrees = np.full((10, 10), 3281, np.float32), Affine(0.01, 0, 9.75, 0, -0.01, 46.85)
    elevation = {"file": write_raster(tmp_path / "a.tif", cells, degrees, crs="EPSG:4326")}
    data = {
        "origin": {"lat": 46.8, "lon": 9.8, "alt": 1000},
        "depots": [{"id": "pad", "position": [0, 0]}],
        "vehicles": [QUAD],
    }
    with pytest.raises(InputError, match="seems to be in feet"):
        on_ground(Mission.from_data(data | {"elevation": elevation}))
    stated = on_ground(Mission.from_data(data | {"elevation": elevation | {"unit": "foot"}}))
    assert stated.depots[0].position[2] == pytest.approx(0.0488, abs=1e-3)
