"""What `export` says of aircraft that meet, or that a `separation` keeps apart."""

import json

from shown_fleets import RULE, crossing, layered

from recon_planner.check.separation import close_encounters
from recon_planner.formats.export.files import FORMATS, ExportOptions, build_export
from recon_planner.formats.export.vehicle_path import Heights


def exported(mission, plan, formats=FORMATS):
    return build_export(mission, plan, ExportOptions(formats, Heights(30)))


def risks(export):
    return [warning for warning in export.warnings if warning.startswith("Risk of collision")]


def altitudes(export, file):
    items = json.loads(export.texts[file])["mission"]["items"]
    return [item["Altitude"] for item in items if item["command"] in (16, 22)]


def test_the_climbs_of_two_aircraft_from_one_pad_meet_where_their_lines_do_not():
    """After 2 s the first is 20 m away in the plan, but a real one has hardly left the ground."""
    mission, plan = crossing(delay=2, b_start=(0, 0))
    assert close_encounters(mission, plan.routes) == []
    (risk,) = risks(exported(mission, plan))
    assert "a and b come within 0 m horizontally" in risk
    assert "at [0, 0, " in risk
    assert risks(exported(*crossing(delay=200, b_start=(0, 0)))) == []


def test_it_says_so_if_the_altitude_undoes_the_separation():
    """`a` crosses 15 m above `b` in the plan, but both are raised to 30 m."""
    (risk,) = risks(exported(*crossing(a_height=30, separation=RULE | {"time": 1})))
    assert "at [100, 0, 30]" in risk
    assert "UNDO THE `separation`" in risk


def test_the_altitude_leaves_an_overpass_its_height():
    export = exported(*crossing(overpass=True, separation=RULE))
    assert altitudes(export, "b.plan") == [30, 40, 40, 30, 40, 40, 30]
    assert risks(export) == []


def test_a_table_alone_comes_with_the_warning_too():
    (risk,) = risks(exported(*crossing(), formats=("csv",)))
    assert "at [100, 0, 0], at 10 s" in risk


def test_layers_and_launch_times_reach_the_pilot():
    export = exported(*layered())
    assert [set(altitudes(export, f"{name}.plan")) for name in ("low", "high")] == [{20}, {30}]
    assert export.launches == [
        "    0 s  low, sortie 1: leaves 'pad'; due at 'pad' at 60 s",
        "   30 s  high, sortie 1: leaves 'pad'; due at 'pad' at 125 s",
    ]
    assert "to start at 30 s" in export.purposes["high.plan"]
    assert any(warning.startswith("A pad must be clear") for warning in export.warnings)
    assert not any("Nothing keeps" in warning for warning in export.warnings + risks(export))


def test_a_wait_that_is_in_the_file_is_not_to_be_added_by_hand():
    export = exported(*crossing(delay=100, separation=RULE))
    assert "to start at 0 s" in export.purposes["b.plan"]
    assert export.launches[1].startswith("  100 s  b, sortie 1: leaves 'south' by itself")
