"""Lines of one direction, against Shapely."""

import math
import random

import pytest
import shapely
from area_missions import random_survey

from recon_planner.network.sweeps.bands import Bands, parallel_lines
from recon_planner.network.sweeps.room import Room, edges_of


def swept(lines, spacing):
    return shapely.buffer(shapely.linestrings(lines), spacing / 2, cap_style="square")


@pytest.mark.parametrize("seed", range(25))
def test_open_ground_is_covered_and_each_line_knows_its_part(seed):
    area, rng = random_survey(seed).areas[0], random.Random(seed)
    region = shapely.Polygon(area.polygon, area.holes)
    bands = Bands(rng.uniform(0, math.pi), rng.uniform(0, 30), 30)
    lines, areas = parallel_lines(edges_of(region), None, bands, 30, join=0)
    footprints = swept(lines, 30)
    assert region.difference(shapely.union_all(footprints, grid_size=1e-6)).area < 0.01
    assert areas == pytest.approx(shapely.area(shapely.intersection(footprints, region)), abs=0.1)


@pytest.mark.parametrize("radius", [0, 40])
def test_lines_stay_in_free_space_and_a_fixed_wing_can_turn_at_their_ends(radius):
    region = shapely.box(0, 0, 600, 400)
    free = shapely.box(-10, -10, 610, 410).difference(shapely.Point(300, 200).buffer(70))
    room = Room.around(region, free, 30, radius)
    lines, areas = parallel_lines(
        edges_of(region.intersection(free)), room, Bands(0.3, 0, 30), 30, 0
    )
    assert free.buffer(1e-6).contains(shapely.MultiLineString(list(lines)))
    assert areas.sum() > 0.85 * region.intersection(free).area
    aside = radius * -math.sin(0.3), radius * math.cos(0.3)
    for end in lines.reshape(-1, 2) if radius else ():
        laps = (shapely.Point(centre).buffer(radius) for centre in (end + aside, end - aside))
        assert any(map(free.contains, laps))


def test_a_gap_is_swept_over_only_if_it_is_short():
    region = edges_of(shapely.box(0, 0, 100, 10).union(shapely.box(150, 0, 250, 10)))
    apart, _ = parallel_lines(region, None, Bands(0, 0, 10), 10, join=30)
    whole, _ = parallel_lines(region, None, Bands(0, 0, 10), 10, join=60)
    assert apart.ravel() == pytest.approx([5, 5, 95, 5, 155, 5, 245, 5])
    assert whole.ravel() == pytest.approx([5, 5, 245, 5])
