"""Andelmin and Bartolini's instances of the green vehicle routing problem, as missions."""

from pathlib import Path

import numpy as np

from recon_planner.model import Mission

_EARTH_RADIUS = 4182.44949  # Miles, as the set's authors have it.
_FIRST_FILL = 15.0  # Minutes of each route's limit.


def mission(path: Path) -> Mission:
    """Miles stand for metres, and minutes for seconds. The fleet is larger than any plan needs."""
    text, _, infeasible = path.read_text().partition("Infeasible customers")
    header, *rows = (line.split() for line in text.splitlines() if line.strip())
    minutes, fill, speed, dwell, refuel_time = map(float, header[3:])
    dropped = [[name, "c"] for name in infeasible.split()]
    rows = [row for row in rows if row[:2] not in dropped]
    ids = [row[1] + row[0] for row in rows]
    lon, lat = np.radians(np.array([row[2:4] for row in rows], dtype=float)).T
    haversine = np.sin((lat - lat[:, None]) / 2) ** 2
    haversine += np.cos(lat) * np.cos(lat[:, None]) * np.sin((lon - lon[:, None]) / 2) ** 2
    miles = 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(haversine))
    positions = _EARTH_RADIUS * np.column_stack([(lon - lon[0]) * np.cos(lat[0]), lat - lat[0]])
    places = [
        {"id": name, "position": at} for name, at in zip(ids, positions.tolist(), strict=True)
    ]
    pois = [place | {"dwell": dwell} for place in places if place["id"][0] == "c"]
    station = {"refuel": True, "refuel_time": refuel_time}
    stations = [place | station for place in places if place["id"][0] == "f"]
    vehicle = {"start": "d0", "speed": speed, "range": fill, "max_duration": minutes - _FIRST_FILL}
    return Mission.from_data(
        {
            "name": path.stem,
            "objective": "cost",
            "depots": [places[0], *stations],
            "pois": pois,
            "vehicles": [{"id": f"v{k}", **vehicle} for k in range(len(pois) // 3)],
            "links": [
                {"from": ids[a], "to": ids[b], "distance": miles[a, b].item()}
                for a in range(len(ids))
                for b in range(a)
            ],
        }
    )
