"""Choose the level of take-off, and how high the POIs are."""

from recon_planner.formats.projection import USUAL_CEILING
from recon_planner.formats.template.draft import Draft
from recon_planner.formats.template.roles import Found

USUAL_HEIGHT = 30.0


def settle_heights(draft: Draft, found: Found, wished: float | None, flies: bool) -> float | None:
    """Give the draft's POIs their height. Returns the origin's `alt`, if it can be told."""
    spots = [spot for poi in found.pois for spot in poi.rings[0]]
    home = found.depots[0].rings[0][0] if found.depots else None
    level = home and (home.elevation or home.alt)
    height = USUAL_HEIGHT * flies if wished is None else wished
    alts = [spot.alt for spot in spots if spot.alt and spot.height is None]
    stated = len(alts) + sum(spot.height is not None for spot in spots)
    for entry in draft.fields["pois"]:
        entry |= {"height": height} if height and (wished or stated < len(spots)) else {}
        entry |= {"ignore": ["height", "alt"]} if stated and wished is not None else {}
    if grounds := [spot.elevation for spot in spots if spot.elevation is not None]:
        level = level or grounds[0]
        if len(set(grounds)) > 1:
            draft.assume(
                "pois",
                f"The file's elevations are the ground, with take-off at {level:g} m. Heights "
                "follow the ground at the POIs, but not between them.",
            )
    if wished is not None or not spots:
        return level
    if flies and stated < len(spots):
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
