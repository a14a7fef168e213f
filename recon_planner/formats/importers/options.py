"""What a user may have to say about a file, because the file does not."""

from typing import Literal, NamedTuple

from recon_planner.model import InputError

HeightsAbove = Literal["takeoff", "ground", "sea", "ellipsoid"]


class ReadOptions(NamedTuple):
    """Each is a field of a `file` entry, and an option of `init`."""

    crs: str | None = None
    """The coordinate system, such as `EPSG:2056`, or `local` for metres in the mission's frame."""
    layer: str | None = None
    """The one sheet of a workbook, or layer of a GIS file or an archive, to read."""
    heights_above: HeightsAbove | None = None
    """What heights are measured from, where the file does not say."""
    takeoff_alt: float | None = None
    """The altitude of the take-off point, measured as the file measures its altitudes."""


class OptionNeeded(InputError):
    """The file cannot be read as it was meant until the user gives an option."""

    option = ""
    """The field of `ReadOptions`."""

    @classmethod
    def asking_for(cls, option: str, value: str, question: str) -> "OptionNeeded":
        """`question` says where, what is open, and what to give."""
        flag = f"--{option.replace('_', '-')} {value}"
        error = cls(f"{question}: `{flag}` for `init`, or `{option}: {value}` beside `file`")
        error.option = option
        return error
