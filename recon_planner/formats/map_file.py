"""Write an occupancy map as Nav2 does. `physics.occupancy` reads it."""

import io
from pathlib import Path

import numpy as np
from PIL import Image

from recon_planner.formats.atomic import FilePath, ensure_writable, write_atomically
from recon_planner.formats.yaml_text import dump_yaml
from recon_planner.model import InputError
from recon_planner.physics.occupancy import OccupancyMap


def save_map(grid: OccupancyMap, path: FilePath) -> None:
    """Write the description at `path`, and the image beside it under the same name with `.pgm`."""
    ensure_writable(path)
    image = Path(path).with_suffix(".pgm")
    if image == Path(path):
        raise InputError(f"{path}: is the name for the map's image; give one that ends in .yaml")
    content = io.BytesIO()
    Image.fromarray(np.where(grid.blocked[::-1], np.uint8(0), np.uint8(254))).save(content, "PPM")
    write_atomically(image, content.getvalue())
    description = {
        "image": image.name,
        "mode": "trinary",
        "resolution": float(grid.resolution),
        "origin": [float(number) for number in grid.origin],
        "negate": 0,
        "occupied_thresh": 0.65,
        "free_thresh": 0.196,
    }
    write_atomically(path, dump_yaml(description))
