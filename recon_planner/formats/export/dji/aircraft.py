"""The aircraft and cameras that a WPML file can name. docs/dji.md says where the codes are from."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from recon_planner.model import InputError, suggestion

DEFAULT_MODEL = "m3e"


class Aircraft(NamedTuple):
    drone: int
    variant: int
    payload: int
    lenses: str
    """Whose pictures are stored. `visable` is DJI's spelling."""
    rounds_corners: bool = True
    """Whether it can fly straight legs without stopping between them."""


_PAYLOADS = {
    "h20": (42, "wide"),
    "h20t": (43, "wide,ir"),
    "h20n": (61, "wide,ir"),
    "h30": (82, "wide"),
    "h30t": (83, "wide,ir"),
    "p1": (50, "visable"),
}
MODELS = {
    "m3e": Aircraft(77, 0, 66, "visable"),
    "m3t": Aircraft(77, 1, 67, "visable,ir"),
    "m3m": Aircraft(77, 2, 68, "visable,narrow_band"),
    "m3d": Aircraft(91, 0, 80, "visable"),
    "m3td": Aircraft(91, 1, 81, "visable,ir"),
    "m4e": Aircraft(99, 0, 88, "visable"),
    "m4t": Aircraft(99, 1, 89, "visable,ir"),
    "m30": Aircraft(67, 0, 52, "wide"),
    "m30t": Aircraft(67, 1, 53, "wide,ir"),
} | {
    f"{name}-{camera}": Aircraft(drone, 0, *payload, rounds_corners=False)
    for name, drone in (("m300", 60), ("m350", 89))
    for camera, payload in _PAYLOADS.items()
}


def models_by_vehicle(given: Iterable[str], fleet: Collection[str]) -> dict[str, str]:
    """From the values of --dji-model: `MODEL` for the whole fleet, and `VEHICLE=MODEL`."""
    shared: dict[str, str] = {}
    own: dict[str, str] = {}
    for entry in given:
        vehicle, _, name = entry.rpartition("=")
        if (model := name.strip().lower()) not in MODELS:
            raise InputError(f"--dji-model: '{name}' is unknown; choose from {', '.join(MODELS)}")
        if not vehicle:
            shared = dict.fromkeys(fleet, model)
        elif vehicle in fleet:
            own[vehicle] = model
        else:
            advice = suggestion(vehicle, fleet)
            raise InputError(f"--dji-model: unknown vehicle '{vehicle}'; {advice}")
    return shared | own
