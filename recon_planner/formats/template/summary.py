"""Say what each file's features became."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from recon_planner.formats.include_entry import Source
from recon_planner.formats.include_warnings import some
from recon_planner.formats.includes import IncludeResolver
from recon_planner.formats.template.items import Item, names

_NOUNS = {
    "depots": "depot",
    "pois": "POI",
    "areas": "area",
    "threats": "threat",
    "keep_out": "keep-out zone",
    "keep_in": "keep-in zone",
    "roads": "road",
}
_MOST_NAMED = 3


def summary(items: Sequence[Item], resolved: IncludeResolver) -> Iterator[str]:
    """The lines for the `items` of one file, from what the mission really takes."""
    imported = items[0].imported
    own = [each for each, file in resolved.files.items() if file.source == imported.source]
    became: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, sources in resolved.sources.items():
        for source, entry in zip(sources, resolved.data[name], strict=True):
            if isinstance(source, Source) and source.include in own:
                became[_kind(source)].append(entry.get("id", source.feature.name))
    yield f"{imported.source}:"
    for (noun, remark), ids in became.items():
        yield f"  {len(ids):,} {noun}{'s' * (len(ids) > 1)}{remark}: {some(ids, _MOST_NAMED)}"
    taken = {k for include in own for k in resolved.taken[include]}
    left = defaultdict(list)
    for item in items:
        if item.index not in taken:
            why = item.why_left_out or f"{item.shape}s, as `{item.list}` has better shapes"
            left[why].append(item)
    for why, group in left.items():
        yield f"  Left out, {why}: {len(group):,} ({some(names(group), _MOST_NAMED)})"
    for what, count in imported.left_out.items():
        yield f"  Left out, {what}: {count:,}"


def _kind(source: Source) -> tuple[str, str]:
    include, feature = source.include, source.feature
    if include.name == "pois" and feature.shape == "line":
        return "strip", " to travel along"
    if include.name == "keep_out" and feature.shape != "area" and "radius" not in feature.fields:
        return _NOUNS["keep_out"], f", {include.options.buffer:g} m round a {feature.shape}"
    return _NOUNS[include.name], ""
