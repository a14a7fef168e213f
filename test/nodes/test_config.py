from pathlib import Path

import pytest
import yaml

from recon_planner.nodes.simulator.settings import SimulatorSettings
from recon_planner.nodes.vehicle.settings import VehicleSettings

ROOT = Path(__file__).parents[2]
NODES = [("simulator", SimulatorSettings, "simulator"), ("vehicle", VehicleSettings, "robots")]


@pytest.mark.parametrize(("node", "settings", "page"), NODES)
def test_every_parameter_is_in_the_config_file_and_the_manual(node, settings, page):
    config, manual = (ROOT / file for file in (f"config/{node}.yaml", f"docs/{page}.md"))
    listed = yaml.safe_load(config.read_text())[f"/**/{node}"]["ros__parameters"]
    assert settings.from_data(listed).model_dump() == settings().model_dump()
    for name, field in settings.model_fields.items():
        assert field.description
        assert f" {name}: " in config.read_text()
        assert f"`{name}`" in manual.read_text()


def test_rviz_waits_for_the_latched_markers_but_not_for_the_volatile_ones():
    view = yaml.safe_load((ROOT / "config" / "fleet.rviz").read_text())["Visualization Manager"]
    topics = {one["Topic"]["Value"]: one["Topic"]["Durability Policy"] for one in view["Displays"]}
    assert (topics["markers"], topics["fleet_markers"]) == ("Transient Local", "Volatile")
    assert view["Global Options"]["Fixed Frame"] == SimulatorSettings().frame_id
