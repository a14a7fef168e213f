import math

import numpy as np
import pytest

from recon_planner.model import Wind
from recon_planner.physics.wind import dry_chance, fuel_per_metre

EAST, WEST, NORTH, UP = (7, 0, 0), (-1, 0, 0), (0, 2, 0), (0, 0, 1)


@pytest.mark.parametrize(
    ("velocity", "rule", "heading", "ground_speed"),
    [
        ((3, 0), "triangle", EAST, 8),
        ((3, 0), "triangle", WEST, 2),
        ((3, 0), "triangle", NORTH, 4),  # The 3-4-5 triangle.
        ((3, 0), "triangle", UP, 4),
        ((3, 2), "triangle", NORTH, 6),
        ((3, -2), "triangle", NORTH, 2),
        ((5, 0), "triangle", (4, 3, 0), 8),  # 4 behind and 3 across.
        ((3, 0), "along_track", NORTH, 5),
        ((9, 2), "along_track", NORTH, 7),
        ((7, 0), "triangle", EAST, 12),
        ((0, 0), "triangle", WEST, 5),
    ],
)
def test_ground_speeds_at_an_airspeed_of_5(velocity, rule, heading, ground_speed):
    factor = fuel_per_metre(Wind(velocity=velocity, rule=rule), 5, heading)
    assert factor == pytest.approx(5 / ground_speed)


@pytest.mark.parametrize(
    ("velocity", "heading"), [((5, 0), WEST), ((7, 0), WEST), ((5, 0), NORTH), ((6, 9), NORTH)]
)
def test_a_leg_with_no_headway_is_infinite_and_never_negative(velocity, heading):
    assert fuel_per_metre(Wind(velocity=velocity), 5, heading) == math.inf


@pytest.mark.parametrize("rule", ["triangle", "along_track"])
@pytest.mark.parametrize("speed", [0.3, 4])  # In the lighter wind, both tails run dry.
def test_the_dry_chance_is_that_of_monte_carlo(rule, speed):
    legs = np.array([[300, 100, 20], [-100, 250, 0], [-250, -300, -20]])
    lengths, towards = np.linalg.norm(legs, axis=1), np.array([0.6, 0.8, 0])
    winds = np.random.default_rng(2).normal(speed, 2.5, (200_000, 1))
    cosine = legs @ towards / lengths
    with np.errstate(invalid="ignore"):
        across = winds**2 * (1 - cosine**2) * (rule == "triangle")
        over_ground = winds * cosine + np.sqrt(100 - across)
        burnt = np.where(over_ground > 0, 10 * lengths / over_ground, np.inf).sum(axis=1)
    wind = Wind(velocity=speed * towards[:2], spread=2.5, rule=rule)
    for share in (0.25, 0.02):
        fuel = np.quantile(burnt, 1 - share, method="lower")
        error = math.sqrt(share * (1 - share) / len(burnt))
        assert dry_chance(wind, 10, legs, lengths, fuel) == pytest.approx(share, abs=4 * error)
