import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from recon_planner.formats.importers.degrees import parse_coord, split_pair

SOUTH = -(33 + 51 / 60 + 36 / 3600)


@pytest.mark.parametrize(
    "typed",
    [
        *("-33.86", "−33,86", "33.86 S", "S33.86°", "33,86°s", "-33°51.6'", "S 33° 51,6′"),
        *("33°51'36\"S", "33º 51’ 36” S", "33°51'36''S", "33 51 36 S", "-33:51:36", "33-51-36S"),
        *("-33d51m36s", "33d 51m 36s S", "33 deg 51' 36.00\" S", "33°\xa051′\xa036″\xa0S"),
    ],
)
def test_every_spelling_of_an_angle(typed):
    assert parse_coord(typed, 0).north == pytest.approx(SOUTH, abs=1e-12)


def test_the_sign_survives_zero_degrees_and_longitude_may_run_to_360():
    assert parse_coord("-0°30'", "0°15'W")[:2] == (-0.5, -0.25)
    assert parse_coord(0, 350).east == -10


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(
    st.integers(0, 179),
    st.integers(0, 59),
    st.integers(0, 5999),
    st.sampled_from("EW"),
    st.sampled_from(["{}°{}'{}\"{}", "{3} {0} {1} {2}", "{:03}:{:02}:{} {}"]),
)
def test_minutes_and_seconds_are_sixtieths(degrees, minutes, hundredths, side, layout):
    expected = (degrees * 360_000 + minutes * 6000 + hundredths) / 360_000
    east = parse_coord(0, layout.format(degrees, minutes, hundredths / 100, side)).east
    assert east == pytest.approx(expected if side == "E" else -expected, abs=1e-12)


@pytest.mark.parametrize(
    ("lat", "lon", "words"),
    [
        (-122.08, 37.42, "seems to be swapped"),
        ("8°32'E", "47°23'N", "is marked E, so latitude and longitude seem to be swapped"),
        (473977, 85456, "lost decimal point"),
        ("47°61'", 8, "60 or more"),
        ("47.5°30'", 8, "after a decimal"),
        ("-33 S", 8, "both a minus and S"),
        ("", 8, "has no latitude"),
        *((47, bad, "is not in degrees") for bad in ("nan", "inf", "8 O", "1_0", True, [8], "E8E")),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(lat, lon, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        parse_coord(lat, lon)


@pytest.mark.parametrize(
    "typed", ["47.5,8.25", "(47.5, 8.25)", "47,5; 8,25", "47,5 8,25", "47° 30' N 8° 15' E"]
)
def test_a_pair_in_one_cell(typed):
    assert parse_coord(*split_pair(typed))[:2] == (47.5, 8.25)
