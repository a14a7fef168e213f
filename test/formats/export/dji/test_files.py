"""The files of both formats, read back by the importers."""

import pytest
from shown_plans import ORIGIN
from swept_plans import flight

from recon_planner import load_mission
from recon_planner.formats.atomic import write_atomically
from recon_planner.formats.export.files import ExportOptions, build_export
from recon_planner.formats.export.vehicle_path import Heights


@pytest.mark.parametrize("name", ["v.kmz", "v.litchi.csv"])
def test_places_heights_and_hovers_come_back(name, tmp_path):
    points = [([0, 0, 50], 0), ([300, -40, 135], 45), ([-20, 250, -15], 0), ([0, 0, 50], 0)]
    flown = flight(
        [(*point, None) for point in points],
        {"motion": {"model": "multirotor", "cruise_height": 50}},
        areas=[],
    )
    export = build_export(*flown, ExportOptions(("dji", "litchi"), Heights(30)))
    write_atomically(tmp_path / name, export.texts[name])
    (tmp_path / "m.yaml").write_text(
        f"origin: {ORIGIN}\ndepots: [{{id: base, position: [0, 0]}}]\npois: [{{file: {name}}}]\n"
        "vehicles: [{id: v, start: base, kind: air}]\n"
    )
    pois = [poi for poi in load_mission(tmp_path / "m.yaml").pois if abs(poi.position[0]) > 1]
    assert [poi.dwell for poi in pois] == [45, 0]
    assert [*pois[0].position, *pois[1].position] == pytest.approx(
        [300, -40, 135, -20, 250, -15], abs=0.01
    )
