"""Plans with areas, hills and roads, worked by hand, for what is drawn."""

from area_missions import CAMERA, box, survey
from hills import IDEAL, Hills
from road_missions import on_roads, one_way
from shown_plans import at, depot, poi

from recon_planner import Plan


def _plan(vehicle, stops, value):
    routes = [{"vehicle": vehicle, "stops": stops}]
    return Plan.from_data({"status": "feasible", "value": value, "routes": routes})


def half_swept(**vehicle):
    """Two lines cover 80 m of a field's 200 m. It has a hole of 400 m² and a zone of 1,600 m²."""
    field = {"id": "field", "polygon": box(0, 0, 400, 200), "holes": [box(100, 30, 120, 50)]}
    field |= {"spacing": 40, "height": 50, "reward": 78}
    far = {"id": "far", "polygon": box(500, 0, 600, 100), "spacing": 40}
    zone = {"id": "barn", "polygon": box(200, 120, 240, 160)}
    fields = {"objective": "reward", "areas": [field, far], "keep_out": [zone]}
    mission = survey(None, [{"camera": CAMERA} | vehicle], (20, -20), **fields)
    path = [(20, 20, 4, "field"), (200, 20, 22, "field"), (380, 20, 40, None)]
    path += [(380, 60, 44, "field"), (20, 60, 80, None)]
    stops = [at([x, y, 0], time, time, area=area) for x, y, time, area in path]
    ends = [depot("pad", [20, -20, 0], time) for time in (0, 88)]
    return mission, _plan("v0", [ends[0], *stops, ends[1]], 31.6)


def over_a_roof(folder):
    """The ground rises from 500 m to a ridge of 540 m at x = 200. The flight is level at 580 m."""
    hills = Hills(folder, lambda x, y: 540 - abs(x - 200) / 5, reach=1000)
    mission = hills.mission([[400, 0, 580]], [IDEAL])
    stops = [depot("pad", [0, 0, 500], 0), at([0, 0, 580], 8, 8), poi("p0", [400, 0, 580], 48)]
    stops += [at([0, 0, 580], 88, 88), depot("pad", [0, 0, 500], 96)]
    return mission, _plan("ideal", stops, 960)


def round_a_block():
    """The north side is one-way, to the west."""
    roads = [[[0, 100], [0, 0], [100, 0], [100, 100]], one_way([[100, 100], [0, 100]])]
    mission = on_roads(roads, {"gate": [100, 100]})
    stops = [depot("base", [0, 0, 0], 0), at([100, 0, 0], 100, 100)]
    stops += [poi("gate", [100, 100, 0], 200), at([0, 100, 0], 300, 300)]
    return mission, _plan("rover", [*stops, depot("base", [0, 0, 0], 400)], 1)
