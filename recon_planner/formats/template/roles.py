"""Decide which list of a mission each feature of the user's files belongs in."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import shapely

from recon_planner.formats import selection
from recon_planner.formats.importers import roles, route_graph
from recon_planner.formats.importers.feature import Feature, ImportedFile
from recon_planner.formats.include_warnings import some
from recon_planner.formats.outlines import is_closed
from recon_planner.formats.template.draft import Draft
from recon_planner.formats.template.fleet import Fleet
from recon_planner.formats.template.items import STALE_HOME, Item, in_metres, names, within
from recon_planner.formats.template.options import NO_LIST
from recon_planner.formats.template.polygons import classify_polygons
from recon_planner.model import InputError, quoted

_TOUCHING, _FAR = 1.0, 100_000.0  # Metres.


def assign_roles(
    files: Sequence[ImportedFile], chosen: Mapping[str, str], fleet: Fleet, draft: Draft
) -> list[Item]:
    """An item for every feature. `chosen` has the user's list for a name, a folder or a file."""
    items: list[Item] = []
    for imported in files:
        own = [Item(imported, k) for k in range(len(imported.features))]
        for item in own:
            item.list = _stated_list(item.feature)
        _apply_file_name(own, has_company=len(files) > 1)
        _leave_out_stale_home(own)
        _leave_out_extras(own, fleet)
        items += own
    _apply_choices(items, chosen)
    _avoid_overhead(items, draft)
    _find_roads(items, fleet, draft)
    for item in items:
        if item.is_open and item.feature.shape != "area":
            item.list = "pois"
    _use_route_nodes(items)
    classify_polygons(items, draft)
    return items


def _stated_list(feature: Feature) -> str:
    name, basis = selection.role(feature)
    if basis == "hint" and name in ("", "pois") and feature.shape == "line" and is_closed(feature):
        outline = feature._replace(shape="area")  # Such as a walk round a field.
        if outline.role in ("areas", "keep_in") and not roles.is_fence(feature.wording):
            return outline.role
    return "areas" if name == "pois" and feature.shape == "area" else name


def _apply_file_name(items: Sequence[Item], has_company: bool) -> None:
    """It counts as a folder round what the file's own folders and types leave open."""
    stem, is_table = items[0].labels[-1], items[0].imported.is_table
    by_tags = [item.feature._replace(name="").role for item in items]
    sorts_hazards = not {*by_tags}.isdisjoint(roles.HAZARD_LISTS)
    for item, tagged in zip(items, by_tags, strict=True):
        shape = item.feature.shape
        name = roles.role_of("", (stem,), shape)
        if name is None or tagged or item.list in roles.HAZARD_LISTS:
            continue
        if name in roles.HAZARD_LISTS:
            is_all = roles.is_only_hazard(stem)
            if is_all and has_company:
                item.list = name
            elif not sorts_hazards and (is_all or has_company or roles.is_no_fly(stem)):
                item.list = item.list if item.list == "depots" else name
        elif name in ("depots", "keep_in") and shape != "area":
            fits = shape == "point" if name == "depots" else shape == "line" or is_table
            item.list = item.list or (name if has_company and fits else "")
        elif name not in ("pois", "depots") and _can_be(item, name):
            item.list = item.list or name


def _leave_out_stale_home(items: Sequence[Item]) -> None:
    """A ground station saves the home of its last flight, or of its simulator."""
    homes = [i for i in within(items, "depots") if i.feature.optional and i.feature.name == "home"]
    if not homes or len(items) == 1:
        return
    others = [item.feature.rings[0][0] for item in items if item is not homes[0]]
    _, places = in_metres([homes[0].feature.rings[0], others])
    if np.hypot(*places.T).min() > _FAR:
        homes[0].leave_out(STALE_HOME)


def _leave_out_extras(items: Sequence[Item], fleet: Fleet) -> None:
    """What a file has besides that for which it was given."""
    surveys = set(names(within(items, "areas")))
    depots = [item for item in within(items, "depots") if "rally" not in item.feature.tags]
    has_point = any(item.feature.shape == "point" for item in depots)
    for item in items:
        feature = item.feature
        if item.list and not _can_be(item, item.list):
            item.leave_out(f"{item.shape}s that are marked for `{item.list}`, which takes none")
        elif feature.part_of in surveys:
            item.leave_out("waypoints of a survey, whose area is swept anew")
        elif route_graph.NODES in feature.tags:
            item.leave_out("nodes of the route graph, where its roads meet")
        elif item.list == "depots" and "rally" in feature.tags and depots:
            item.leave_out("rally points, as the file has a home")
        elif item.list == "depots" and feature.shape != "point" and has_point:
            item.leave_out("outlines of a take-off site, as the file has a point for that")
        elif item.list == "keep_out" and feature.optional and not fleet.flies:
            item.leave_out("high obstacles, which ground vehicles pass under or by")


