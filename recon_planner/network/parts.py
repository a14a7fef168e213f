"""The straight parts of many legs at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.physics.distance import Floats

Ints = NDArray[np.int64]


class Parts(NamedTuple):
    """Arrays by part. Those of one leg follow each other, and every leg has at least one."""

    leg: Ints
    """Its index among the legs that were asked for."""
    start: Floats
    end: Floats
    length: Floats
    place: Ints
    """The place at its end, or -1."""

    @classmethod
    def merged(cls, *groups: "Parts") -> "Parts":
        """Each leg has the parts of the first group, then those of the second, and so on."""
        columns = [np.concatenate(column) for column in zip(*groups, strict=True)]
        order = np.argsort(columns[0], kind="stable")
        return cls(*(column[order] for column in columns))
