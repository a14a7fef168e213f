"""Choose the level of take-off, and how high the POIs are."""

from recon_planner.formats.projection import USUAL_CEILING
from recon_planner.formats.template.draft import Draft
from recon_planner.formats.template.roles import Features


def assign_heights(
    draft: Draft, found: Features, requested: float | None, cruise_height: float
) -> float | None:
    """Give the draft's POIs their height. Returns the origin's `alt`, if it can be told."""
    coords = [coord for poi in found.pois for coord in poi.rings[0]]
    home = found.depots[0].rings[0][0] if found.depots else None
    level = home and (home.elevation or home.alt)
    flies, height = cruise_height > 0, cruise_height if requested is None else requested
    alts = [coord.alt for coord in coords if coord.alt and coord.height is None]
    stated = len(alts) + sum(coord.height is not None for coord in coords)
    for entry in draft.fields["pois"]:
        entry |= {"height": height} if height and (requested or stated < len(coords)) else {}
        entry |= {"ignore": ["height", "alt"]} if stated and requested is not None else {}
    if grounds := [coord.elevation for coord in coords if coord.elevation is not None]:
        level = level or grounds[0]
        if len(set(grounds)) > 1:
            draft.assume(
                "pois",
                f"The file's elevations are the ground, with take-off at {level:g} m. Heights "
                "follow the ground at the POIs, but not between them.",
            )
    if requested is not None or not coords:
        return level
    if flies and stated < len(coords):
        which = "that the file gives no height " if stated else ""
        draft.assume("pois", f"POIs {which}are flown at {height:g} m (--height).")
    if stated > len(alts):
        draft.assume("pois", "The file's heights are those to observe from (--height).")
    if not alts:
        return level
    if level:
        draft.assume("pois", f"Altitudes are above sea level, with take-off at {level:g} m.")
    elif min(alts) <= USUAL_CEILING and flies:
        draft.assume(
            "pois",
            "Altitudes are taken as above take-off. If they are above sea level, give the "
            "origin's `alt`.",
        )
    else:
        level = round(min(alts) - height, 3)
        draft.assume(
            "pois",
            f"Altitudes are taken as above sea level, with take-off at {level:g} m, so the lowest "
            f"POI is {height:g} m up. Put the true level in the origin's `alt`.",
        )
    return level
