"""Run `init` as a user would, in the current folder."""

from pathlib import Path

import pytest
from source_files import geojson, ring

from recon_planner import load_mission
from recon_planner.cli.main import main


def run(*arguments):
    with pytest.raises(SystemExit) as ended:
        main(list(arguments))
    return ended.value.code


def started(content, *options, name="f.csv"):
    """From one file, or from a mapping of names to contents."""
    files = content if isinstance(content, dict) else {name: content}
    for each, text in files.items():
        Path(each).write_text(text, encoding="utf-8")
    assert run("init", *files, *options) == 0
    return load_mission("mission.yaml")


def ids(mission):
    """Those in each list that has any."""
    lists = ("depots", "pois", "areas", "threats", "keep_out", "keep_in")
    found = {name: [each.id for each in getattr(mission, name)] for name in lists}
    return {name: listed for name, listed in found.items() if listed}


def point(name, east, north, **properties):
    """For `geojson`. These are thousandths of a degree from 0° N, 30° E."""
    return "Point", [30 + east / 1000, north / 1000], {"name": name, **properties}


def line(name, *points, **properties):
    positions = [[30 + east / 1000, north / 1000] for east, north in points]
    return "LineString", positions, {"name": name, **properties}


def box(name, west, south, east, north, **properties):
    corners = [(south, west), (south, east), (north, east), (north, west)]
    outline = ring([(lat / 1000, 30 + lon / 1000) for lat, lon in corners])
    return "Polygon", [outline], {"name": name, **properties}


def site(*shapes):
    return {"site.geojson": geojson(*shapes)}
