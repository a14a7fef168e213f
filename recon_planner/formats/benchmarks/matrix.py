"""TSPLIB's explicit distance matrices."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from recon_planner.formats.benchmarks.common import Row

# Whether the numbers fill the upper triangle row by row, and whether they include the diagonal.
# In a symmetric matrix, one triangle's columns are the other's rows.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}
LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)


def unpack(rows: Sequence[Row], layout: str, size: int) -> NDArray[np.float64]:
    """The whole symmetric matrix, with a zero diagonal."""
    numbers = [row.number(k) for row in rows for k in range(len(row.cells))]
    upper, diagonal = _TRIANGLES.get(layout, (False, False))
    needed = size * (size + 1 if diagonal else size - 1) // 2 if layout in _TRIANGLES else size**2
    if len(numbers) != needed:
        raise rows[-1].error(
            f"{layout} needs {needed} distances for {size} nodes, but there are {len(numbers)}; "
            "check DIMENSION and EDGE_WEIGHT_FORMAT"
        )
    if layout in _TRIANGLES:
        skip = 0 if diagonal else 1
        i, j = np.triu_indices(size, skip) if upper else np.tril_indices(size, -skip)
        table = np.zeros((size, size))
        table[i, j] = table[j, i] = numbers
    else:
        table = np.array(numbers).reshape(size, size)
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
