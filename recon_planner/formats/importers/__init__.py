"""Import places from tables, GIS files and the files of ground stations, detected by content."""

import contextlib
import logging
from pathlib import Path

from recon_planner.formats.atomic import FilePath
from recon_planner.formats.importers import archive, documents, gis, members
from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.formats.importers.heights import apply_heights
from recon_planner.formats.importers.options import ReadOptions
from recon_planner.model import InputError
from recon_planner.physics.file_bytes import read_bytes

_log = logging.getLogger(__name__)


def import_file(path: FilePath, options: ReadOptions | None = None) -> ImportedFile:
    """Read a regular file, with its other parts if it is a shapefile, or raise an `InputError`."""
    raw, file = read_bytes(path, regular_only=True), Path(path)
    if file.suffix.lower() in gis.SHAPEFILE_PARTS and file.with_suffix(".shp").is_file():
        raise InputError(f"{path}: is a part of a shapefile; give the .shp file beside it")
    if raw.startswith(gis.SQLITE):
        with contextlib.suppress(OSError):
            if Path(f"{path}-wal").stat().st_size:
                _log.warning("%s: is open in a program, whose last edits are not in it yet", path)
    if not raw.startswith(gis.SHAPEFILE):
        return import_bytes(raw, str(path), options)
    imported = ImportedFile(str(path), options or ReadOptions())
    parts = {key: read_bytes(part, regular_only=True) for key, part in gis.parts_of(file).items()}
    gis.read_shapefile(file.stem, raw, parts, imported)
    return _finished(imported)


def files_of(path: Path) -> list[Path]:
    """Those that `import_file` reads."""
    return [path, *(gis.parts_of(path).values() if path.suffix.lower() == ".shp" else ())]


def import_bytes(raw: bytes, source: str, options: ReadOptions | None = None) -> ImportedFile:
    """As `import_file`, from the content. Errors call it `source`."""
    imported = ImportedFile(source, options or ReadOptions())
    if raw.startswith(archive.MAGIC):
        members.read(archive.Archive(raw, source), imported)
    else:
        documents.read(raw, imported)
    return _finished(imported)


def _finished(imported: ImportedFile) -> ImportedFile:
    if not imported.features:
        listed = ", ".join(f"{what}: {count}" for what, count in imported.left_out.most_common(3))
        has = f", only {listed}" if listed else ""
        raise imported.error(
            (), f"holds no point, line or area{has}; add some, or give another file"
        )
    imported.name_the_rest()
    apply_heights(imported)
    return imported
