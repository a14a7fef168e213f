import pytest

from recon_planner import load_mission
from recon_planner.cli.main import main
from recon_planner.formats import parse_mission
from recon_planner.simulation.generator import paper_mission


def generate(*arguments):
    with pytest.raises(SystemExit) as ended:
        main(["generate", *arguments])
    return ended.value.code


@pytest.mark.parametrize("name", ["mission.yaml", "mission.json"])
def test_the_file_reads_back_exactly(tmp_path, name):
    options = ["--pois", "7", "--seed", "3", "--availability", "0.25", "--vehicles", "3"]
    assert generate(*options, "-o", str(tmp_path / name)) == 0
    assert load_mission(tmp_path / name) == paper_mission(7, 3, 0.25, vehicles=3)


def test_without_a_file_the_mission_is_printed_alone(capsys):
    assert generate() == 0
    assert parse_mission(capsys.readouterr().out) == paper_mission(20, 0)


def test_a_percentage_is_bad_input(capsys):
    assert generate("--availability", "75") == 2
    assert "0.75" in capsys.readouterr().err
