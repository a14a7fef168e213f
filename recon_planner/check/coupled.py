"""The rules that couple routes: the radio link, and the limit on sharing a leg."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

from recon_planner.check.places import PlaceIndex
from recon_planner.check.radio import links_over_time
from recon_planner.check.verdict import Violation
from recon_planner.model import Mission, Plan, Route


def coupling_violations(mission: Mission, plan: Plan) -> Iterator[Violation]:
    """Every outage of the `radio`, and every leg that more than `max_per_leg` vehicles take."""
    for name, spans in links_over_time(mission, plan).items():
        for span in spans:
            if not span.linked:
                message = f"has no radio link from {span.start:.9g} s to {span.end:.9g} s"
                yield Violation("radio", message, name)
    if mission.max_per_leg is None:
        return
    places, users = PlaceIndex(mission), defaultdict(list)
    for route in plan.routes:
        for leg in dict.fromkeys(itertools.pairwise(_place_sequence(places, route))):
            users[leg].append(route.vehicle)
    for (origin, target), names in users.items():
        if len(names) > mission.max_per_leg:
            message = f"the leg from '{origin}' to '{target}' is taken by {', '.join(names)}"
            yield Violation("max_per_leg", f"{message}; max_per_leg is {mission.max_per_leg}")


def _place_sequence(places: PlaceIndex, route: Route) -> list[str]:
    """On links, every place passed. Elsewhere, those stopped at: a bend makes no other leg."""
    names: list[str] = []
    for stop in route.stops:
        name = stop.id
        if places.has_links and name is None:
            # A fixed wing names the places that it passes. Its arcs may cross others by chance.
            others = places.by_id.values() if stop.heading is None else ()
            name = stop.via or next((p.id for p in others if places.is_at(stop, p)), None)
        if name is not None and names[-1:] != [name]:
            names.append(name)
    return names
