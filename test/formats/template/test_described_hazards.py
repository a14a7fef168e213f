"""A file may call a feature a hazard elsewhere than in its name or folder."""

import json

import pytest
from init_runs import box, ids, point, site, started
from source_files import geojson, gpx, kml, placemark

BARN = placemark("barn", "30.002,0")


@pytest.mark.parametrize(
    ("properties", "listed"),
    [
        ({"zone_type": "no-fly"}, "keep_out"),
        ({"Beschreibung": "Flugverbot: Schule"}, "keep_out"),
        ({"restriction": "PROHIBITED"}, "keep_out"),
        ({"is_nofly": True}, "keep_out"),
        ({"no_fly": False}, "areas"),
        ({"hazard": "yes"}, "areas"),
        ({"condition": "dangerous"}, "areas"),
        ({"note": "Danger: bull"}, "areas"),
        ({"description": "next to the no-fly zone"}, "areas"),
    ],
)
def test_a_property(properties, listed):
    assert ids(started(site(box("a", 0, 0, 1, 1, **properties))))[listed] == ["a"]


@pytest.mark.parametrize(
    "name",
    ["Non-fly zone", "No UAV zone", "Nicht überfliegen", "Ne pas survoler", "Запрет полетов"],
)
def test_more_ways_to_say_no(name):
    assert ids(started(site(box(name, 0, 0, 1, 1), point("p", 3, 3))))["keep_out"] == [name]


@pytest.mark.parametrize(
    "content",
    [
        "name,lat,lon,Typ\nmast,0,30,Hindernis\nbarn,0,30.002,Ziel",
        gpx(
            '<wpt lat="0" lon="30"><name>mast</name><sym>Danger Area</sym></wpt>'
            '<wpt lat="0" lon="30.002"><name>barn</name><sym>Flag, Blue</sym></wpt>'
        ),
        kml(f"<Document><name>Obstacles.kmz</name>{placemark('mast', '30,0')}</Document>{BARN}"),
        kml(
            "<Placemark><name>mast</name><description>Obstacle</description>"
            f"<Point><coordinates>30,0</coordinates></Point></Placemark>{BARN}"
        ),
    ],
)
def test_a_point_among_targets(content):
    found = ids(started(content))
    assert (found["keep_out"], found["pois"]) == (["mast"], ["barn"])


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(json.loads(geojson(point("school", 0, 0))) | {"name": "no_fly_zones"}),
        f"<kml><Document><name>NFZ.kml</name>{placemark('school', '30,0')}</Document></kml>",
    ],
)
def test_the_name_of_a_document_counts_as_that_of_its_file(content):
    assert ids(started(content, name="download"))["keep_out"] == ["school"]
