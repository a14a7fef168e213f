"""What can be said about the exact methods without running them."""

import subprocess
import sys

import pytest

from recon_planner import Mission
from recon_planner.exact.size import simple_bound, too_large
from recon_planner.model import InputError
from recon_planner.network.network import build_network
from recon_planner.rules.refusal import refusal


def line(count, vehicle=None, **fields):
    """POIs 1, 2, 3, ... metres from the base, each worth its distance."""
    return Mission.from_data(
        {
            "depots": [{"id": "base", "position": [0, 0]}],
            "pois": [{"id": f"p{k}", "position": [k, 0], "reward": k} for k in range(1, count + 1)],
            "vehicles": [{"id": "v", "start": "base", **(vehicle or {})}],
            **fields,
        }
    )


@pytest.mark.parametrize("method", ["extensive", "lshaped"])
@pytest.mark.parametrize(
    ("mission", "field"),
    [
        (line(1, objective="cost"), "objective"),
        (line(1, risk={}), "risk"),
        (line(1, {"failure_per_poi": 0.1}), "failure_per_poi"),
    ],
)
def test_two_stage_methods_refuse_by_name(run, method, mission, field):
    assert refusal(mission, "milp") is None
    with pytest.raises(InputError, match=f"'{method}'.*{field}"):
        run(mission, method)


def test_size_is_judged_against_time():
    network = build_network(line(200))
    assert "19,900 pairs" in too_large(network, 1)
    assert too_large(network, 60) is None
    # Only the 10 POIs within range count.
    assert too_large(build_network(line(200, {"range": 20})), 1) is None


def test_a_model_that_would_not_fit_in_memory_is_not_built(run):
    result = run(line(500))
    assert result.bounds == []
    assert "124,750 pairs" in result.notes[0]


def test_the_simple_bound_counts_what_is_in_reach():
    assert simple_bound(build_network(line(5, {"range": 6, "availability": 0.5}))) == 3
    assert simple_bound(build_network(line(5, {"cost_per_metre": 3}, objective="cost"))) == 30
    assert simple_bound(build_network(line(5, {"range": 6}, objective="cost"))) is None


def test_the_simple_bound_holds_for_a_favourable_sample():
    # With one sample, CVaR is 0 or the whole reward, although the mean is half of it.
    risks = ({"weight": 1, "samples": 1, "seed": seed} for seed in range(20))
    missions = (line(1, {"availability": 0.5}, risk=risk) for risk in risks)
    assert {simple_bound(build_network(mission)) for mission in missions} == {0, 1}


def test_size_does_not_load_pyomo():
    code = "import sys, recon_planner.exact.size; sys.exit('pyomo' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
