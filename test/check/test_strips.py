"""A strip takes its time, whatever its stops are called."""

import pytest

from recon_planner import Mission, Plan, check


@pytest.mark.parametrize(("seconds", "rules"), [(99, []), (0, ["speed"])])
def test_a_strip_whose_two_ends_bear_its_name_has_its_length(seconds, rules):
    mission = Mission.from_data(
        {
            "depots": [{"id": "base", "position": [0, 0]}],
            "pois": [{"id": "road", "position": [100, 0], "line": [[1, 0]]}],
            "vehicles": [{"id": "rover", "start": "base"}],
        }
    )
    stops = [
        {"kind": kind, "position": [x, 0], "arrival": time, "departure": time, key: name}
        for kind, x, time, key, name in (
            ("depot", 0, 0, "id", "base"),
            ("poi", 1, 1, "id", "road"),
            ("waypoint", 100, 1 + seconds, "via", "road"),
            ("depot", 0, 101 + seconds, "id", "base"),
        )
    ]
    routes = [{"vehicle": "rover", "stops": stops}]
    plan = Plan.model_validate({"status": "feasible", "value": 1, "routes": routes})
    assert [violation.rule for violation in check(mission, plan).violations] == rules
