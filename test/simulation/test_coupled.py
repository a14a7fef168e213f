"""What `simulate` says of relays that may be absent, of weights, and of ranges that fall short."""

import pytest
from coupled_missions import RADIO, random_coupled_mission, relayed

from recon_planner import InputError, simulate
from recon_planner.simulation.summary import summary_lines

QUICK = {"method": "search", "iterations": 1500}
FAR, NEAR = {"position": [15, 0], "reward": 3}, {"position": [-10, 0], "reward": 2}


def test_a_relay_that_may_be_absent_decides_the_vss():
    result = simulate(relayed([FAR, NEAR], {"max_duration": 30}, {"availability": 0.5}), **QUICK)
    assert (result.stochastic, result.deterministic, result.vss) == pytest.approx((2, 1.5, 0.5))
    blind = result.deterministic_plan
    assert (blind.by_vehicle["scout"], blind.pois_served) == pytest.approx((1.5, 0.5))
    assert (blind.spread.p05, blind.spread.p95) == (0, 3)
    assert blind.mean.value == pytest.approx(1.5, abs=0.2)
    # Who knows that the relay has come takes the far POI.
    assert result.perfect_information.value == pytest.approx(0.5)


def test_replanning_sends_the_scout_elsewhere_when_its_relay_is_absent():
    result = simulate(relayed([FAR, NEAR], {"max_duration": 30}, {"availability": 0.9}), **QUICK)
    assert result.stochastic == pytest.approx(2.7)
    assert result.replanning.value == pytest.approx(0.1 * 2)


def test_the_figures_are_net_of_time():
    result = simulate(relayed([NEAR], {"availability": 0.5}, time_weight=0.05), **QUICK)
    score = result.stochastic_plan
    assert (result.stochastic, score.penalty) == pytest.approx((0.5 * (2 - 1), 0.5))
    assert score.mean.value == pytest.approx(0.5, abs=0.1)
    assert result.perfect_information.value == pytest.approx(0)
    assert any(line.startswith("Expected value") for line in summary_lines(result))


def test_outages_show_what_the_margin_buys():
    # Without the margin the scout goes 9 m out, and a range of 8 to 10 m is short of that in half
    # of the draws: then by 0.5 m on average, which it crosses twice.
    pois = [{"position": [9, 0], "reward": 5}, {"position": [0, 8]}]
    mission = relayed(pois, relay={"relay": False}, radio=RADIO | {"margin": 0.25})
    result = simulate(mission.replace(pois=mission.pois[:1]), runs=4000, **QUICK)
    bold = result.without_margin
    assert (result.stochastic, bold.value, result.range_loss) == (0, 5, 0.2)
    assert bold.outages.chance.value == pytest.approx(0.5, abs=0.03)
    assert bold.outages.by_vehicle == pytest.approx({"relay": 0, "scout": 0.5}, abs=0.04)
    assert bold.outages.most_seconds == pytest.approx(2, abs=0.02)
    assert any("without the margin (value 5.00)" in line for line in summary_lines(result))
    # The margin covers a loss of a fifth, and so half of the losses of up to two fifths.
    for range_loss, chance in ((0.2, 0), (0.4, 0.5)):
        result = simulate(mission, runs=4000, range_loss=range_loss, **QUICK)
        assert result.stochastic_plan.outages.chance.value == pytest.approx(chance, rel=0.06)


@pytest.mark.parametrize("range_loss", [-0.1, 1.5, float("nan"), "0.2"])
def test_a_range_loss_is_a_share(range_loss):
    with pytest.raises(InputError, match="range loss: must be a share"):
        simulate(relayed([NEAR]), range_loss=range_loss)


@pytest.mark.parametrize("seed", range(8))
def test_the_draws_agree_with_the_closed_form(seed):
    mission = random_coupled_mission(
        seed, {"availability", "scenarios", "failure", "revisits", "dwell"}
    )
    result = simulate(mission, runs=4000, replans=2, method="search", iterations=300)
    for score, value in (
        (result.stochastic_plan, result.stochastic),
        (result.deterministic_plan, result.deterministic),
    ):
        assert sum(score.by_vehicle.values()) - score.penalty == pytest.approx(value)
        error = score.mean.interval[1] - score.mean.value
        assert score.mean.value == pytest.approx(value, abs=2.5 * error + 1e-9)
