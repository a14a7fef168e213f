"""Read heights from one local raster file, a window at a time.

GDAL follows names that it finds in and beside a file, to other files and to servers. So it gets
only formats that hold their own data, in a folder that has nothing but links to the file and to
the companions that give its coordinate system.
"""

import contextlib
import re
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import InputError, printable
from recon_planner.model.errors import cause_of
from recon_planner.model.extras import import_extra
from recon_planner.physics.file_bytes import why_not_regular

MAX_CELLS = 50_000_000
"""Of the part that is read. The file may have any size."""

_MAX_COMPANION_BYTES = 10_000_000
# Not netCDF: version 4 may name other files, and what is cut off an older one reads as 0.
_DRIVERS = (
    "GTiff AAIGrid GRASSASCIIGrid SRTMHGT DTED USGSDEM HFA GPKG JP2OpenJPEG PNG GSAG GSBG GS7BG "
    "BT SAGA ENVI EHdr XYZ"
)
_COMPANIONS = (".prj", ".hdr", ".sgrd", ".wld", ".tfw", ".tifw", ".tiffw", ".pgw", ".j2w", ".blw")
_CONVERT = "convert it with `gdal_translate FILE ground.tif`"
_METRES = {"metre": 1.0, "foot": 0.3048, "us_survey_foot": 1200 / 3937}
_UNIT_NAMES = {
    "metre": r"m|met(re|er)s?",
    "foot": r"ft|f[oe]{2}t|international f[oe]{2}t",
    "us_survey_foot": r"us survey f[oe]{2}t|us ft|ft ?us|foot us",
}
_STATE_THE_UNIT = "state it, as `unit: metre` or `unit: foot` under `elevation`"
_LOWEST, _HIGHEST = -500.0, 9000.0  # Metres: the shore of the Dead Sea, and Everest.
_NO_DATA = (9999.0, 32767.0, 65535.0, 99999.0)  # Often used without being declared.


