import math

import numpy as np
import pytest
from hand_maps import bare_mission, box, drawn_map
from matplotlib.backends.backend_agg import FigureCanvasAgg

from recon_planner import Plan
from recon_planner.report.chart import draw

NO_PLAN = Plan(status="unknown")


def painted(mission, *points):
    """Whether the finished picture has colour at each of these positions."""
    canvas = FigureCanvasAgg(draw(mission, NO_PLAN))
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    locations = canvas.figure.axes[0].transData.transform(points).astype(int)
    return [bool(pixels[y, x, :3].min() < 225) for x, y in locations]


def test_zones_are_filled_but_not_their_holes():
    ring = {"id": "a", "polygon": box(10, 10, 40, 40), "holes": [box(20, 20, 30, 30)]}
    mission = bare_mission(keep_out=[ring, {"id": "b", "centre": [60, 20], "radius": 5}])
    assert painted(mission, (13, 13), (24, 24), (63, 21), (64, 24)) == [True, False, True, False]


def test_a_turned_map_is_drawn_where_it_is(tmp_path):
    mission = bare_mission(map=drawn_map(tmp_path, "... ..# ...", 10.0, (50.0, 5.0, math.pi / 2)))
    assert painted(mission, (35, 31), (35, 12), (45, 21)) == [True, False, False]


def test_threats_wind_and_turning_points():
    mission = bare_mission(threats=[{"id": "t", "position": [3, 4]}], wind={"velocity": [0, -2]})
    stops = [
        {"kind": "depot", "id": "base", "position": [0, 0], "arrival": 0, "departure": 0},
        {"kind": "waypoint", "position": [7, 1], "arrival": 9, "departure": 9},
    ]
    plan = Plan.from_data({"status": "feasible", "routes": [{"vehicle": "v", "stops": stops}]})
    axes = draw(mission, plan).axes[0]
    legend = axes.get_legend()
    labels = [text.get_text() for text in legend.get_texts()]
    assert labels[-3:] == ["turning point", "threat", "wind 2 m/s"]
    assert legend.legend_handles[-1].get_marker()[0] == pytest.approx([0, -1])
    marks = [(line.get_marker(), line.get_xydata().tolist()) for line in axes.lines]
    assert ("^", [[3, 4]]) in marks
    assert ("o", [[7, 1]]) in marks
