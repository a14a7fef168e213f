from pathlib import Path

import pytest
import yaml

from recon_planner.nodes.planner.settings import PlannerSettings

ROOT = Path(__file__).parents[2]
NODES = [("planner", PlannerSettings)]


@pytest.mark.parametrize(("node", "settings"), NODES)
def test_the_config_file_holds_every_default(node, settings):
    listed = yaml.safe_load((ROOT / "config" / f"{node}.yaml").read_text())
    assert listed[f"/**/{node}"]["ros__parameters"] == settings().model_dump()


@pytest.mark.parametrize(("node", "settings"), NODES)
def test_every_parameter_is_described_and_in_the_manual(node, settings):
    manual = (ROOT / "docs" / "ros.md").read_text()
    for name, field in settings.model_fields.items():
        assert field.description
        assert f"`{name}`" in manual
