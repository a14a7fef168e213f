import pytest

from recon_planner.execution.checkpoint import Checkpoint, load_checkpoint, save_checkpoint
from recon_planner.model import InputError


def test_a_state_file_is_read_back_but_no_other_file_is_taken_for_one(tmp_path):
    file = str(tmp_path / "state.json")
    assert load_checkpoint(file, "uv") is None
    progress = {"revision": 2, "waypoint": 3, "done": ["a"], "missed": [], "distance": 4}
    checkpoint = Checkpoint(vehicle="uv", mission_start=1, under_way=True, **progress)
    save_checkpoint(file, checkpoint)
    assert load_checkpoint(file, "uv") == checkpoint
    with pytest.raises(InputError, match="is that of 'uv'"):
        load_checkpoint(file, "other")
    (tmp_path / "state.json").write_text("depots: []")
    with pytest.raises(InputError, match="is not a vehicle's state file"):
        load_checkpoint(file, "uv")
    with pytest.raises(InputError, match="there is no folder"):
        load_checkpoint(str(tmp_path / "none" / "state.json"), "uv")
