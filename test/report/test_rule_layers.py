import numpy as np
import pytest
from shown_plans import intel_walk, relayed

from recon_planner.report.chart import draw


def points(axes, label):
    (line,) = (line for line in axes.lines if line.get_label().startswith(label))
    return [point for point in line.get_xydata().tolist() if not np.isnan(point[0])]


def test_strips_alternatives_merged_pois_and_the_fence():
    axes = draw(*relayed()).axes[0]
    assert points(axes, "strip") == [[600, 0], [700, 0], [700, 100]]
    assert points(axes, "alternatives") == [[400, 100], [550, 220]]
    assert points(axes, "observed from nearby") == [[400, 100], [400, 130]]
    assert np.ptp(points(axes, "keep-in fence"), axis=0).tolist() == [900, 450]


def test_ranges_and_the_links_while_the_relay_is_needed():
    """The scout needs it from 50 to 101.01 s. Midway, it is 55 m along the strip's second part."""
    axes = draw(*relayed()).axes[0]
    circles = [(*patch.center, patch.radius) for patch in axes.patches]
    assert np.array(circles) == pytest.approx(np.array([(0, 0, 500), (0, 0, 550), (400, 0, 400)]))
    links = np.array(points(axes, "vehicles and radio\nlinks at 1:16"))
    assert links == pytest.approx(np.array([[400, 0], [700, 55.05], [0, 0], [400, 0]]), abs=0.01)


def test_transmissions_links_and_chances():
    axes = draw(*intel_walk()).axes[0]
    assert points(axes, "transmits") == [[30, 0], [0, 0]]
    assert points(axes, "link") == [[0, 0], [30, 0], [30, 0], [30, 40]]
    assert "returns with 25.9 %" in axes.get_legend().get_texts()[0].get_text()
    assert [text.get_text() for text in axes.texts] == ["base", "near · 45 %", "far · 25.9 %"]
