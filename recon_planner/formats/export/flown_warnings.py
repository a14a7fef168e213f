"""Which limits an aircraft that was planned with no `motion` would break."""

from collections.abc import Iterator, Sequence

from recon_planner.formats.export.flown_times import PRESET, FlownSortie, flown_sorties
from recon_planner.formats.export.vehicle_path import VehiclePath
from recon_planner.formats.export.wording import listed


def flown_warnings(path: VehiclePath) -> Iterator[str]:
    """What each sortie takes, and then each kind of limit that this breaks."""
    vehicle, sorties = path.vehicle, list(flown_sorties(path))
    planned = (s.planned.stops[-1].arrival - s.planned.stops[0].departure for s in sorties)
    times = [
        f"{s.seconds:.0f} s (planned: {t:.0f} s)" for s, t in zip(sorties, planned, strict=True)
    ]
    yield (
        f"{vehicle.id}: has no `motion`, so its plan leaves out take-off, braking and landing. On "
        f"ArduCopter its {'sorties take' if times[1:] else 'sortie takes'} about {listed(times)}. "
        f"Give it `motion: {PRESET}`, or its own figures, and plan again."
    )
    for broken in (_batteries(path, sorties), _windows(path, sorties)):
        yield from (f"{vehicle.id}: {sentence}" for sentence in broken)
    end, limit = sorties[-1].arrivals[-1], vehicle.max_duration
    if limit is not None and end > limit:
        yield f"{vehicle.id}: would land at {end:.0f} s, after its `max_duration` of {limit:g} s."


def _batteries(path: VehiclePath, sorties: Sequence[FlownSortie]) -> Iterator[str]:
    if (capacity := (vehicle := path.vehicle).capacity) is None:
        return
    empty: list[str] = []
    low: list[str] = []
    for k, sortie in enumerate(sorties, 1):
        fuel = capacity * (vehicle.start_fuel if sortie.planned is path.sorties[0] else 1.0)
        if (needed := sortie.seconds * vehicle.speed) > fuel - vehicle.reserve * capacity:
            share = f"{100 * needed / fuel:.0f} % of its charge" if fuel else "a charge"
            (empty if needed > fuel else low).append(f"sortie {k} needs {share}")
    if empty:
        yield f"would RUN OUT OF BATTERY in the air: {listed(empty)}."
    if low:
        yield f"would use some of its `reserve`: {listed(low)}."


def _windows(path: VehiclePath, sorties: Sequence[FlownSortie]) -> Iterator[str]:
    closes = {poi.id: poi.window[1] for poi in path.mission.pois if poi.window}
    lateness = [
        (stop.id, arrival - closes[stop.id])
        for sortie in sorties
        for stop, arrival in zip(sortie.planned.stops[1:], sortie.arrivals, strict=True)
        if stop.kind == "poi" and stop.id in closes
    ]
    if missed := [f"'{name}' by {late:.0f} s" for name, late in lateness if late > 0.5]:
        yield f"would miss {len(missed)} of its {len(lateness)} windows: {listed(missed)}."