class Raster:
    """What a file says of itself. Creating one raises an `InputError` unless it holds heights."""

    def __init__(self, path: Path, unit: str | None) -> None:
        self.path = path
        with self._opened() as data:
            self._refuse_other_content(data, unit)
            self.columns: int = data.width
            self.rows: int = data.height
            self.transform = np.array(data.transform, dtype=float).reshape(3, 3)
            """From (column, row, 1), in which the corners of cells are whole numbers."""
            self.crs = self._crs_of(data)
            """A `pyproj.CRS`, or `None` for the mission's own frame."""
            named = _METRES[unit] if unit else self._metres_by_file(data)
            self.unit_is_assumed = named is None
            self._metres: float = named or 1.0

    def read(self, columns: range, rows: range) -> NDArray[np.float32]:
        """Metres, by row and column. NaN where the raster has a hole."""
        with self._opened() as data:
            window = (rows.start, rows.stop), (columns.start, columns.stop)
            with np.errstate(over="ignore", invalid="ignore"):
                cells: NDArray[np.float32] = data.read(1, window=window, out_dtype="float32")
                holes = data.read_masks(1, window=window) == 0
                undeclared = np.isin(cells, _NO_DATA) | (cells > 1e9)
                cells *= data.scales[0] * self._metres
                cells += data.offsets[0] * self._metres
        holes |= (cells < (_LOWEST if self.crs else -_HIGHEST)) | (undeclared & (cells > _HIGHEST))
        cells[holes] = np.nan
        if (cells > _HIGHEST).any():
            raise self.error(
                f"has heights of up to {np.nanmax(cells):,.0f} m, above any mountain, so its unit "
                f"is in doubt; {_STATE_THE_UNIT}"
            )
        return cells

    def error(self, cause: str) -> InputError:
        """One that names the file."""
        return InputError(printable(f"{self.path!s:.500}: {cause}"))

    @contextlib.contextmanager
    def _opened(self) -> Iterator[Any]:
        rasterio = import_extra("rasterio", "`elevation`")
        options = rasterio.Env(GDAL_CACHEMAX=64_000_000, GTIFF_REPORT_COMPD_CS=True)
        with tempfile.TemporaryDirectory() as folder, options, warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            link = self._linked_into(Path(folder))
            try:
                data = rasterio.io.DatasetReader(str(link), driver=_DRIVERS.split())
            except (rasterio.errors.RasterioError, OSError, ValueError):
                raise self.error(
                    "is damaged, or is no raster that holds its own heights, as a GeoTIFF does; "
                    "if it is in another format, such as netCDF, or lists other files as a VRT "
                    f"does, {_CONVERT}"
                ) from None
            with data:
                # GDAL would open overviews even to list the files, or to look for a mask.
                if data.tags(ns="OVERVIEWS") or {Path(f).parent for f in data.files} != {
                    link.parent
                }:
                    raise self.error(f"names another file, which is not read; {_CONVERT}")
                try:
                    yield data
                except (rasterio.errors.RasterioError, OSError):  # Rasterio 1.3 raises the second.
                    raise self.error("is damaged or cut short; copy it again") from None

    def _linked_into(self, folder: Path) -> Path:
        path = self.path
        if Path(f"{path}.msk").exists():
            raise self.error(f"has its holes in a .msk file, which is not read; {_CONVERT}")
        stem, suffix = (re.sub(r"[^\w.]", "_", part) for part in (path.stem, path.suffix))
        (link := folder / f"{stem}{suffix}").symlink_to(path)
        endings = {*_COMPANIONS, *map(str.upper, _COMPANIONS), f"{suffix}.aux.xml", f"{suffix}.hdr"}
        for ending in endings - {suffix}:
            companion = path.with_name(path.stem + ending)
            with contextlib.suppress(OSError):
                if companion.is_file() and companion.stat().st_size <= _MAX_COMPANION_BYTES:
                    (folder / f"{stem}{ending}").symlink_to(companion)
        return link

    def _crs_of(self, data: Any) -> Any:
        """Its own, or else that of a `.prj` file, which GDAL reads for only some formats."""
        if data.crs:
            return _coordinate_system(data.crs.to_wkt(version="WKT2_2019"))
        for file in Path(data.name).parent.glob("*.[pP][rR][jJ]"):
            from pyproj.exceptions import CRSError

            if text := file.read_text("utf-8-sig", "replace").strip():
                try:
                    return _coordinate_system(text)
                except CRSError:
                    raise self.error(
                        "has a .prj file that names no coordinate system; correct or remove that"
                    ) from None
        return None

    def _refuse_other_content(self, data: Any, unit: str | None) -> None:
        bands = [band.name for band in data.colorinterp if band.name != "alpha"]
        if len(bands) != 1 or bands == ["palette"] or "complex" in data.dtypes[0]:
            is_picture = {"red", "palette"} & {*bands}
            what = "is a colour picture" if is_picture else f"has {len(bands)} bands"
            raise self.error(f"{what}; give an elevation model, which has one band of heights")
        if data.dtypes[0] == "uint8" and not (unit or data.units[0] or data.scales[0] != 1):
            raise self.error(
                "has values from 0 to 255 with no unit, like a picture of shaded relief; "
                f"if they are heights, {_STATE_THE_UNIT}"
            )
        if data.transform.is_identity or data.transform.is_degenerate:
            raise self.error("does not say where its cells lie; export it as a GeoTIFF")
        if data.driver == "ENVI" and self.path.stat().st_size < _envi_bytes(data):
            raise self.error(f"is cut short; copy it again, or if it is compressed, {_CONVERT}")
        if np.prod(data.block_shapes[0], dtype=float) > MAX_CELLS:
            raise self.error(f"is stored in blocks of over {MAX_CELLS:,} cells; {_CONVERT}")

    def _metres_by_file(self, data: Any) -> float | None:
        """In one unit of its values, if it says."""
        axes = self.crs.axis_info if self.crs else []
        if any(axis.direction == "down" for axis in axes):
            raise self.error("holds depths, not heights; give an elevation model")
        stated = [axis.unit_conversion_factor for axis in axes if axis.direction == "up"]
        if name := re.sub(r"[\s_-]+", " ", data.units[0] or "").strip().lower():
            known = [unit for unit, names in _UNIT_NAMES.items() if re.fullmatch(names, name)]
            if not known:
                raise self.error(f"has the unknown unit '{name:.40}'; {_STATE_THE_UNIT}")
            stated.append(_METRES[known[0]])
        if stated and max(stated) > 1.001 * min(stated):
            raise self.error(f"gives two different units for its heights; {_STATE_THE_UNIT}")
        if not stated and axes and self.crs.is_projected and axes[0].unit_conversion_factor != 1:
            raise self.error(
                f"measures x and y by the {axes[0].unit_name}, and does not give the unit of its "
                f"heights; {_STATE_THE_UNIT}"
            )
        return stated[0] if stated else None


def signature(path: Path) -> tuple[int, ...]:
    """It changes when the file does. Raises an `InputError` unless that is an ordinary file."""
    try:
        status = path.stat()
        if not (cause := why_not_regular(status)):
            path.open("rb").close()
            return status.st_ino, status.st_size, status.st_mtime_ns
    except (OSError, ValueError) as error:
        is_address = re.search(r"^/vsi|\w:/", str(path))
        remedy = "only local files are read, so download it" if is_address else "check the path"
        cause = f"cannot be read: {cause_of(error)}; {remedy}"
    raise InputError(printable(f"{path!s:.500}: {cause}"))


def _envi_bytes(data: Any) -> int:
    """Of a whole file. GDAL reads what is missing as ground at 0."""
    offset = data.tags(ns="ENVI").get("header_offset", "")
    cells = data.count * data.width * data.height
    return int(cells * np.dtype(data.dtypes[0]).itemsize) + int(offset if offset.isdecimal() else 0)


def _coordinate_system(wkt: str) -> Any:
    from pyproj import CRS

    crs = CRS.from_wkt(wkt)
    if crs.is_bound and crs.coordinate_operation and crs.coordinate_operation.grids:
        crs = crs.source_crs or crs  # PROJ knows its own grids, and must open no other.
    return None if crs.is_engineering else crs
