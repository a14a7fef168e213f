"""Re-plans over an `elevation`, judged by the simulated vehicles' heights above the ground."""

import math

import numpy as np
import pytest
from hills import IDEAL, QUAD, WING, Hills, bump
from operated_fleet import OperatedFleet

from recon_planner.messages import Command
from recon_planner.model import InputError, Poi


@pytest.fixture(scope="module")
def hills(tmp_path_factory):
    hill = bump(350, 150, 90, 200)
    return Hills(tmp_path_factory.mktemp("hills"), lambda x, y: 500 + hill(x, y))


@pytest.mark.parametrize("vehicle", [IDEAL, QUAD, WING], ids=lambda one: one["id"])
def test_diversions_and_holds_keep_the_band(hills, vehicle, tmp_path):
    fleet = OperatedFleet(hills.mission([[900, 0]], [vehicle | {"endurance": 900}]))
    name, behind_the_hill = vehicle["id"], Poi(id="new", position=[400, 500])
    fleet.run_until(lambda: fleet.position(name)[0] > 200)
    fleet.command(Command.HOLD)
    fleet.run(40)
    assert math.hypot(*fleet.position(name)[:2]) > 100
    fleet.change(fleet.state.set_pois([*fleet.state.stated.pois, behind_the_hill]))
    fleet.restart(tmp_path / "state.json")
    fleet.command(None)
    fleet.finish()
    assert (fleet.done(name), fleet.position(name)[:2]) == ({"p0", "new"}, (0, 0))
    heights = hills.above([at[name] for _, at in fleet.record])
    top, *_, approach = np.flatnonzero(heights > 29.9)
    assert heights[top:approach].min() > 29.9
    assert -0.1 < heights.min() < heights.max() < 120.1


def test_a_poi_off_the_raster_is_refused(hills):
    fleet = OperatedFleet(hills.mission([[900, 0]]))
    with pytest.raises(InputError, match="POI 'far'"):
        fleet.state.set_pois([Poi(id="far", position=[5000, 0])])
