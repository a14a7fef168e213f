"""Structured arrays, which are the kernels' tables of records."""

from typing import Any

import numpy as np

Records = Any  # A structured array. Kernels read an element's fields as attributes.


Record = Any


def record(**fields: type) -> np.dtype[np.void]:
    """The element type of a structured array."""
    return np.dtype(list(fields.items()), align=True)
