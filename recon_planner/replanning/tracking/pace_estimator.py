"""A vehicle's pace: the share of its speed that it really makes."""

import math
from collections import deque
from collections.abc import Sequence

from recon_planner.model import Vehicle, Wind

PACE_MARGIN = 0.95
"""A slow vehicle is planned at this share of its measured pace."""

# A few samples show a large change soon. A slight one takes many, as positions are noisy.
_RECENT, _STEEP = 5, 0.9
_REMEMBERED, _SLIGHT = 20, 0.97
_RISE = 1.1  # Beyond the above, so that the margin itself is never taken for a rise.
_LEAST = 0.05
_HEADWAY = 1.25  # Times the wind's speed: the least airspeed that is planned with.
_POWERS = {"acceleration": 2, "climb_rate": 1, "descent_rate": 1, "turn_rate": 1}
_POWERS |= dict.fromkeys(("settle_time", "takeoff_time", "landing_time"), -1)

_Samples = Sequence[tuple[float, float]]


class PaceEstimator:
    """Compares the time that it spends on its legs with what they take at its full speed."""

    def __init__(self, vehicle: Vehicle, pace: float = 1.0) -> None:
        self.pace = pace
        """What routes are timed with: 1, or the measured pace less a margin."""
        motion = vehicle.motion
        # A position shows only roughly where in a leg the time of a stop is lost.
        stop = (
            vehicle.speed / (motion.acceleration or math.inf) + motion.settle_time if motion else 0
        )
        self.stop_seconds = stop
        """What coming to rest and speeding up again loses."""
        self._sample_seconds = max(stop / 2, 1.0)
        self._outliers = 2 if stop else 1
        """A stop that is not planned takes up two samples."""
        self._samples: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED)
        self._planned = self._taken = 0.0

    @property
    def measured(self) -> float:
        """When the `pace` was last set."""
        return min(self.pace / PACE_MARGIN, 1.0)

    def travel(self, planned: float, taken: float, late: bool, noise: float) -> None:
        """It has taken so many seconds for a stretch. A position may be `noise` seconds off."""
        self._planned, self._taken = self._planned + planned, self._taken + taken
        if self._taken < self._sample_seconds:
            return
        self._samples.append((self._planned, self._taken))
        self._planned = self._taken = 0.0
        recent = list(self._samples)[-_RECENT:]
        steep = _STEEP if self.pace == 1 else PACE_MARGIN
        for samples, size, share in (
            (recent, _RECENT, steep),
            (self._samples, _REMEMBERED, _SLIGHT),
        ):
            if len(samples) == size and self._adopt(samples, share, late, noise):
                self._samples = deque(recent, maxlen=_REMEMBERED)
                return

    def halted(self) -> None:
        """A halt is no pace, and it may have begun in the last sample."""
        if self._taken and self._samples:
            self._samples.pop()
        self._planned = self._taken = 0.0

    def _adopt(self, samples: _Samples, share: float, late: bool, noise: float) -> bool:
        """One that keeps to the times of a slower plan is not late, and so gets no slower one."""
        rate, doubt = _rate(samples), noise / sum(taken for _, taken in samples)
        # One hesitation is no trend, and nor is one jump of its position.
        ranked = sorted(samples, key=lambda sample: sample[0] / sample[1])
        least = min(_rate(ranked[:-1]), rate - doubt)
        most = max(_rate(ranked[self._outliers :]), rate + doubt)
        slower = late and most < share * self.pace
        faster = self.pace < 1 and least > min(_RISE * self.pace / share, _SLIGHT)
        if slower or faster:
            self.pace = 1.0 if rate > _SLIGHT else PACE_MARGIN * max(rate - doubt / 4, _LEAST)
        return slower or faster


def _rate(samples: _Samples) -> float:
    return sum(planned for planned, _ in samples) / sum(taken for _, taken in samples)


def least_pace(vehicle: Vehicle, wind: Wind | None) -> float:
    """At less, the model would have an aircraft make no headway."""
    strongest = max(map(abs, wind.reserve_speeds)) if wind and vehicle.kind == "air" else 0.0
    return min(_HEADWAY * strongest / vehicle.speed, 1.0)


def at_pace(vehicle: Vehicle, pace: float) -> Vehicle:
    """Every move takes 1 / `pace` times as long. Its fuel lasts for the same distance."""
    if pace == 1:
        return vehicle
    motion = vehicle.motion
    if motion:
        stated = {name: value for name in _POWERS if (value := getattr(motion, name))}
        motion = motion.replace(**{n: value * pace ** _POWERS[n] for n, value in stated.items()})
    return vehicle.replace(
        speed=vehicle.speed * pace, motion=motion, range=vehicle.capacity, endurance=None
    )
