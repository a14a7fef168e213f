"""Files of ground stations and GIS programs, from `init` to the places that are exported."""

import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pyogrio.raw
import pytest
import shapely
from init_runs import ids, run
from source_files import EAST, NORTH, SQUARE, kml, zipped

from recon_planner import load_mission

# Zone 36 has its central meridian at 33° E. There the grid has a scale of 0.9996.
PLACES = [(0.001, 33.0), (0.002, 33.001)]
GRID = [(500_000 + (lon - 33) * 999.6 * EAST, lat * 999.6 * NORTH) for lat, lon in PLACES]
CORNERS = "".join(f"{lat} {lon}\n" for lat, lon in [*SQUARE, SQUARE[0]])


def workbook():
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in [("lat", "lon"), *PLACES]:
        book.active.append(row)
    book.save(stream)
    return stream.getvalue()


def dji():
    body = "<wpml:missionConfig><wpml:takeOffRefPoint>0,33,600</wpml:takeOffRefPoint>"
    body += "</wpml:missionConfig><Folder><wpml:templateType>waypoint</wpml:templateType>"
    body += "<wpml:waylineCoordinateSysParam><wpml:heightMode>relativeToStartPoint"
    body += "</wpml:heightMode></wpml:waylineCoordinateSysParam>"
    for (lat, lon), height in zip(PLACES, (70, 105), strict=True):
        body += f"<Placemark><Point><coordinates>{lon},{lat}</coordinates></Point>"
        body += f"<wpml:height>{height}</wpml:height></Placemark>"
    text = kml(f"{body}</Folder>").replace(
        "<kml ", '<kml xmlns:wpml="http://www.dji.com/wpmz/1.0.2" '
    )
    return zipped({"wpmz/template.kml": text})


LITCHI = (
    "latitude,longitude,altitude(m),heading(deg),curvesize(m),rotationdir,gimbalmode,altitudemode\n"
)
LITCHI += "".join(
    f"{lat},{lon},{z},0,0,0,0,0\n" for (lat, lon), z in zip(PLACES, (150, 190), strict=True)
)
FILES = {
    "tower.kmz": (dji(), [70, 105]),
    "litchi.csv": (LITCHI, [150, 190]),
    "book.xlsx": (workbook(), [30, 30]),
    "xy.csv": ("X,Y\n" + "".join(f"{lon:.5f},{lat:.5f}\n" for lat, lon in PLACES), [30, 30]),
    "utm.csv": ("easting,northing,zone\n" + "".join(f"{x},{y},36N\n" for x, y in GRID), [30, 30]),
    "mgrs.csv": ("MGRS\n" + "".join(f"36NWF{x % 1e5:05.0f}{y:05.0f}\n" for x, y in GRID), [30, 30]),
}


@pytest.mark.parametrize("name", FILES)
def test_the_export_visits_the_files_places_at_its_heights(name):
    content, heights = FILES[name]
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    assert run("init", name, *["--home", "0,33"] * (name != "tower.kmz")) == 0
    assert run("export", "mission.yaml", "--iterations", "10") == 0
    mission = json.loads(Path("export/drone1.plan").read_bytes())["mission"]
    assert mission["plannedHomePosition"][:2] == [0, 33]
    visited = [each["params"][4:] for each in mission["items"] if each["command"] == 16]
    for place, height in zip(PLACES, heights, strict=True):
        assert pytest.approx([*place, height], abs=2e-5) in visited


@pytest.mark.parametrize(
    ("name", "content", "role"),
    [("a.txt", f"0.0001 30.0\n{CORNERS}", "keep_in"), ("a.poly", f"#saved\n{CORNERS}", "areas")],
)
def test_mission_planners_fence_and_polygon(name, content, role):
    Path(name).write_text(content)
    assert run("init", name) == 0
    (outline,) = getattr(load_mission("mission.yaml"), role)
    assert shapely.Polygon(outline.polygon).area == pytest.approx(16 * EAST * NORTH, rel=1e-5)


def test_a_zipped_shapefile_of_a_polygon_is_an_area():
    outline = np.array([shapely.Polygon([corner[::-1] for corner in SQUARE]).wkb], dtype=object)
    pyogrio.raw.write("a.shp", outline, [], [], geometry_type="Polygon", crs="EPSG:4326")
    Path("b.zip").write_bytes(zipped({path.name: path.read_bytes() for path in Path().glob("a.*")}))
    assert run("init", "b.zip") == 0
    assert ids(load_mission("mission.yaml")) == {"depots": ["home"], "areas": ["area-1"]}
