"""Which pieces of different routes are too near each other in space, whatever their times."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from recon_planner.network.parts import Ints
from recon_planner.physics.distance import Floats
from recon_planner.separation.fleet_routes import FleetRoutes

_SLACK = 5e-7  # Metres. Paths that are just the distance apart are apart.


class Proximity(NamedTuple):
    """Arrays by pair of pieces. With p and q the shares done of the two, the pairs (p, q) that are
    too near are a convex region, so any sum of multiples of p and q spans one interval."""

    routes: FleetRoutes
    one: Ints
    other: Ints
    """Its route comes after that of `one`."""
    horizontal: float
    vertical: float

    @classmethod
    def of(cls, routes: FleetRoutes, horizontal: float, vertical: float) -> "Proximity":
        pieces = np.flatnonzero(routes.counts)
        start, end = routes.start[pieces, :2], routes.end[pieces, :2]
        reach = routes.radius[pieces, None] + horizontal / 2
        corners = np.hstack([np.minimum(start, end) - reach, np.maximum(start, end) + reach])
        boxes = shapely.box(*corners.T)
        one, other = pieces[shapely.STRtree(boxes).query(boxes)]
        flies = np.array([view.vehicle.kind == "air" for view in routes.views])[routes.route]
        alike = (routes.route[one] < routes.route[other]) & (flies[one] == flies[other])
        boxed = cls(routes, one[alike], other[alike], horizontal, vertical)
        low, high = boxed.span(1.0, 0.0)
        return boxed.take(low <= high)

    def take(self, index: np.ndarray) -> "Proximity":
        return self._replace(one=self.one[index], other=self.other[index])

    def span(self, of_p: Floats | float, of_q: Floats | float) -> tuple[Floats, Floats]:
        """The least and the most of this sum over each region. Infinite if it is empty."""
        routes, one, other = self.routes, self.one, self.other
        gap = routes.start[one] - routes.start[other]
        by_p, by_q = routes.end[one] - routes.start[one], routes.start[other] - routes.end[other]
        reach = self.horizontal - _SLACK + routes.radius[one] + routes.radius[other]
        region = _Region(
            _flat(gap), _flat(by_p), _flat(by_q), reach, gap[:, 2], by_p[:, 2], by_q[:, 2]
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            points = region.extremes(of_p, of_q, self.vertical - _SLACK)
            sums = np.array([of_p * p + of_q * q for p, q in points])
        return np.fmin.reduce(sums, initial=np.inf), np.fmax.reduce(sums, initial=-np.inf)


def _flat(vectors: Floats) -> np.ndarray:
    return np.asarray(vectors[:, 0] + 1j * vectors[:, 1])


class _Region(NamedTuple):
    """|gap + p by_p + q by_q| ≤ reach, in complex numbers. Likewise the rise, within a height."""

    gap: np.ndarray
    by_p: np.ndarray
    by_q: np.ndarray
    reach: Floats
    rise: Floats
    rise_p: Floats
    rise_q: Floats

    def extremes(
        self, of_p: Floats | float, of_q: Floats | float, height: float
    ) -> list[tuple[Floats, Floats]]:
        """Points of the region among which the sum is least and most. NaN where there is none."""
        zero, one = np.zeros(len(self.gap)), np.ones(len(self.gap))
        lines = [(at, zero, zero, one) for at in (zero, one)]
        lines += [(zero, at, one, zero) for at in (zero, one)]
        steepness = np.hypot(self.rise_p, self.rise_q)
        up_p, up_q = self.rise_p / steepness, self.rise_q / steepness
        for side in (height, -height) if height < math.inf else ():
            away = (side - self.rise) / steepness
            lines.append((away * up_p, away * up_q, -up_q, up_p))
        points = [end for line in lines for end in self._clipped(*line, height)]
        # Where the sum's level lines touch the ellipse.
        turn = (self.by_p.conj() * self.by_q).imag
        normal = 1j * (of_q * self.by_p - of_p * self.by_q)
        for sign in (1, -1):
            move = sign * self.reach * normal / np.abs(normal) - self.gap
            p, q = (move.conj() * self.by_q).imag / turn, (self.by_p.conj() * move).imag / turn
            inside = (np.abs(p - 0.5) <= 0.5) & (np.abs(q - 0.5) <= 0.5)
            inside &= np.abs(self.rise + p * self.rise_p + q * self.rise_q) <= height
            inside &= np.abs(turn) > 1e-9 * np.abs(self.by_p * self.by_q)
            points.append((np.where(inside, p, np.nan), q))
        return points

    def _clipped(
        self, p: Floats, q: Floats, dp: Floats, dq: Floats, height: float
    ) -> list[tuple[Floats, Floats]]:
        """The two ends of the part of a line that is in the region."""
        rise, climb = (
            self.rise + p * self.rise_p + q * self.rise_q,
            dp * self.rise_p + dq * self.rise_q,
        )
        spans = [
            _within(p - 0.5 + 0j, dp + 0j, 0.5),
            _within(q - 0.5 + 0j, dq + 0j, 0.5),
            _within(rise + 0j, climb + 0j, height),
            _within(
                self.gap + p * self.by_p + q * self.by_q,
                dp * self.by_p + dq * self.by_q,
                self.reach,
            ),
        ]
        first, last = np.max([a for a, _ in spans], axis=0), np.min([b for _, b in spans], axis=0)
        steps = (np.where(first <= last, step, np.nan) for step in (first, last))
        return [(p + step * dp, q + step * dq) for step in steps]


def _within(value: np.ndarray, rate: np.ndarray, most: Floats | float) -> tuple[Floats, Floats]:
    """The first and the last step with |value + step × rate| ≤ most. NaN if there is none."""
    speed = np.abs(rate)
    turned = value * rate.conj() / speed
    half = np.sqrt(np.square(most) - turned.imag**2)
    always = np.where(np.abs(value) <= most + 1e-9, np.inf, np.nan)
    moves = speed > 1e-11
    first, last = (-turned.real - half) / speed, (-turned.real + half) / speed
    return np.where(moves, first, -always), np.where(moves, last, always)
