"""Which features of a file each of a mission's lists takes."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from recon_planner.formats.importers.feature import Feature, ImportedFile
from recon_planner.formats.importers.roles import HAZARD_LISTS, Role, read_role
from recon_planner.formats.roads import is_road
from recon_planner.model import printable, quoted, suggestion

ZONES = ("keep_out", "keep_in")
OUTLINED = (*ZONES, "areas")
_NO_ROLE = Role("", "hint")
USUAL_SHAPES = {
    "depots": ("point",),
    "pois": ("point", "line"),
    "threats": ("point",),
    "roads": ("line",),
    **dict.fromkeys(OUTLINED, ("area",)),
}


class Request(NamedTuple):
    """What one `file` entry asks of its file."""

    list: str
    only: Sequence[str] = ()
    has_radius: bool = False
    has_buffer: bool = False


class UnknownName(ValueError):
    """Nothing in the file has a name that a request gives."""

    def __init__(self, message: str, request: Request) -> None:
        super().__init__(message)
        self.request = request


def role(feature: Feature) -> Role:
    """Its list is empty if the file says nothing."""
    found = read_role(feature.wording, tuple(feature.tags), feature.shape) or _NO_ROLE
    return Role("roads", "mark") if found.basis == "hint" and is_road(feature) else found


def share_out(imported: ImportedFile, requests: Sequence[Request]) -> list[list[int]]:
    """For each request, the indices of its features. What one names, the others leave alone."""
    features = imported.features
    picked = {r: _fitting(imported, _picked(imported, r), r) for r in requests if r.only}
    claimed = {k for indices in picked.values() for k in indices}
    free = {k: feature for k, feature in enumerate(features) if k not in claimed}
    meant = _meant_for([request for request in requests if not request.only], free)
    taken = [picked[r] if r.only else _fitting(imported, meant[r.list], r) for r in requests]
    pairs = list(zip(requests, taken, strict=True))
    areas = {features[k].name for r, indices in pairs if r.list == "areas" for k in indices}
    return [[k for k in each if r.only or features[k].part_of not in areas] for r, each in pairs]


def numbers(imported: ImportedFile) -> list[str]:
    """Such as `area-2` for the second polygon. They pick features whose names do not differ."""
    counts, labels = Counter[str](), []
    for feature in imported.features:
        counts[feature.shape] += 1
        labels.append(f"{feature.shape}-{counts[feature.shape]}")
    return labels


def called(imported: ImportedFile, names: Collection[str]) -> Iterator[tuple[int, str]]:
    """Each feature's index with each of these that is its name, type, folder or number."""
    wanted = {name.casefold() for name in names}
    labels = [{label.casefold() for label in (f.name, *f.tags)} for f in imported.features]
    spare = wanted.difference(*labels)
    for k, number in enumerate(numbers(imported)):
        yield from ((k, label) for label in labels[k] & wanted | {number} & spare)


def _picked(imported: ImportedFile, request: Request) -> list[int]:
    found = list(called(imported, request.only))
    present = {label for _, label in found}
    for name in request.only:
        if name.casefold() not in present:
            tags = dict.fromkeys(tag for f in imported.features for tag in f.tags if tag)
            known = [*tags, *(feature.name for feature in imported.features)]
            remedy = printable(suggestion(name[:60], (label[:40] for label in known[:1000])))[:120]
            cause = f"nothing in {imported.source} is called {quoted(name)}"
            raise UnknownName(f"{cause}; {remedy}", request)

    def is_meant(feature: Feature, label: str) -> bool:
        """A folder of targets does not bring along the hazards in it."""
        folder = next((tag for tag in feature.tags if tag.casefold() == label), None)
        if request.list in HAZARD_LISTS or folder is None or role(feature).basis != "hazard":
            return True
        return role(feature._replace(name="", tags=[folder])).list in HAZARD_LISTS

    return sorted({k for k, label in found if is_meant(imported.features[k], label)})


def _meant_for(requests: Sequence[Request], features: dict[int, Feature]) -> dict[str, list[int]]:
    """A list takes what is marked for it, or else what no other list has a better claim to.

    A hint only decides between lists that take from the same file. So `pois` alone takes a point
    that is called `Home`.
    """
    lists, has_buffer = {r.list for r in requests}, any(r.has_buffer for r in requests)
    roles = {k: _role_among(feature, has_buffer) for k, feature in features.items()}
    marked = {each.list for each in roles.values() if each.basis == "mark"} - {"pois"}
    hinted = {each.list for each in roles.values()} - {"pois", "areas"}
    meant: dict[str, list[int]] = {name: [] for name in lists}
    for k, feature in features.items():
        own, basis = roles[k]
        takers = [name for name in lists if name not in marked]
        # Roads may be POIs, and an area may be a zone, unless it is a ground station's survey.
        is_bound = basis == "mark" and (own not in ("areas", "roads") or feature.optional)
        is_outranked = basis == "hint" and own in marked and own not in HAZARD_LISTS
        if basis == "mark" and own == "pois":
            takers = ["areas" if feature.shape == "area" else own]
        elif is_bound or (own in lists and not is_outranked):
            takers = [own]
        elif basis == "hazard":
            takers = [name for name in takers if name in HAZARD_LISTS]
        elif usual := [n for n in takers if feature.shape in USUAL_SHAPES[n] and n not in hinted]:
            others = [name for name in takers if name not in (*hinted, "areas")]
            takers = [name for name in usual if name in ("areas", "roads")] or others
        for name in takers:
            if name in meant:
                meant[name].append(k)
    return meant


def _role_among(feature: Feature, has_buffer: bool) -> Role:
    """A hint counts only for a shape that its list would take anyway."""
    own = role(feature)
    fits = feature.shape in USUAL_SHAPES.get(own.list, ()) or (
        has_buffer and own.list == "keep_out"
    )
    return own if fits or own.basis != "hint" else _NO_ROLE


def _fitting(imported: ImportedFile, indices: Sequence[int], request: Request) -> list[int]:
    """Those whose shape the list can use.

    A zone is an area, or a point with a radius. Lines and a table's bare points serve too, if they
    are meant for the list or there is nothing better. So does any hazard, with a buffer.
    """
    name, features = request.list, {k: imported.features[k] for k in indices}
    usual = [k for k, feature in features.items() if feature.shape in USUAL_SHAPES[name]]
    if name == "depots" and not usual:  # The middle of a landing zone.
        return [k for k, f in features.items() if f.shape == "area" and role(f).list == name]
    if name not in OUTLINED:
        return usual
    if request.has_buffer:
        return list(indices)
    circles = {
        k
        for k, feature in features.items()
        if feature.shape == "point" and (request.has_radius or "radius" in feature.fields)
    }
    outlined = {*usual, *(circles if name in ZONES else ())}
    return [
        k
        for k, feature in features.items()
        if k in outlined
        or (name == "keep_out" and _role_among(feature, False).list == name)
        or (
            (feature.shape == "line" or (imported.is_table and k not in circles))
            and (_role_among(feature, False).list == name or not outlined)
        )
    ]
