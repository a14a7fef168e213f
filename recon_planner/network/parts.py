"""The straight parts of many legs at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.physics.distance import Floats

Ints = NDArray[np.int64]

_LEGS_PER_CHUNK = 8000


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


def leg_chunks(wanted: NDArray[np.bool_]) -> Iterator[tuple[Ints, Ints, Ints]]:
    """The choices, origins and targets of those legs of a table that join two different places."""
    rows = 1 + _LEGS_PER_CHUNK // wanted[:, 0].size
    for first in range(0, wanted.shape[1], rows):
        choice, origin, target = np.nonzero(wanted[:, first : first + rows])
        if (apart := origin + first != target).any():
            yield choice[apart], origin[apart] + first, target[apart]
