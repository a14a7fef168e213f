"""Warn where a mission takes a file's features otherwise than the file means them."""

import itertools
import logging
from collections import defaultdict
from collections.abc import Mapping, Sequence

from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.formats.importers.roles import HAZARD_LISTS
from recon_planner.formats.include_entry import Include
from recon_planner.formats.selection import role
from recon_planner.model import quoted

_log = logging.getLogger(__name__)


def some(names: Sequence[str], most: int = 1, remarks: Sequence[str] = ()) -> str:
    """Such as `'crane' and 2 more`, or with remarks `'mast' (8 m)`."""
    pairs = itertools.zip_longest(map(quoted, names[:most]), remarks[:most])
    listed = ", ".join(f"{name} ({remark})" if remark else name for name, remark in pairs)
    return f"{listed} and {len(names) - most:,} more" if names[most:] else listed


def other_roles(imported: ImportedFile, name: str) -> str:
    """For the error that a file has nothing for this list."""
    hazards = [f for f in imported.features if role(f).basis == "hazard" and role(f).list != name]
    if not hazards:
        return ""
    return f", and by its name or folder {quoted(hazards[0].name)} is for `{hazards[0].role}`"


def warn_of_move(include: Include, names: Sequence[str]) -> None:
    _log.warning(
        "%s: by the name or folder, %s must be kept away from, and so is under `keep_out` and not "
        "`%s`; move the entry there, or insist with `only`",
        *(include.where(), some(names), include.name),
    )


def warn_of_roles(imported: ImportedFile, taken: Mapping[Include, Sequence[int]]) -> None:
    """A fence or a hazard in a file of waypoints is a rule, and must not be dropped silently."""
    for include, indices in taken.items():
        if include.name == "keep_in" or not (include.options.only or include.name in HAZARD_LISTS):
            features = (imported.features[k] for k in indices)
            if hazards := [f.name for f in features if role(f).list in HAZARD_LISTS]:
                _log.warning(
                    "%s: takes %s for `%s`, although the name or folder speaks of a hazard; if it "
                    "is one, add `{file: %s, buffer: 30}` to `keep_out`",
                    *(include.where(), some(hazards), include.name, include.options.file),
                )
    if all(include.options.only for include in taken):
        return
    used = {k for indices in taken.values() for k in indices}
    left = defaultdict(list)
    for k, feature in enumerate(imported.features):
        name, basis = role(feature)
        is_rule = name in (*HAZARD_LISTS, "keep_in") or (name == "depots" and basis == "mark")
        if is_rule and k not in used and not feature.optional:
            left[name].append(feature.name)
    for name in sorted(left.keys() - {include.name for include in taken}):
        _log.warning(
            "%s: has %d marked for `%s`, which the mission leaves out (%s); to use them, add "
            "`{file: %s}` to that list, or else choose with `only`",
            *(imported.source, len(left[name]), name, some(left[name])),
            next(iter(taken)).options.file,
        )
