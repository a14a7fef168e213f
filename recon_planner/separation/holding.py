"""A fixed wing cannot hover, so it gives way by whole laps."""

from collections.abc import Iterator, Sequence

from recon_planner.model import Mission, Stop, Vehicle
from recon_planner.model.flight import ground_turn_radius
from recon_planner.physics.orbit import lap_seconds
from recon_planner.separation.retiming import at_times

_MOST_LAPS = 3


def with_laps(
    mission: Mission, vehicle: Vehicle, stops: Sequence[Stop], k: int
) -> Iterator[tuple[Stop, ...]]:
    """The route with ever more laps at stop `k`, to either side. Nothing about it is checked."""
    stop, radius = stops[k], ground_turn_radius(mission, vehicle)
    for laps in range(1, _MOST_LAPS + 1):
        for orbit in [stop.orbit] if stop.orbit else [radius, -radius]:
            seconds = laps * lap_seconds(mission, vehicle, orbit)
            held = stop.model_copy(update={"departure": stop.departure + seconds, "orbit": orbit})
            later = (
                at_times(s, s.arrival + seconds, s.departure + seconds) for s in stops[k + 1 :]
            )
            yield (*stops[:k], held, *later)
