import numpy as np
import pytest
from hand_made import edited, mission_data

from recon_planner import Mission
from recon_planner.model.outcomes import draw_outcomes, outcomes, risk_outcomes

# The mission has 4 POIs, and the first of its two vehicles is available half the time.
ROVER_MAY_STAY = [{"probability": 0.8}, {"probability": 0.2, "unavailable": ["rover"]}]
CASES = [
    ({"vehicles.0.availability": 1}, {(4, 4): 1}),
    ({"vehicles.0.availability": 0}, {(0, 4): 1}),
    ({"vehicles.0.failure_per_poi": 1}, {(0, 4): 1}),
    ({"vehicles.1.availability": 0.9}, {(4, 4): 0.45, (0, 4): 0.45, (4, 0): 0.05, (0, 0): 0.05}),
    ({"scenarios": ROVER_MAY_STAY}, {(4, 4): 0.4, (0, 4): 0.4, (4, 0): 0.1, (0, 0): 0.1}),
    (
        {"scenarios": [{"probability": 0.6}, {"probability": 0.4, "unavailable": ["uav"]}]},
        {(4, 4): 0.3, (0, 4): 0.7},
    ),
    (
        {"vehicles.0.failure_per_poi": 0.5},
        {(0, 4): 3 / 4, (1, 4): 1 / 8, (2, 4): 1 / 16, (3, 4): 1 / 32, (4, 4): 1 / 32},
    ),
]


def build(changes):
    return Mission.from_data(edited(mission_data(), changes))


def table(found):
    return dict(zip(map(tuple, found.pois_reached.tolist()), found.probability, strict=True))


@pytest.mark.parametrize(("changes", "expected"), CASES)
def test_outcomes_are_as_worked_by_hand(changes, expected):
    found = outcomes(build(changes), most=5)
    assert found.exact
    assert table(found) == pytest.approx(expected)


@pytest.mark.parametrize(("changes", "expected"), CASES)
def test_draws_follow_the_same_chances(changes, expected):
    reach, times = np.unique(
        draw_outcomes(build(changes), 20_000, 1).pois_reached, axis=0, return_counts=True
    )
    seen = dict(zip(map(tuple, reach.tolist()), times / 20_000, strict=True))
    assert seen == pytest.approx(expected, abs=0.015)  # Over four standard errors.


def test_a_vehicle_can_be_present_yet_serve_nothing():
    drawn = draw_outcomes(build({"vehicles.1.failure_per_poi": 1}), 10, 0)
    assert drawn.available[:, 1].all()
    assert not drawn.pois_reached[:, 1].any()


def test_too_many_outcomes_are_sampled_by_the_missions_seed():
    def sample(seed):
        changes = {"vehicles.0.failure_per_poi": 0.1, "vehicles.1.failure_per_poi": 0.3}
        return risk_outcomes(build(changes | {"risk": {"samples": 20, "seed": seed}}))

    assert not sample(1).exact
    assert sample(1).probability.sum() == pytest.approx(1)
    assert table(sample(1)) == table(sample(1)) != table(sample(2))


def test_presence_joins_availability_and_scenarios():
    mission = build({"scenarios": ROVER_MAY_STAY, "vehicles.1.availability": 0.25})
    assert [mission.presence(v) for v in mission.vehicles] == pytest.approx([0.5, 0.2])
