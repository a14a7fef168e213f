import math

import numpy as np
import pytest
from scipy.integrate import quad

from recon_planner.model import Threat
from recon_planner.physics.exposure import exposure

AT_ORIGIN = [Threat(id="t", position=(0, 0, 0))]


def integrated(threat, a, b):
    """By quadrature, in pieces that shrink towards the point nearest the threat."""
    a, b = np.subtract(a, threat.position), np.subtract(b, threat.position)
    length = np.linalg.norm(b - a)
    along = (b - a) / length
    nearest = np.clip(-a @ along, 0, length)
    foot = a + nearest * along
    steps = np.linalg.norm(foot) * 4.0 ** np.arange(25)
    cuts = np.unique(np.clip([0, *steps, *-steps], -nearest, length - nearest))
    return threat.strength * sum(
        quad(lambda s: np.sum((foot + s * along) ** 2) ** -2, low, high, epsabs=0, epsrel=1e-11)[0]
        for low, high in zip(cuts, cuts[1:], strict=False)  # noqa: RUF007
    )


def test_it_is_the_integral_in_three_dimensions():
    rng = np.random.default_rng(0)
    for _ in range(60):
        a, b, *locations = rng.uniform(-1, 1, (4, 3)) * 10 ** rng.uniform(0, 4)
        threats = [Threat(id="t", position=p, strength=rng.uniform(0.1, 5)) for p in locations]
        expected = sum(integrated(threat, a, b) for threat in threats)
        assert exposure(threats, "exact", a, b) == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("off", [10.0**-k for k in (-1, 0, 0.5, 1, 2, 4, 6)])
@pytest.mark.parametrize(
    "ends",
    [(10, 50), (-50, -10), (-30, 40), (0, 40), (1000, 1000.001), (1e-3, 1e4)],
    ids=["away", "towards", "past", "from beside", "short and far", "from very near"],
)
def test_it_stays_exact_when_the_line_all_but_meets_the_threat(ends, off):
    turned, _ = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))
    a, b = (turned @ [x, off, 0] for x in ends)
    expected = integrated(AT_ORIGIN[0], a, b)
    assert exposure(AT_ORIGIN, "exact", a, b) == pytest.approx(expected, rel=1e-7, abs=0)


def test_cases_worked_by_hand():
    def of(a, b):
        return exposure(AT_ORIGIN, "exact", a, b)

    assert of([1, 0, 0], [2, 0, 0]) == pytest.approx((1 - 1 / 8) / 3)
    assert of([0, 0, 1], [1, 0, 1]) == pytest.approx(1 / 4 + math.pi / 8)
    assert of([-1, 0, 0], [2, 0, 0]) == of([0, 0, 0], [2, 0, 0]) == math.inf
    assert of([0, 0, 0], [0, 0, 0]) == 0


def test_the_sampled_rule_can_miss_a_threat_on_the_path():
    # The samples are at -1, 1 and 3, and each stands for 2 m.
    assert exposure(AT_ORIGIN, "sampled", [-2, 0, 0], [4, 0, 0]) == pytest.approx(2 * (2 + 1 / 81))


def test_a_threat_of_no_strength_may_be_crossed():
    assert exposure([AT_ORIGIN[0].replace(strength=0)], "exact", [-1, 0, 0], [1, 0, 0]) == 0
