"""TSPLIB's explicit distance matrices."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from recon_planner.formats.benchmarks.common import Row

# The triangle that the numbers fill row by row: one triangle's columns are the other's rows.
_UPPER = ("UPPER_ROW", "LOWER_COL", "UPPER_DIAG_ROW", "LOWER_DIAG_COL")
_LOWER = ("LOWER_ROW", "UPPER_COL", "LOWER_DIAG_ROW", "UPPER_DIAG_COL")
LAYOUTS = ("FULL_MATRIX", *_UPPER, *_LOWER)


def unpack(rows: Sequence[Row], layout: str, size: int) -> NDArray[np.float64]:
    """The whole symmetric matrix, with a zero diagonal."""
    numbers = [row.number(k) for row in rows for k in range(len(row.cells))]
    full, skip = layout == "FULL_MATRIX", 0 if "DIAG" in layout else 1
    needed = size**2 if full else size * (size + 1) // 2 - skip * size
    if len(numbers) != needed:
        raise rows[-1].error(
            f"{layout} needs {needed} distances for {size} nodes, but there are {len(numbers)}; "
            "check DIMENSION and EDGE_WEIGHT_FORMAT"
        )
    if full:
        table = np.array(numbers).reshape(size, size)
    else:
        i, j = np.triu_indices(size, skip) if layout in _UPPER else np.tril_indices(size, -skip)
        table = np.zeros((size, size))
        table[i, j] = table[j, i] = numbers
    np.fill_diagonal(table, 0.0)
    for a, b in np.argwhere((table != table.T) | (table < 0) | (table > 1e12))[:1]:
        raise rows[0].error(
            f"the distance from node {a + 1} to {b + 1} is {table[a, b]:g}, and {table[b, a]:g} "
            "back; distances must be the same both ways, and from 0 to 1e12"
        )
    return table


def embed_in_plane(table: NDArray[np.float64]) -> NDArray[np.float64]:
    """Points of a plane whose distances resemble the table's, by classical scaling."""
    squared = table**2
    centred = squared - squared.mean(axis=0) - squared.mean(axis=1)[:, None] + squared.mean()
    spread, axes = np.linalg.eigh(-centred / 2)
    points = (axes * np.sqrt(np.maximum(spread, 0.0)))[:, ::-1][:, :2]
    # An eigenvector's sign and last digits vary by machine, but plans must check on any.
    points = np.round(points, 3)
    first_off_axis = points[np.argmax(points != 0, axis=0), np.arange(points.shape[1])]
    points *= np.where(first_off_axis < 0, -1.0, 1.0)
    return np.pad(points + 0.0, ((0, 0), (0, 2 - points.shape[1])))
