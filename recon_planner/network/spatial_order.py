"""Number near POIs alike, so that a search finds their legs together in the processor's cache."""

import math

import numpy as np

from recon_planner.model import Mission

_FEWEST_POIS = 350  # With fewer, the whole table of legs about fits in the cache.
_BAND = 3  # Its width, in mean spacings of the POIs.


def in_spatial_order(mission: Mission) -> Mission:
    """The same mission, with its POIs in bands from west to east, each from south to north."""
    count = len(mission.pois)
    if count < _FEWEST_POIS:
        return mission
    east, north = np.array([poi.position[:2] for poi in mission.pois]).T
    band = east.argsort(kind="stable").argsort() // round(_BAND * math.sqrt(count))
    pois = tuple(mission.pois[k] for k in np.lexsort((north, band)).tolist())
    return mission.model_copy(update={"pois": pois})
