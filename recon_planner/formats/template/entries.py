"""Write the plainest `file` entries that give each list its features."""

import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from recon_planner.formats import selection
from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.formats.importers.properties import Unreadable
from recon_planner.formats.template.draft import Draft
from recon_planner.formats.template.items import Item, within

# Where `only` is needed, it goes to the first of these, whose names are fewest as a rule.
_LISTS = ("depots", "keep_in", "keep_out", "threats", "areas", "roads", "pois")


class FileEntries(NamedTuple):
    """One of the user's files in the draft."""

    imported: ImportedFile
    items: Sequence[Item]
    entries: Mapping[str, dict[str, Any]]
    """By list."""

    def ignore(self, name: str, *fields: str) -> None:
        if entry := self.entries.get(name):
            entry["ignore"] = list(dict.fromkeys((*entry.get("ignore", ()), *fields)))


def path_from(output: str, file: str) -> str:
    """How the mission names a file: by a relative path, unless it is absolute and elsewhere."""
    folder, given = Path(output).parent.resolve(), Path(file)
    found = given.parent.resolve() / given.name
    if given.is_absolute() and not found.is_relative_to(folder):
        return str(found)
    return os.path.relpath(found, folder)


def add_file(
    imported: ImportedFile, items: Sequence[Item], buffer: float, draft: Draft
) -> FileEntries:
    """Add its entries, for those of all `items` that are its own, and tell what they assume."""
    own = [item for item in items if item.imported is imported]
    entries = _add_entries(imported, own, buffer, draft)
    main = next((name for name in ("pois", "areas", "roads") if name in entries), "origin")
    for note in imported.notes:
        draft.assume(main, f"{Path(imported.source).name}: {note}")
    if "buffer" in entries.get("keep_out", ()):
        draft.assume("keep_out", f"Lines and points get a `buffer` of {buffer:g} m (--buffer).")
    if "threats" in entries:
        draft.assume("threats", "Threats change no route until you give a threat budget.")
    if any("group" in poi.feature.fields for poi in within(own, "pois")):
        draft.assume("pois", "POIs of one `group` are alternatives. If not, add `ignore: group`.")
    file = FileEntries(imported, own, entries)
    _ignore_other_meanings(file, draft)
    return file


def _add_entries(
    imported: ImportedFile, items: Sequence[Item], buffer: float, draft: Draft
) -> dict[str, dict[str, Any]]:
    """Add an entry to each list that has some of the file's `items`. Returns them by list."""
    wanted = {name: [i.index for i in own] for name in _LISTS if (own := within(items, name))}
    zones = [item.feature for item in within(items, "keep_out")]
    has_buffer = any(zone.shape != "area" and "radius" not in zone.fields for zone in zones)
    requests = [selection.Request(n, has_buffer=has_buffer and n == "keep_out") for n in wanted]
    while True:
        shares = enumerate(selection.share_out(imported, requests))
        wrong = [k for k, share in shares if share != wanted[requests[k].list]]
        if (k := next((k for k in wrong if not requests[k].only), None)) is None:
            break
        requests[k] = requests[k]._replace(only=_labels(imported, requests[k], wanted))
    reading = {key: value for key, value in imported.options._asdict().items() if value is not None}
    entries = {}
    for request in requests:
        entry: dict[str, Any] = {"file": path_from(draft.output, imported.source), **reading}
        entry |= {"only": list(request.only)} if request.only else {}
        entry |= {"buffer": buffer} if request.has_buffer else {}
        draft.fields[request.list].append(entry)
        entries[request.list] = entry
    return entries


def _labels(
    imported: ImportedFile, request: selection.Request, wanted: dict[str, list[int]]
) -> tuple[str, ...]:
    """A few folders, types, names or numbers that pick just the features for the list."""
    features, own = imported.features, set(wanted[request.list])
    called = defaultdict(set)
    for k, feature in enumerate(features):
        for label in (feature.name, *feature.tags):
            called[label.casefold()].add(k)
    exact = {label for label, indices in called.items() if label and indices <= own}
    numbers, labels, picked = selection.numbers(imported), [], set[int]()
    for k in sorted(own):
        if k in picked:
            continue
        # `only` does not take a hazard along with its folder.
        is_target = request.list != "keep_out" and selection.role(features[k]).basis == "hazard"
        choices = (*([] if is_target else features[k].tags), features[k].name)
        label = next((each for each in choices if each.casefold() in exact), numbers[k])
        labels.append(label)
        picked |= {j for j in called[label.casefold()] if features[j].role == features[k].role}
    return tuple(dict.fromkeys(labels))


def _ignore_other_meanings(file: FileEntries, draft: Draft) -> None:
    """A column `value` of words is no reward. One with a few mistakes is still an error."""
    for name in file.entries.keys() & {"pois", "areas"}:
        features = [item.feature for item in within(file.items, name)]
        values = [each.fields["reward"] for each in features if "reward" in each.fields]
        if values and all(isinstance(v, Unreadable) and "finite number" in v.cause for v in values):
            file.ignore(name, "reward")
            draft.assume(name, f"{file.imported.source}: No `reward` is a number, so none is used.")


def prefix_clashing_ids(draft: Draft, files: Sequence[FileEntries]) -> None:
    """Two files often both count from 1."""
    lists, taken = ("depots", "pois", "areas"), set[str]()
    for file in files:
        own = {i.feature.name for i in within(file.items, *lists) if i.feature.naming == "id"}
        if own & taken:
            prefix = f"{Path(file.imported.source).stem}-"
            for name in file.entries.keys() & lists:
                file.entries[name]["prefix"] = prefix
            draft.assume("pois", f"Another file has ids of {file.imported.source}: see `prefix`.")
        else:
            taken |= own


def choose_refuelling(draft: Draft, files: Sequence[FileEntries], has_home: bool) -> None:
    """Depots refuel, unless their file says. Rally points do only if there is no other depot."""
    rallies = []
    for file in files:
        depots = [item.feature for item in within(file.items, "depots")]
        if depots and all("rally" in depot.tags for depot in depots):
            rallies.append(file.entries["depots"])
        elif depots and not any("refuel" in depot.fields for depot in depots):
            file.entries["depots"]["refuel"] = True
    others = [entry for entry in draft.fields["depots"] if entry not in rallies]
    draft.fields["depots"] = others + rallies
    if rallies and not (others or has_home):
        for entry in rallies:
            entry["refuel"] = True
        draft.assume("depots", "Each rally point is taken to have batteries (`refuel`).")
