"""A plan's map as a PNG or SVG file. Matplotlib is imported only when one is drawn."""

import io
import logging
import warnings
from pathlib import Path

from recon_planner.formats.atomic import FilePath, write_atomically
from recon_planner.model import InputError, Mission, Plan


def picture_format(path: FilePath) -> str:
    """`png` or `svg`, by the file's name, or an `InputError`."""
    kind = Path(path).suffix.lower().lstrip(".")
    if kind not in ("png", "svg"):
        raise InputError(f"{path}: a picture is PNG or SVG; end its name with .png or .svg")
    return kind


def save_picture(mission: Mission, plan: Plan, path: FilePath) -> None:
    """Draw the plan into a PNG or SVG file. An existing file survives any failure."""
    write_atomically(path, picture_bytes(mission, plan, path))


def picture_bytes(mission: Mission, plan: Plan, path: FilePath) -> bytes:
    """The content for a PNG or SVG file of this name."""
    from recon_planner.report.chart import draw

    kind, image = picture_format(path), io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        draw(mission, plan).savefig(image, format=kind, metadata={"Date": None})
    if any("missing from" in str(warning.message) for warning in caught):
        logging.getLogger(__name__).warning("%s: the font lacks some letters of the ids", path)
    return image.getvalue()
