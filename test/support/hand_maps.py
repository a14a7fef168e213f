"""Tiny occupancy maps, drawn as text, and the least mission to put terrain in."""

import numpy as np

from recon_planner import Mission
from recon_planner.formats.map_file import save_map
from recon_planner.physics.occupancy import OccupancyMap


def drawn_map(folder, drawing, resolution=1.0, origin=(0.0, 0.0, 0.0)):
    """Save rows such as "..# #.." (the top one first, `#` blocked), and return the file's path."""
    blocked = np.array([[cell == "#" for cell in row] for row in reversed(drawing.split())])
    save_map(OccupancyMap(blocked, resolution, origin), folder / "map.yaml")
    return str(folder / "map.yaml")


def bare_mission(vehicle=None, **fields):
    """One vehicle, `v`, at the depot `base`."""
    data = {
        "depots": [{"id": "base", "position": [0, 0]}],
        "vehicles": [{"id": "v", "start": "base", **(vehicle or {})}],
    }
    return Mission.from_data(data | fields, "m.yaml")


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north]]
