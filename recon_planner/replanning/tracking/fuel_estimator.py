"""A vehicle's fuel: what is on board, and whether it goes faster than planned."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

FUEL_NOISE = 0.02
"""Of a tank. Readings are noisy, and if each started a cycle, no solve would ever be current."""

_SAMPLE = 0.02  # Of a tank, as planned.
# A few samples show a high burn factor soon. A slight one takes many, as sensors are coarse.
_RECENT, _STEEP = 5, 1.15
_REMEMBERED, _SLIGHT = 25, 1.03
# Samples of that size would show a steep rise only once most of the tank is gone. So short ones
# run beside them, each of which ends as soon as it has lost more than noise explains.
_SHORTEST, _IN_A_ROW = 0.005, 3
_JITTERS = 10.0  # Times its mean jitter: four standard deviations of the step between two readings.
_SMOOTHING = 0.1
_RECHARGED = 0.1


class _Sample(NamedTuple):
    used: float = 0.0
    planned: float = 0.0

    def plus(self, used: float, planned: float) -> "_Sample":
        return _Sample(self.used + used, self.planned + planned)


class FuelEstimator:
    """All figures are shares of a full tank."""

    def __init__(
        self, level: float, burn_factor: float = 1.0, samples: Sequence[tuple[float, float]] = ()
    ) -> None:
        self.level = self._expected = level
        """As last read, less what it should have burnt since."""
        self.burn_factor = self._assumed_factor = burn_factor
        """How many times the planned fuel it burns. At least 1."""
        self.samples = deque(samples, maxlen=_REMEMBERED)
        """The fuel that was used, and that was planned."""
        self._next = self._next_short = _Sample()
        self._losses: list[_Sample] = []
        """The latest short samples, while each has used more than the burn factor explains."""
        self._jitter = 0.0
        """The mean rise between two readings on the move, which only noise explains."""
        self._last_reading: float | None = None
        self._planned_since = 0.0

    @property
    def behind(self) -> bool:
        """Whether it has less, or burns faster, than the last plan counted on."""
        less = self.level < self._expected - FUEL_NOISE
        return less or self.burn_factor > 1.05 * self._assumed_factor

    @property
    def recharged(self) -> bool:
        """Whether it has much more than the last plan counted on."""
        return self.level > self._expected + _RECHARGED

    def assume(self) -> None:
        """A plan is being made for the current figures."""
        self._expected, self._assumed_factor = self.level, self.burn_factor

    def set(self, level: float) -> None:
        """The plan has it at this level now."""
        self.level = self._expected = level
        self.skip_interval()

    def burn(self, planned: float) -> None:
        """It has gone on along its route."""
        self.level = max(self.level - planned * self.burn_factor, 0.0)
        self._expected -= planned * self._assumed_factor
        self._planned_since += planned

    def skip_interval(self) -> None:
        """What it should have burnt since the last reading is not known."""
        self._last_reading = None

    def read(self, level: float, located: bool) -> None:
        """Take a reading. Only one that came with a position on the route can be learnt from."""
        last, self.level = self._last_reading, level
        planned, self._planned_since = self._planned_since, 0.0
        self._last_reading = level if located else None
        if not located or last is None:
            return
        if planned:
            rise = min(max(level - last, 0.0), FUEL_NOISE)
            self._jitter += _SMOOTHING * (rise - self._jitter)
        noise = FUEL_NOISE + _JITTERS * self._jitter
        self._next = self._next.plus(last - level, planned)
        self._next_short = self._next_short.plus(last - level, planned)
        if min(self._next.used, self._next_short.used) < -noise:  # It has been charged.
            self._next, self._next_short, self._losses = _Sample(), _Sample(), []
        self._detect_a_rise(noise)
        if self._next.planned >= _SAMPLE and not self._losses:
            self.samples.append(self._next)
            self._next = _Sample()
            self._estimate()

    def _detect_a_rise(self, noise: float) -> None:
        """One drop may span two short samples, but a third shows that the burn has changed."""
        used, planned = short = self._next_short
        if planned >= _SHORTEST and used > planned * self.burn_factor + noise:
            self._next_short, self._losses = _Sample(), [*self._losses, short]
        elif planned >= _SAMPLE:
            self._next_short, self._losses = _Sample(), []
        if len(self._losses) == _IN_A_ROW:
            # The first began before the change, as did the samples so far.
            self.samples = deque(self._losses[1:], maxlen=_REMEMBERED)
            self.burn_factor = max(_rate(self.samples), self.burn_factor)
            self._next, self._losses = _Sample(), []

    def _estimate(self) -> None:
        """A few samples can raise the factor, but not lower it."""
        if len(self.samples) > 1:
            recent, overall = _rate(list(self.samples)[-_RECENT:]), _rate(self.samples)
            least = self.burn_factor
            if len(self.samples) > _RECENT:
                least = overall if overall > _SLIGHT else 1.0
            self.burn_factor = max(recent if recent > _STEEP else 1.0, least)


def _rate(samples: Sequence[tuple[float, float]]) -> float:
    """Used over planned. The worst sample is left out, as one sudden drop is no trend."""
    rest = sorted(samples, key=lambda sample: sample[0] / sample[1])[:-1]
    return sum(used for used, _ in rest) / sum(planned for _, planned in rest)
