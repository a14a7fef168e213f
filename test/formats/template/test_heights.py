"""`init` keeps stated heights, asks for what it cannot tell, and names what it changes."""

from pathlib import Path

import pytest
from init_runs import run, started
from source_files import gpx, item, wpl

from recon_planner import plan

HOME = item(16, 0, 30, 600, frame=0)
WALK = gpx(
    '<wpt lat="0" lon="30"><ele>-0.1</ele><name>marked</name></wpt>'
    '<wpt lat="0" lon="30.001"><ele>603</ele><name>hut</name></wpt>'
    '<wpt lat="0" lon="30.002"><ele>706</ele><name>top</name></wpt>'
)


def flown(mission):
    (route,) = plan(mission, method="search", iterations=50).routes
    return {stop.id: stop.position[2] for stop in route.stops if stop.kind == "poi"}


def table(heading, *heights):
    rows = (
        f"{name},0,30.00{k},{z}" for k, (name, z) in enumerate(zip("abc", heights, strict=False))
    )
    return "\n".join([f"name,lat,lon,{heading}", *rows])


def test_low_waypoints_are_flown_low_and_those_too_low_are_named(capsys):
    waypoints = (item(16, 0, 30 + k / 1000, z) for k, z in enumerate([8, 12, 1], 1))
    assert flown(started(wpl(HOME, *waypoints))) == {"wp-1": 8, "wp-2": 12, "wp-3": 8}
    printed = capsys.readouterr()
    assert "the `cruise_height` is 8 m and not 30" in printed.out
    assert "from these heights above take-off: 'wp-3' (1 m). " in printed.out


def test_high_waypoints_are_kept_and_named(capsys):
    waypoints = (item(16, 0, 30 + k / 1000, z) for k, z in enumerate([120, 160, 200], 1))
    assert flown(started(wpl(HOME, *waypoints))) == {"wp-1": 120, "wp-2": 160, "wp-3": 200}
    assert "Over 120 m above take-off: 'wp-2' (160 m), 'wp-3' (200 m). " in capsys.readouterr().out


@pytest.mark.parametrize(
    ("content", "given", "answer", "level", "heights"),
    [
        (table("Altitude (m AMSL)", 140, 150), [], ["--takeoff-alt", "100"], 100, [40, 50]),
        (table("Altitude (m AMSL)", 40, 50), [], ["--takeoff-alt", "0"], 0, [40, 50]),
        (table("alt", 160, 200), [], ["--heights-above", "takeoff"], 0, [160, 200]),
        (table("alt", 70, 90), ["--takeoff-alt", "30"], ["--heights-above", "sea"], 30, [40, 60]),
        (
            table("alt", 500, 510),
            ["--heights-above", "ellipsoid"],
            ["--takeoff-alt", "450"],
            0,
            [50, 60],
        ),
        (WALK, ["--home", "0,30"], ["--takeoff-alt", "600"], 600, [30, 33, 136]),
    ],
)
def test_it_asks_for_what_it_cannot_tell(capsys, content, given, answer, level, heights):
    Path("f").write_text(content)
    assert run("init", "f", *given) == 2
    assert answer[0] in capsys.readouterr().err
    assert not Path("mission.yaml").exists()
    mission = started(content, *given, *answer)
    assert (mission.origin.alt, [poi.position[2] for poi in mission.pois]) == (level, heights)


def test_a_placeholder_is_no_level_to_take_off_from(capsys):
    mission = started(WALK)
    assert (mission.origin.alt, flown(mission)) == (603, {"marked": 30, "hut": 30, "top": 133})
    assert mission.depots[0].position[:2] == pytest.approx(mission.pois[1].position[:2], abs=1e-3)
    assert "Over 120 m above take-off: 'top' (133 m)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("option", "z", "words"),
    [
        (["--height", "50"], 50, "Moved to 50 m (--height)"),
        (["--ground"], 0, "Moved to the ground"),
    ],
)
def test_an_option_that_replaces_heights_names_each_point(capsys, option, z, words):
    mission = started(table("Altitude (m AMSL)", 140, "", 150), *option)
    assert [poi.position[2] for poi in mission.pois] == [z] * 3
    assert f"{words}: 'a' (140 m), 'c' (150 m)." in capsys.readouterr().out


@pytest.mark.parametrize(
    ("heading", "options"), [("height", []), ("alt", ["--heights-above", "takeoff"])]
)
def test_a_home_that_has_the_height_of_the_flight_is_put_on_the_ground(capsys, heading, options):
    mission = started(table(heading, 40, 40).replace("\na,", "\nhome,"), *options)
    assert [place.position[2] for place in mission.places] == [0, 40]
    assert "Moved to the ground: 'home' (40 m)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("heading", "metres"),
    [("Höhe (m)", 100), ("Altitud", 100), ("Высота, м", 100), ("H", 100), ("AltFt", 30.48)],
)
def test_a_heading_that_may_be_a_height_is_asked_about(heading, metres, capsys):
    Path("f.csv").write_text(content := table(f'"{heading}"', 100), encoding="utf-8")
    assert run("init", "f.csv") == 2
    assert f"does not say what '{heading}' is" in capsys.readouterr().err
    assert started(content, "--heights-above", "takeoff").pois[0].position[2] == metres
    assert started(content, "--height", "45", "--force").pois[0].position[2] == 45


@pytest.mark.parametrize(
    ("heading", "cell", "metres"),
    [
        ("Höhe über Grund", 100, 100),
        ("Altura de vuelo (m)", 100, 100),
        ("Hauteur sol", 100, 100),
        ("height,unit", "200,ft", 60.96),
        ("agl,alt", "nan,70", 70),
        ("Tree height", 100, 30),
    ],
)
def test_plain_headings_in_other_words(heading, cell, metres):
    assert started(table(heading, cell)).pois[0].position[2] == metres


def test_the_advice_for_a_height_that_is_no_number_works(capsys):
    Path("f.csv").write_text(content := table("height,value", "tall,high", "NaN,low"))
    assert run("init", "f.csv") == 2
    assert "or give one for all with --height" in capsys.readouterr().err
    assert [(p.position[2], p.reward) for p in started(content, "--height", "45").pois] == [
        (45, 1),
        (45, 1),
    ]
