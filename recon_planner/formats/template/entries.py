"""Write the plainest `file` entries that give each list its features."""

import os
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from recon_planner.formats import selection
from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.formats.template.draft import Draft
from recon_planner.formats.template.items import Item, within

# Where `only` is needed, it goes to the first of these, whose names are fewest as a rule.
_LISTS = ("depots", "keep_in", "keep_out", "threats", "areas", "roads", "pois")


def path_from(output: str, file: str) -> str:
    """How the mission names a file: by a relative path, unless it is absolute and elsewhere."""
    folder, given = Path(output).parent.resolve(), Path(file)
    found = given.parent.resolve() / given.name
    if given.is_absolute() and not found.is_relative_to(folder):
        return str(found)
    return os.path.relpath(found, folder)


def add_file_entries(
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