def _apply_choices(items: Sequence[Item], chosen: Mapping[str, str]) -> None:
    by_file: dict[int, list[Item]] = {}
    for item in items:
        by_file.setdefault(id(item.imported), []).append(item)
    for name, listed in chosen.items():
        named: list[Item] = []
        for own in by_file.values():
            imported = own[0].imported
            is_file = name in (imported.source, Path(imported.source).name)
            named += own if is_file else [own[k] for k, _ in selection.called(imported, [name])]
        if not named:
            raise InputError(f"--role: no feature, folder or file is called {quoted(name)}")
        fitting = [item for item in named if listed == NO_LIST or _can_be(item, listed)]
        if not fitting:
            cause = f"is a {named[0].shape}, which `{listed}` cannot take"
            raise InputError(f"--role: {quoted(name)} {cause}")
        for item in fitting:
            item.list, item.why_left_out, item.is_chosen = listed, "", True
            if listed == NO_LIST:
                item.leave_out("features that --role leaves out")


def _can_be(item: Item, name: str) -> bool:
    shape = item.feature.shape
    if name in selection.OUTLINED and shape == "point":
        is_circle = name == "keep_in" and "radius" in item.feature.fields
        return name == "keep_out" or is_circle or item.imported.is_table
    if name == "depots" and shape == "area":
        return item.feature.role == name
    return name in selection.OUTLINED or shape in selection.USUAL_SHAPES[name]


def _avoid_overhead(items: Sequence[Item], draft: Draft) -> None:
    """A power line or a crane is in the way, unless there is nothing else to look at."""
    overhead, has_others = [], False
    for item in items:
        is_power = item.feature.properties.get("power") in ("line", "minor_line", "cable")
        if item.is_open and (is_power or roles.is_overhead(*item.labels)):
            overhead.append(item)
        else:
            has_others |= item.is_open or item.list in ("pois", "areas")
    if overhead and has_others:
        for item in overhead:
            item.list = "keep_out"
        advice = "To inspect one, add `--role NAME=pois`."
        draft.assume("keep_out", f"Taken as in the way: {some(names(overhead), 3)}. {advice}")
    elif overhead:
        advice = "Check the heights, or to keep away add `--role NAME=keep_out`."
        draft.assume("pois", f"Taken as things to inspect: {some(names(overhead), 3)}. {advice}")
    doubtful = [
        item
        for item in within(items, *roles.HAZARD_LISTS)
        if not item.is_chosen and selection.role(item.feature) == (item.list, "hint")
    ]
    if doubtful:
        advice = "If one is a target, add `--role NAME=pois`, or `=areas`."
        draft.assume("keep_out", f"Taken as hazards, by name: {some(names(doubtful), 3)}. {advice}")


def _find_roads(items: Sequence[Item], fleet: Fleet, draft: Draft) -> None:
    others = [item for item in items if item.is_open or item.list in ("pois", "areas")]
    lines = [item for item in others if item.is_open and item.feature.shape == "line"]
    guessed = [item for item in within(items, "roads") if not item.is_chosen]
    if fleet.drives:
        # Beside lines that are marked as roads, the others are something else.
        named = [item for item in guessed if selection.role(item.feature).basis == "hint"]
        is_open = lines and named == guessed and (named or len(others) > len(lines))
        if is_open and _touch([*lines, *named]):
            for item in lines:
                item.list = "roads"
            advice = "To drive along each instead, add `--role FILE=pois`."
            draft.assume("roads", f"Lines that meet are taken as roads. {advice}")
        return
    with_more = {id(item.imported) for item in others}
    for item in guessed:
        if not item.feature.fields.get("noded") and (id(item.imported) in with_more or not others):
            item.list = "pois"
    if strips := within(guessed, "pois"):
        advice = "For ground vehicles that keep to them, add --ground or --rovers."
        draft.assume("pois", f"Roads are flown along: {some(names(strips))}. {advice}")
    if within(items, "roads"):
        draft.assume("roads", "Aircraft do not keep to them. Add --ground, or --rovers.")


def _touch(lines: Sequence[Item]) -> bool:
    """Whether most of them meet another, as those of a network do."""
    points = in_metres([[*line.feature.rings[0], line.feature.rings[0][-1]] for line in lines])
    shapes = np.array([shapely.LineString(each) for each in points], dtype=object)
    one, other = shapely.STRtree(shapes).query(shapes, "dwithin", _TOUCHING)
    return 2 * len(set(one[one != other].tolist())) > len(lines)


def _use_route_nodes(items: Sequence[Item]) -> None:
    """With nothing else to visit, a robot starts at the first and visits the others."""
    if within(items, "pois", "areas"):
        return
    nodes = [i for i in items if route_graph.NODES in i.feature.tags and not i.is_chosen]
    for k, item in enumerate(nodes):
        item.list, item.why_left_out = "pois" if k or within(items, "depots") else "depots", ""
