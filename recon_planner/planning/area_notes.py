"""What a person should know of how areas are covered, or why they are not."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from recon_planner.model import Area, Mission, Plan, Skipped
from recon_planner.model.sweeping import sweep_heights, sweepers, why_not_sweeping
from recon_planner.network.sweeps import Sweeps
from recon_planner.planning.assemble import some_of
from recon_planner.planning.options import EXACT_METHODS

_MOST_NAMED = 5
_WORTH_A_WORD = 5e-4  # Of an area.
_SPARE_PERCENT = 0.5  # In a suggested `min_coverage`, as the lines are then laid anew.
_UNWANTED = re.compile(r"The bound is |\d+ more are under")


def reasons(sweeps: Sweeps, skipped: Sequence[Skipped]) -> dict[str, str]:
    """By area: why the first of its strips that is left out is."""
    found: dict[str, str] = {}
    for each in (each for each in skipped if each.id in sweeps.areas):
        reason = each.reason.replace("other POIs earn", "other lines and POIs earn")
        found.setdefault(sweeps.areas[each.id], _in_terms_of_areas(sweeps, reason))
    return found


def why_no_lines(mission: Mission, area: Area) -> str:
    """For an area that has no strips."""
    if not (mission.maximises or mission.requires(area)):
        return f"it is not required, and earns nothing under the '{mission.objective}' objective"
    if not sweepers(mission, area):
        named = mission.vehicles[:_MOST_NAMED]
        more = len(mission.vehicles) - len(named)
        clauses = [f"{v.id} {why_not_sweeping(mission, area, v)}" for v in named]
        return "; ".join(clauses + [f"nor can {more} more"] * (more > 0))
    turns = ", or leaves no room to turn" * _has_only_fixed_wings(mission, area)
    return f"all of it lies in obstacles or outside the fence, or is cut off by them{turns}"


def why_too_few_lines(mission: Mission, area: Area, share: float) -> str:
    """For an area whose strips cover only this share."""
    lines, remedy = "keep clear of the obstacles", "make more room"
    if _has_only_fixed_wings(mission, area):
        lines += " and leave a fixed wing room to turn"
        if mission.elevation:
            steep = "are not too steep for a fixed wing", "raise the elevation's `line_tolerance`"
            zones = f", {lines}" * mission.has_zones, f", or {remedy}" * mission.has_zones
            lines, remedy = steep[0] + zones[0], steep[1] + zones[1]
    remedy += _remedies(mission, area, share)
    return f"the lines that {lines} cover only {100 * share:.4g} %; {remedy}"


def failures(mission: Mission, sweeps: Sweeps, plan: Plan) -> Iterator[str]:
    """For a plan of strips that was not found."""
    areas, lost = {area.id: area for area in mission.areas}, {each.id for each in plan.skipped}
    missing = Counter(sweeps.areas[each.id] for each in plan.skipped if each.id in sweeps.areas)
    totals, why = Counter(sweeps.areas.values()), reasons(sweeps, plan.skipped)
    for name, count in missing.most_common(_MOST_NAMED):
        others = (k for k, area in sweeps.areas.items() if area == name and k not in lost)
        remedies = _remedies(mission, areas[name], sum(sweeps.shares[k] for k in others))
        yield (
            f"Required area '{name}': {count} of its {totals[name]} lines could not be swept. "
            f"For the first: {why[name]}. Ease that limit{remedies}."
        )


def of_the_strips(sweeps: Sweeps, plan: Plan, method: str) -> Iterator[str]:
    """The solvers' notes, but for those on a single strip, or on a bound that is not passed on."""
    for note in plan.notes:
        strip = re.match(r"Required POI '(.*?)'(?::| cannot)", note)
        if not ((strip and strip[1] in sweeps.areas) or _UNWANTED.match(note)):
            note = note.replace("required POIs", "required POIs and lines")
            note = note.replace("It is proved that", "For these lines, it is proved that")
            yield _in_terms_of_areas(
                sweeps, note.replace(" The bound is for plans that serve them so.", "")
            )
    if method in EXACT_METHODS and plan.found and plan.bound is not None:
        yield f"No plan of these same lines is better than {plan.bound:.6g}. Other lines may be."


def of_the_areas(mission: Mission, plan: Plan, why: Mapping[str, str]) -> Iterator[str]:
    """For a plan with its `coverage`."""
    blocked, partly, raised = [], [], []
    for area, found in zip(mission.areas, plan.coverage, strict=True):
        if found.share and (found.blocked or 0.0) > _WORTH_A_WORD:
            blocked.append(f"{100 * (found.blocked or 0.0):.3g} % of '{area.id}'")
        if 0 < found.share < area.min_coverage or (found.share and area.id in why):
            cause = why.get(area.id) or "the obstacles leave no room for more lines"
            if mission.requires(area):
                cause = "no plan was found for the whole, and its `min_coverage` allows that"
            partly.append(f"Area '{area.id}' is covered to {100 * found.share:.4g} %: {cause}.")
        used = {r.vehicle for r in plan.routes if any(stop.area == area.id for stop in r.stops)}
        heights = [sweep_heights(mission, area, v)[0] for v in mission.vehicles if v.id in used]
        if area.height and max(heights, default=0.0) > area.height:
            raised.append(f"'{area.id}' from {max(heights):g} m, not {area.height:g} m")
    if blocked:
        yield (
            "In obstacles, outside the fence or cut off by them, so not covered and not counted: "
            f"{some_of(blocked)}."
        )
    yield from partly[:_MOST_NAMED]
    if raised:
        least = "`min_height` or `cruise_height`" if mission.elevation else "`cruise_height`"
        yield f"Lower than the {least}, so swept with a coarser resolution: {some_of(raised)}."


def _remedies(mission: Mission, area: Area, share: float) -> str:
    """Further clauses, for an area of which this share can be covered."""
    clauses = ", or add a multirotor" * _has_only_fixed_wings(mission, area)
    if 0 < (enough := math.floor(100 * share - _SPARE_PERCENT) / 100) < area.min_coverage:
        clauses += f", or lower its `min_coverage` from {area.min_coverage:g} to {enough:g}"
    return clauses


def _has_only_fixed_wings(mission: Mission, area: Area) -> bool:
    return all(vehicle.is_fixed_wing for vehicle in sweepers(mission, area))


def _in_terms_of_areas(sweeps: Sweeps, text: str) -> str:
    def renamed(found: re.Match[str]) -> str:
        return f"a line of '{sweeps.areas[found[1]]}'" if found[1] in sweeps.areas else found[0]

    return re.sub(r"'([^']*#\d+)'", renamed, text)
