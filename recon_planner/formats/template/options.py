"""The options of `recon-planner init`."""

from collections.abc import Sequence
from typing import NamedTuple, get_args

from recon_planner.formats.importers.degrees import parse_coord, split_pair
from recon_planner.formats.importers.feature import Coord
from recon_planner.formats.importers.options import HeightsAbove, ReadOptions
from recon_planner.formats.include_entry import RECORD_TYPES
from recon_planner.formats.template.fleet import USUAL_VEHICLES
from recon_planner.model import Elevation, InputError, quoted, suggestion
from recon_planner.model.limits import MAX_ENTRIES

NO_LIST = "none"
_UNITS = get_args(get_args(Elevation.model_fields["unit"].annotation)[0])


class InitOptions(NamedTuple):
    """As the user gave them."""

    home: str | None = None
    height: float | None = None
    range: float | None = None
    vehicles: int = 1
    ground: bool = False
    motion: str | None = None
    rovers: int = 0
    buffer: float | None = None
    roles: Sequence[str] = ()
    reading: ReadOptions = ReadOptions()
    elevation_unit: str | None = None

    def validate(self) -> None:
        """Raise an `InputError` that names the option."""
        most = MAX_ENTRIES["vehicles"]
        if not 1 <= self.vehicles <= most:
            raise InputError(f"--vehicles: must be from 1 to {most:,}, but is {self.vehicles}")
        if not 0 <= self.rovers <= (spare := most - self.vehicles):
            raise InputError(f"--rovers: must be from 0 to {spare:,}, but is {self.rovers}")
        for flag, metres, limit in (("range", self.range, 1e9), ("buffer", self.buffer, 1e5)):
            if metres is not None and not 0 < metres <= limit:
                raise InputError(f"--{flag}: must be metres, above 0, but is {metres:g}")
        if self.height is not None and not abs(self.height) <= 1e5:
            raise InputError(f"--height: must be metres above take-off, but is {self.height:g}")
        if (level := self.reading.takeoff_alt) is not None and not -1000 <= level <= 9000:
            raise InputError(f"--takeoff-alt: must be metres, -1000 to 9000, but is {level:g}")
        _refuse_unknown("--motion", self.motion, list(USUAL_VEHICLES))
        _refuse_unknown("--heights-above", self.reading.heights_above, get_args(HeightsAbove))
        _refuse_unknown("--elevation-unit", self.elevation_unit, _UNITS)

    def home_coord(self) -> Coord | None:
        try:
            return None if self.home is None else parse_coord(*split_pair(self.home))
        except ValueError as error:
            raise InputError(f"--home: {error}") from None

    def lists_by_name(self) -> dict[str, str]:
        """What `--role` says."""
        lists = {}
        for given in self.roles:
            name, _, chosen = map(str.strip, given.rpartition("="))
            if not name:
                example = "write it like `--role 'Power line=keep_out'`"
                raise InputError(f"--role: {quoted(given)} is not NAME=LIST; {example}")
            lists[name] = chosen.lower().replace("-", "_")
            _refuse_unknown("--role", lists[name], [*RECORD_TYPES, NO_LIST])
        return lists


def _refuse_unknown(flag: str, value: str | None, known: Sequence[str]) -> None:
    if value is not None and value not in known:
        raise InputError(f"{flag}: {quoted(value)} is unknown; {suggestion(value[:60], known)}")
