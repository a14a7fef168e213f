import math

import pytest
from pytest import approx

from recon_planner.execution.battery import BatteryMonitor

NAN = math.nan


@pytest.mark.parametrize(
    ("scale", "percentages", "fuel"),
    [
        (0, [NAN], None),
        (0, [-1], None),
        (0, [0.4, NAN], 0.4),
        (0, [1.1], 1),
        (0, [111], 1),
        (0, [40, 0.8], 0.008),
        (100, [0.8], 0.008),
    ],
)
def test_a_battery_may_count_to_one_or_a_hundred_or_not_at_all(scale, percentages, fuel):
    battery = BatteryMonitor(scale)
    for percentage in percentages:
        battery.read(percentage, NAN, NAN)
    assert battery.fuel == approx(fuel)


def test_charge_and_capacity_replace_a_percentage():
    battery = BatteryMonitor(0)
    battery.read(NAN, 0.0, 0.0)
    assert battery.fuel is None
    battery.read(NAN, 0.45, 1.8)
    assert battery.fuel == 0.25
