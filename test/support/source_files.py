"""One small site, written in each of the formats that missions take places from.

At the equator a thousandth of a degree is 111.3195 m to the east (the semi-major axis of WGS 84
times the angle), and 110.5743 m to the north (the same times 1 − e²).
"""

import io
import json
import zipfile

from recon_planner.formats.importers import import_bytes
from recon_planner.formats.importers.options import ReadOptions

EAST, NORTH = 111.3195, 110.5743
ORIGIN = "origin: {lat: 0, lon: 30, alt: 100}\n"
FLEET = "vehicles: [{id: v, start: home}]\n"
HOME = "depots: [{id: home, position: [0, 0]}]\n"
SQUARE = [(-0.002, 29.998), (-0.002, 30.002), (0.002, 30.002), (0.002, 29.998)]


def features(content):
    return read(content).features


def points(content):
    """The name, latitude and longitude of each feature's first coordinate."""
    return [(each.name, *each.rings[0][0][:2]) for each in features(content)]


def geojson(*shapes):
    """Each shape is a type, coordinates and properties."""
    listed = [
        {"type": "Feature", "properties": fields, "geometry": {"type": kind, "coordinates": at}}
        for kind, at, fields in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed}, indent=1)


def ring(corners):
    """Closed, and with longitude first."""
    return [[lon, lat] for lat, lon in [*corners, corners[0]]]


def kml(body):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">\n'
        f"<Document><name>Threats</name>\n{body}</Document></kml>\n"
    )


def placemark(name, coordinates, shape="Point", inner=""):
    geometry = f"<{shape}>{inner}<coordinates>{coordinates}</coordinates></{shape}>"
    return f"<Placemark><name>{name}</name>{geometry}</Placemark>\n"


def gpx(body):
    return f'<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">\n{body}</gpx>\n'


def item(command, lat=0, lon=0, alt=0, first=0, frame=3):
    params = [first, 0, 0, None, lat, lon, alt]
    return {"type": "SimpleItem", "command": command, "frame": frame, "params": params}


def qgc_plan(items, polygons=(), circles=(), rally=(), **fields):
    mission = {"version": 2, "plannedHomePosition": [0, 30, 100], "items": list(items), **fields}
    document = {
        "fileType": "Plan",
        "version": 1,
        "mission": mission,
        "geoFence": {"version": 2, "polygons": list(polygons), "circles": list(circles)},
        "rallyPoints": {"version": 2, "points": list(rally)},
    }
    return json.dumps(document, indent=1)


def wpl(*items):
    rows = [
        [k, 0, each["frame"], each["command"], *(p or 0 for p in each["params"]), 1]
        for k, each in enumerate(items)
    ]
    return "QGC WPL 110\n" + "".join("\t".join(map(str, row)) + "\n" for row in rows)


_WAYPOINTS = [item(22, alt=20), item(16, 0, 30.001, 40, first=5), item(16, 0.001, 30, 40), item(20)]
_FENCE = {"inclusion": True, "polygon": SQUARE}
_OUTLINE = " ".join(f"{lon},{lat}" for lon, lat in ring(SQUARE))
SITE = {
    "site.csv": "name,lat,lon,type,dwell\nhome,0,30,depot,\na,0,30.001,,5\nb,0.001,30,mast,\n",
    "site.geojson": geojson(
        ("Point", [30, 0], {"name": "home", "role": "depot"}),
        ("Point", [30.001, 0], {"name": "a", "dwell": 5}),
        ("Point", [30, 0.001, 0], {"name": "b"}),
        ("Polygon", [ring(SQUARE)], {"kind": "keep_in"}),
    ),
    "site.kml": kml(
        f"<Folder><name>Depots</name>{placemark('home', '30,0,0')}</Folder>\n"
        + placemark("a", "30.001,0")
        + placemark("b", "30,0.001,0")
        + "<Folder><name>Geofence</name><Placemark><Polygon><outerBoundaryIs><LinearRing>\n"
        + f"<coordinates>{_OUTLINE}</coordinates>\n"
        + "</LinearRing></outerBoundaryIs></Polygon></Placemark></Folder>\n"
    ),
    "site.gpx": gpx(
        '<wpt lat="0" lon="30"><ele>100</ele><name>home</name><type>base</type></wpt>\n'
        '<rte><rtept lat="0" lon="30.001"/><rtept lat="0.001" lon="30"/></rte>\n'
    ),
    "site.plan": qgc_plan(_WAYPOINTS, [_FENCE]),
    "site.waypoints": wpl(item(16, 0, 30, 100, frame=0), *_WAYPOINTS),
}
"""A depot `home` at the origin, and POIs a thousandth of a degree east and north of it."""


def read(content, **options):
    """The imported file, which errors call `f`."""
    raw = content if isinstance(content, bytes) else content.encode()
    return import_bytes(raw, "f", ReadOptions(**options))


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()
