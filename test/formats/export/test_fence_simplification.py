"""Simplified fences, judged with shapely against the zones that they came from."""

import math
import random

import pytest
import shapely
from hand_maps import box
from shown_plans import ORIGIN, at, checked, depot

from recon_planner.formats.export.fence_simplification import FENCE_STORAGE
from recon_planner.formats.export.fence_warnings import fitted_fences
from recon_planner.formats.export.fences import ground_track
from recon_planner.formats.export.vehicle_path import Heights, vehicle_path
from recon_planner.model import Route

CLEARANCE = 6
WORLD = shapely.box(-9000, -9000, 9000, 9000)


def flown(points, clearance=CLEARANCE, **zones):
    """The path of a drone from the first of these points, through the others and back."""
    stops = [at(point, 1000 * k) for k, point in enumerate(points)]
    stops = [depot("base", points[0], 0), *stops[1:], depot("base", points[0], 1000 * len(points))]
    data = {"origin": ORIGIN, "clearance": clearance, **zones}
    data["depots"] = [{"id": "base", "position": points[0]}]
    data["vehicles"] = [{"id": "v", "start": "base", "kind": "air", "speed": 10}]
    mission, plan = checked(data, {"v": stops})
    return vehicle_path(mission, plan.routes[0], Heights(30))


def shape(points, radius):
    """A circle's polygon is within 0.005 % of its radius."""
    return shapely.Point(points[0]).buffer(radius, 80) if radius else shapely.Polygon(points)


def allowed(inside, outside):
    return shapely.union_all(inside or [WORLD]).difference(shapely.union_all(outside))


def allowed_by_zones(mission):
    kinds = mission.keep_in, mission.keep_out
    return allowed(*([shape(z.polygon or [z.centre], z.radius) for z in kind] for kind in kinds))


def allowed_by_fences(fences):
    shapes = [(fence.inclusion, shape(fence.points, fence.radius)) for fence in fences]
    assert all(each.is_valid for _, each in shapes)
    assert sum(inclusion for inclusion, _ in shapes) <= 1
    return allowed(*([each for kind, each in shapes if kind == wanted] for wanted in (True, False)))


def star(rng, x, y, least, most, corners):
    angles = [(k + rng.random() / 2) * math.tau / corners for k in range(corners)]
    radii = [rng.uniform(least, most) for _ in angles]
    return [[x + r * math.cos(a), y + r * math.sin(a)] for a, r in zip(angles, radii, strict=True)]


def random_path(seed):
    """Zones overlap each other and the boundary, and some are at the clearance from the route."""
    rng = random.Random(seed)
    points = star(rng, 0, 0, 100, 500, rng.randint(3, 7))
    track, keep_out = shapely.LinearRing(points), []
    for k in range(rng.randint(20, 60)):
        x, y, size = rng.uniform(-900, 900), rng.uniform(-900, 900), rng.uniform(10, 120)
        if (size := min(size, track.distance(shapely.Point(x, y)) - CLEARANCE - 0.01)) < 2:
            continue
        polygon = {"polygon": star(rng, x, y, size / 2, size, rng.choice([4, 5, 9, 40]))}
        keep_out.append({"id": k} | rng.choice([polygon, {"centre": [x, y], "radius": size}]))
    keep_in = [{"id": "site", "polygon": star(rng, 0, 0, 560, 900, rng.choice([30, 200]))}]
    return flown(points, keep_out=keep_out, keep_in=keep_in * (seed % 3 > 0))


@pytest.mark.parametrize("seed", range(6))
def test_random_fences_fit_allow_nothing_new_and_keep_the_clearance(seed):
    path, autopilot = random_path(seed), ("ardupilot", "px4")[seed % 2]
    fences, (warning,) = fitted_fences(path, autopilot)
    assert sum(len(fence.points) for fence in fences) <= {"ardupilot": 70, "px4": 64}[autopilot]
    if autopilot == "ardupilot":  # The bytes of AC_PolyFence_loader, on a Pixhawk.
        assert 5 + sum(13 if f.radius else 2 + 8 * len(f.points) for f in fences) <= 672
    before, after = allowed_by_zones(path.mission), allowed_by_fences(fences)
    assert after.difference(before.buffer(0.02)).is_empty
    track = shapely.LineString([stop.position[:2] for stop in path.route.stops])
    assert after.covers(track)
    assert after.boundary.distance(track) > CLEARANCE - 0.02
    stated = float(warning.partition("forbids ")[2].split()[0].replace(",", ""))
    assert stated == pytest.approx(before.area - after.area, rel=0.05, abs=500)


def test_two_joined_circles_lose_little_ground():
    zones = [{"id": x, "centre": [x, 0], "radius": 200} for x in (0, 250)]
    path = flown([[0, 0], [300, 0]], keep_in=zones)
    fences, (warning,) = fitted_fences(path, "px4")
    assert "and the autopilot stores 64. It is simplified to 64" in warning
    assert allowed_by_fences(fences).area > 0.99 * allowed_by_zones(path.mission).area


def test_a_fence_that_fits_is_left_as_it_is():
    corners = star(random.Random(0), 0, 0, 400, 500, 70)
    fences, warnings = fitted_fences(
        flown([[0, 0], [300, 0]], keep_in=[{"id": "a", "polygon": corners}]), "ardupilot"
    )
    assert (sorted(map(list, fences[0].points)), warnings) == (sorted(corners), [])


def slalom(posts):
    """Back and forth between posts of 2 m that stand in a row, 14 m apart."""
    zones = [{"id": k, "polygon": box(14 * k + 6, -1, 14 * k + 8, 1)} for k in range(posts)]
    points = [[14 * k, y * (-1) ** k] for k in range(posts + 1) for y in (-50, 50)]
    return flown([*points, [14 * posts, 90], [0, 90]], keep_out=zones)


def test_clearance_is_given_up_only_when_nothing_else_is_left():
    """30 circles fit, and one round a post comes √2 − 1 m nearer than its sides."""
    _, (warning,) = fitted_fences(slalom(30), "ardupilot")
    assert "The route stays 5.6 m inside it" in warning


def test_a_fence_that_cannot_fit_is_named_and_kept_whole():
    fences, (warning,) = fitted_fences(slalom(40), "ardupilot")
    assert "has 160 points, and the autopilot stores 70. No simpler fence" in warning
    assert FENCE_STORAGE["ardupilot"].used_by(*fences) == 160


@pytest.mark.parametrize(("gap", "warned"), [(3, True), (4, False)])
def test_too_little_clearance_is_pointed_out(gap, warned):
    barn = {"id": "barn", "polygon": box(100, gap, 200, 50)}
    _, warnings = fitted_fences(flown([[0, 0], [300, 0]], gap, keep_out=[barn]), "px4")
    assert ["a `clearance` of 4 or more" in each for each in warnings] == [True] * warned


def test_the_track_that_fences_keep_from_has_the_orbits():
    """Heading east, a left orbit of 80 m reaches 160 m north."""
    stops = [at([0, 0], 0), at([500, 0], 25, 50, heading=0, orbit=80), at([900, 0], 70)]
    bounds = ground_track(Route(vehicle="v", stops=stops)).bounds
    assert bounds == pytest.approx((0, 0, 900, 160), abs=1e-9)
