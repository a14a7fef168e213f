"""A mission with the POIs or the threats of a topic. Each function may raise `InputError`."""

from collections.abc import Sequence

from recon_planner.model import Mission, Poi, Threat
from recon_planner.physics.placement import placed
from recon_planner.replanning.residual import junctions


def with_pois(mission: Mission, from_file: Mission, pois: Sequence[Poi]) -> Mission:
    """Links still pass the file's POIs that are taken out."""
    removed = junctions(from_file, {poi.id for poi in pois}) if mission.links else []
    return mission.replace(pois=placed(mission, pois), depots=(*from_file.depots, *removed))


def with_threats(mission: Mission, threats: Sequence[Threat]) -> Mission:
    return mission.replace(threats=placed(mission, threats))
