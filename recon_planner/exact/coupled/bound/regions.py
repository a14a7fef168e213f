"""Kernels on where a relay may be: a convex region for each of some evenly spaced instants.

`regions` is by instant and side, and holds supports. `step` is the most metres that the relay
goes from one instant to the next.
"""

import math

import numpy as np
from numpy.typing import NDArray

from recon_planner.exact.coupled.bound.support import DIRECTIONS, SIDES
from recon_planner.jit import entry_point, kernel
from recon_planner.physics.distance import Floats

_HALF = SIDES // 2
_COS, _SIN = DIRECTIONS.T.copy()
# Half the length of a change of heading. One of an odd number of sides points at a corner.
_CHORD = np.array(
    [math.sin(math.pi * k / SIDES) / math.cos(math.pi / SIDES * (k % 2)) for k in range(SIDES)]
)


@kernel
def tighten(support: Floats, pad: float, old: Floats) -> bool:
    """Move each side in until it touches the polygon, widened by `pad`. False if that is empty.

    The pad keeps a point or a line from being lost to rounding error. `old` is scratch space.
    """
    for side in range(SIDES):
        old[side], support[side] = support[side] + pad, -np.inf
    for side in range(SIDES):
        first, last = -np.inf, np.inf  # Along this side, anticlockwise.
        for turn in range(1, _HALF):
            square = old[side] * _COS[turn]
            last = min(last, (old[(side + turn) % SIDES] - square) / _SIN[turn])
            first = max(first, (square - old[side - turn]) / _SIN[turn])
        if first <= last and old[side] + old[side - _HALF] >= 0:
            for turn in range(SIDES):
                corner = old[side] * _COS[turn] + max(first * _SIN[turn], last * _SIN[turn])
                other = (side + turn) % SIDES
                support[other] = max(support[other], corner)
    return bool(support[0] > -np.inf)


@entry_point
def propagate(regions: Floats, step: float, pad: float, scratch: Floats) -> bool:
    """Keep what the relay can reach from the other instants. False if nothing is left."""
    last = len(regions) - 1
    for turn in range(2 * last + 1):
        now = turn if turn <= last else 2 * last - turn
        before = max(now - 1, 0) if turn <= last else now + 1
        for side in range(SIDES):
            regions[now, side] = min(regions[now, side], regions[before, side] + step)
        if not tighten(regions[now], pad, scratch):
            return False
    return True


@kernel
def _distance(one: Floats, other: Floats) -> float:
    """No point of one set is nearer to a point of the other."""
    gap = 0.0
    for side in range(SIDES):
        gap = max(gap, -one[side] - other[side - _HALF])
    return gap


@entry_point
def widen_windows(
    windows: Floats,
    needs: Floats,
    meets: NDArray[np.bool_],
    regions: Floats,
    speed: float,
    interval: float,
    stays: bool,
) -> None:
    """Add the times at which this relay may be in each of the `needs` that it `meets`.

    `windows` is by need and instant, and has the first and last such time until the next instant.
    With `stays`, the relay does not leave its last region.
    """
    last = len(regions) - 1
    for need in range(len(needs)):
        if not meets[need]:
            continue
        early = _distance(needs[need], regions[0]) / speed
        for now in range(last + 1):
            if now < last:
                late = _distance(needs[need], regions[now + 1]) / speed
                opens, closes = now * interval + early, (now + 1) * interval - late
            else:
                late = 0.0
                opens, closes = now * interval + early, -np.inf if stays and early else np.inf
            if opens <= closes:
                windows[need, now, 0] = min(windows[need, now, 0], opens)
                windows[need, now, 1] = max(windows[need, now, 1], closes)
            early = late


@entry_point
def least_path(regions: Floats, best: Floats) -> float:
    """No path through the regions in turn is shorter. `best` is scratch space, for two supports.

    A step is no shorter than its part along any heading. Summed over the steps, each position
    counts along the change of heading there, which its region limits. This finds the best headings.
    """
    for heading in range(SIDES):
        best[0, heading] = -regions[0, heading]
    for now in range(1, len(regions) - 1):
        for heading in range(SIDES):
            most = best[0, heading]
            for turn in range(1, SIDES):
                halves = 2 * heading - turn + _HALF  # The change's direction, in half sides.
                extent = regions[now, halves // 2 % SIDES] + regions[now, (halves + 1) // 2 % SIDES]
                most = max(most, best[0, heading - turn] - extent * _CHORD[turn])
            best[1, heading] = most
        for heading in range(SIDES):
            best[0, heading] = best[1, heading]
    length = 0.0
    for heading in range(SIDES):
        length = max(length, best[0, heading] - regions[-1, heading - _HALF])
    return length
