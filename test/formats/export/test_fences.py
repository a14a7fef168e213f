from hand_maps import box
from shapely import Polygon
from shown_plans import survey

from recon_planner.formats.export.fences import Fence, fences_for


def areas(**zones):
    """Of the drone's fences. Its route is the rectangle from [0, 0] to [300, 400]."""
    mission, plan = survey(**zones)
    return [(f.inclusion, Polygon(f.points).area) for f in fences_for(mission, plan.routes[0])]


def test_keep_in_zones_become_one_inclusion_around_the_route():
    shapes = box(-100, -200, 200, 500), box(100, -200, 400, 500), box(800, 800, 900, 900)
    zones = [{"id": k, "polygon": shape} for k, shape in enumerate(shapes)]
    assert areas(keep_in=zones) == [(True, 500 * 700)]


def test_a_hole_in_a_keep_in_zone_is_excluded():
    zone = {"id": "a", "polygon": box(-100, -200, 400, 500), "holes": [box(50, 50, 60, 70)]}
    assert areas(keep_in=[zone]) == [(True, 500 * 700), (False, 10 * 20)]


def test_the_hole_of_a_keep_out_zone_is_an_inclusion_only_for_a_route_in_it():
    moat = {"id": "a", "polygon": box(-300, -300, 600, 600), "holes": [box(-100, -200, 400, 500)]}
    yard = {"id": "b", "polygon": box(50, 50, 150, 150), "holes": [box(60, 60, 70, 70)]}
    assert areas(keep_out=[moat, yard]) == [(True, 500 * 700), (False, 100 * 100)]


def test_a_round_keep_in_zone_stays_round():
    mission, plan = survey(keep_in=[{"id": "a", "centre": [0, 0], "radius": 600}])
    assert fences_for(mission, plan.routes[0]) == [Fence(True, ((0, 0),), 600)]
