"""Write the invented ground of the `hillside` example: python scripts/hillside_raster.py."""

import math
from pathlib import Path

RASTER = Path(__file__).parents[1] / "recon_planner" / "examples" / "hillside.asc"
WEST, SOUTH, CELL, COLUMNS, ROWS = -300, -300, 20, 71, 61


def ground(x: float, y: float) -> float:
    """Metres above the farmyard: a slope that rises to the north, a knoll, and a gully."""
    slope = 130 / (1 + math.exp((380 - y) / 130))
    knoll = 55 * math.exp(-((x - 620) ** 2 + (y - 260) ** 2) / 130**2)
    gully = -22 * math.exp(-(((x - 380) / 70) ** 2)) * slope / 130
    return slope + knoll + gully - 130 / (1 + math.exp(380 / 130))


def raster_text() -> str:
    """An Esri ASCII grid with no coordinate system, so it lies in the mission's frame."""
    lines = [f"ncols {COLUMNS}", f"nrows {ROWS}", f"xllcenter {WEST}", f"yllcenter {SOUTH}"]
    lines.append(f"cellsize {CELL}")
    for row in reversed(range(ROWS)):
        heights = (ground(WEST + k * CELL, SOUTH + row * CELL) for k in range(COLUMNS))
        lines.append(" ".join(f"{round(z, 1) + 0.0:.1f}" for z in heights))
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    RASTER.write_text(raster_text(), encoding="ascii")
