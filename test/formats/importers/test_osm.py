"""OpenStreetMap gives the ways that may be driven, and counts the rest."""

import struct
import zlib

import pytest

from recon_planner.formats.importers import import_bytes
from recon_planner.formats.importers.options import ReadOptions
from recon_planner.model import InputError


def tags(**pairs):
    return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in pairs.items())


def nodes(sign=1, special=()):
    """Node k is k thousandths of a degree north of 46°."""
    inner = dict(special)
    return "\n".join(
        f'<node id="{sign * k}" lat="{46 + k / 1000}" lon="7">{inner.get(k, "")}</node>'
        for k in range(1, 5)
    )


def way(number, refs, **pairs):
    members = "".join(f'<nd ref="{ref}"/>' for ref in refs)
    return f'<way id="{number}">{members}{tags(**pairs)}</way>'


def read(*elements, layer=None):
    text = f'<?xml version="1.0"?>\n<!-- a map -->\n<osm version="0.6">{"".join(elements)}</osm>'
    return import_bytes(text.encode(), "map.osm", ReadOptions(layer=layer))


def latitudes(imported):
    return [[c.north for c in f.rings[0]] for f in imported.features if "roads" in f.tags]


WAYS = (
    way(1, [1, 2], highway="residential", name="Lane"),
    way(2, [2, 3], highway="footway"),
    way(3, [3, 4], highway="steps"),
    way(4, [1, 3], highway="service", motor_vehicle="no"),
    way(5, [1, 4], highway="primary_link", access="no", motor_vehicle="yes"),
    way(6, [2, 4], waterway="stream"),
    way(7, [2, 4], power="line"),
)


def test_motor_roads_are_taken_and_all_else_is_counted():
    imported = read(nodes(), *WAYS)
    assert latitudes(imported) == [[46.001, 46.002], [46.001, 46.004]]
    assert [f.name for f in imported.features] == ["Lane", "way 5", "way 7"]
    assert imported.features[2].tags == ("power line", "obstacles")
    counts = {what.split()[0]: count for what, count in imported.left_out.items()}
    assert counts == {"footways": 1, "steps,": 2, "points": 1}


def test_the_layer_paths_adds_footways_but_no_steps():
    assert len(latitudes(read(nodes(), *WAYS, layer="paths"))) == 3


def test_an_editors_ids_and_nodes_after_their_ways_are_read():
    road = way(-1, [-2, -1], highway="track")
    assert latitudes(read(road, nodes(-1, {1: tags(name="Gate")}))) == [[46.002, 46.001]]


def test_a_bollard_cuts_a_road_and_a_gate_does_not():
    barriers = {2: tags(barrier="bollard"), 3: tags(barrier="gate")}
    before, after = latitudes(read(nodes(1, barriers), way(1, [1, 2, 3, 4], highway="service")))
    assert before == pytest.approx([46.001, 46.00199], abs=1e-9)
    assert after == pytest.approx([46.00201, 46.003, 46.004], abs=1e-9)


@pytest.mark.parametrize(
    ("elements", "layer", "message"),
    [
        ((nodes(), WAYS[1]), None, "--layer paths"),
        ((WAYS[0],), None, "with their nodes"),
        ((nodes(), WAYS[0]), "rails", "has no layer 'rails'"),
        ((nodes(), "<way"), None, "map.osm"),
    ],
)
def test_a_file_with_no_road_says_what_to_do(elements, layer, message):
    with pytest.raises(InputError, match=message):
        read(*elements, layer=layer)


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def field(number, value):
    """Of Protocol Buffers. A signed number that is not negative is written doubled."""
    if isinstance(value, int):
        return varint(number << 3) + varint(value)
    return varint(number << 3 | 2) + varint(len(value)) + value


def block(kind, content):
    blob = field(2, len(content)) + field(3, zlib.compress(content))
    header = field(1, kind) + field(3, len(blob))
    return struct.pack(">I", len(header)) + header + blob


def test_pbf_is_read_and_a_cut_one_is_refused():
    strings = field(1, b"".join(field(1, text) for text in (b"", b"highway", b"track")))
    points = b"".join(
        field(1, field(1, 2 * k) + field(8, 2 * (460_000_000 + 10_000 * k)) + field(9, 140_000_000))
        for k in (1, 2)
    )
    road = field(3, field(1, 9) + field(2, b"\1") + field(3, b"\2") + field(8, b"\2\2"))
    raw = block(b"OSMHeader", field(4, b"OsmSchema-V0.6"))
    raw += block(b"OSMData", strings + field(2, points)) + block(
        b"OSMData", strings + field(2, road)
    )
    assert latitudes(import_bytes(raw, "map.osm.pbf")) == [[46.001, 46.002]]
    with pytest.raises(InputError, match=r"map\.osm\.pbf: is damaged"):
        import_bytes(raw[:-9], "map.osm.pbf")
