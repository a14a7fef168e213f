"""The timing of consecutive stops, from which that of two such runs follows in constant time.

The method is that of Vidal, Crainic, Gendreau and Prins, "A hybrid genetic algorithm with adaptive
diversity management for a large class of vehicle routing problems with time-windows".
"""

from typing import NamedTuple

from recon_planner.jit import Record, inlined, record

TIMING = record(duration=float, lateness=float, earliest=float, latest=float)


class Timing(NamedTuple):
    """If the first stop begins between `earliest` and `latest`, the other two are least."""

    duration: float
    lateness: float
    """The seconds by which stops are late. Each counts as made when its window closes."""
    earliest: float
    latest: float


@inlined
def joined(first: Record, seconds: float, second: Record) -> Timing:
    """Of `first`, and `second` so many seconds after it. Each is a `Timing` or a `TIMING`."""
    gap = first.duration - first.lateness + seconds
    waiting = max(second.earliest - gap - first.latest, 0.0)
    late = max(first.earliest + gap - second.latest, 0.0)
    return Timing(
        first.duration + seconds + waiting + second.duration,
        first.lateness + late + second.lateness,
        max(second.earliest - gap, first.earliest) - waiting,
        min(second.latest - gap, first.latest) + late,
    )


@inlined
def at_node(node: Record) -> Timing:
    """Of one task."""
    return Timing(node.service, 0.0, node.opens, node.closes)


@inlined
def until(latest: float) -> Timing:
    """Of a stop that takes no time."""
    return Timing(0.0, 0.0, 0.0, latest)


@inlined
def store(target: Record, timing: Timing) -> None:
    target.duration, target.lateness, target.earliest, target.latest = timing
