"""A POI's `vehicles` are the only ones that serve it."""

import pytest
from small_missions import mission

from recon_planner import InputError, check, plan

POIS = {"near": (10, 0, {"vehicles": "dear"}), "far": (20, 0)}
FLEET = [{"id": "cheap"}, {"id": "dear", "cost_per_metre": 5}]


def served(found):
    return {route.vehicle: set(route.pois) for route in found.routes}


@pytest.mark.parametrize("method", ["search", "milp", "price"])
def test_the_named_vehicle_goes_although_another_is_cheaper(method):
    found = plan(mission(POIS, FLEET, objective="cost"), method=method, time_limit=20, threads=1)
    # Both by the dear one would cost 5 × 40.
    assert served(found) == {"cheap": {"far"}, "dear": {"near"}}
    assert found.value == pytest.approx(40 + 5 * 20)


def test_the_checker_refuses_another_vehicle():
    free = plan(mission({"near": (10, 0)}, FLEET, objective="cost"), iterations=50)
    verdict = check(mission({"near": POIS["near"]}, FLEET, objective="cost"), free)
    assert [violation.rule for violation in verdict.violations] == ["vehicles"]


def test_close_pois_of_different_vehicles_are_not_merged():
    pois = {"a": (10, 0, {"vehicles": "cheap"}), "b": (10, 1, {"vehicles": "dear"})}
    found = plan(mission(pois, FLEET, merge_radius=5), iterations=50)
    assert served(found) == {"cheap": {"a"}, "dear": {"b"}}


def test_the_reason_says_why_the_others_cannot():
    found = plan(mission(POIS, [FLEET[0], FLEET[1] | {"range": 15}]), iterations=50)
    assert "no other vehicle is among its `vehicles`" in found.skipped[0].reason


def test_an_unknown_vehicle_is_refused():
    with pytest.raises(InputError, match=r"pois\[0] \('near'\).vehicles: unknown vehicle 'dear'"):
        mission(POIS, [{"id": "deer"}])
