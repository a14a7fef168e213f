"""The report as a reader meets it, in headless Chromium."""

import itertools
import json
import math
import os
import random
import shutil

import pytest
from hand_maps import bare_mission, drawn_map
from shown_fleets import crossing, layered
from shown_flights import flights
from shown_plans import checked, depot, intel_walk, poi, relayed, survey
from shown_surveys import half_swept, over_a_roof, round_a_block

from recon_planner import Mission, Plan
from recon_planner.report.headlines import Vss
from recon_planner.report.html_page import report_html

HOME, RIGHT = "\ue011", "\ue014"  # WebDriver's codes for these keys.


class Page:
    def __init__(self, driver, folder):
        self.driver, self._files = driver, (folder / f"{k}.html" for k in itertools.count())

    def open(self, mission, plan, vss="There is none."):
        file = next(self._files)
        file.write_text(report_html(mission, plan, vss), encoding="utf-8")
        self.driver.get(file.as_uri())

    def one(self, selector):
        return self.driver.find_element("css selector", selector)

    def each(self, selector, expression="e.textContent"):
        script = f"return [...document.querySelectorAll(arguments[0])].map(e => {expression})"
        return self.driver.execute_script(script, selector)

    def boxes(self, selector):
        return self.each(selector, "e.getBoundingClientRect().toJSON()")

    def centre(self, selector):
        box = self.boxes(selector)[0]
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def seek(self, time):
        self.each("#time", f"(e.value = {time}, e.dispatchEvent(new Event('input')))")

    def settle(self):
        self.driver.execute_async_script("requestAnimationFrame(arguments[0])")


@pytest.fixture(scope="module")
def driver():
    browser, program = shutil.which("chromium"), shutil.which("chromedriver")
    if not (browser and program):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs chromium and chromedriver")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = browser
    # Containers have no sandbox to offer, and the browser itself must reach no network.
    for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "window-size=1440,1100"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SE_OFFLINE", "true")
        patch.setenv("SE_AVOID_STATS", "true")
        with webdriver.Chrome(options, webdriver.ChromeService(program)) as chromium:
            chromium.get("about:blank")
            chromium.get_log("performance")
            yield chromium


@pytest.fixture
def page(driver, tmp_path):
    """Whatever a test does, the page logs no error and asks for nothing but itself."""
    yield Page(driver, tmp_path)
    assert driver.get_log("browser") == []
    events = (json.loads(entry["message"])["message"] for entry in driver.get_log("performance"))
    asked = [e["params"]["request"]["url"] for e in events if "request" in e["params"]]
    assert asked
    assert all(url.startswith((tmp_path.as_uri(), "data:")) for url in asked), asked


def test_the_figures_and_the_reasons_are_stated(page):
    mission, plan = survey()
    page.open(mission, plan.replace(bound=4), Vss(3, 2.5, 0.5, 20))
    assert page.each("#headlines .figure") == ["3", "3 of 4", "3:25", "0.5 +20.0 %"]
    assert "Bound 4, gap 25 %" in page.one("#value").text
    assert page.each("#skipped td") == ["out of range", "d", "1"]
    assert "155 m (16 %)" in page.each("#vehicles td")


def test_a_dangerous_approach_is_stated_and_marked(page):
    page.open(*crossing())
    assert "a and b come within 0 m at [100, 0, 0], at 10 s" in page.one("#approach").text
    page.seek(10)
    assert page.centre("#map .approach") == pytest.approx(page.centre(".mover circle"), abs=1)
    assert "risk of collision" in page.one("#legend").text


def test_layers_and_waits_are_shown(page):
    page.open(*layered())
    assert page.each("#approach, #map .approach, #map .merge[d^=M]") == []
    assert page.each("#separation .figure") == ["10 m or 8 m in height"]
    assert {"20 m", "30 m"} <= set(page.each("#vehicles td"))
    waits = {"depot, takes off, waits 30 s", "observes, waits 5 s"}
    assert waits <= set(page.each("#stops td"))
    page.seek(70)  # The strip ended at 65 s.
    assert page.each("#timeline .lane small")[1] == "to well"


def test_the_slider_moves_vehicles_fuel_and_timeline(page):
    page.open(*survey())
    assert page.each(".mover") == ["×2"]
    page.seek(84.5)
    assert page.each(".mover") == ["1", "2"]
    assert page.each("#timeline .lane small") == ["to pad", "to base"]
    assert page.each("#fuel .lane small") == ["36 % · 355 m left", "155 m burnt, no limit"]
    # The drone is half-way up the side from [300, 0] to the pad at [300, 400].
    (_, base_y), (pad_x, pad_y) = page.centre("#map .depot"), page.centre("#map .station")
    assert page.centre(".mover circle") == pytest.approx((pad_x, (base_y + pad_y) / 2), abs=1)
    assert page.each("#map .done", "e.getAttribute('d').split('M').length - 1") == [1, 1]


def test_a_flight_takes_off_orbits_and_lands_above_its_reserve(page):
    page.open(*flights())
    for time, words in [
        (5, ["taking off from base", "taking off from base"]),
        (90, ["landing at base", "landing at field"]),
        (58, ["to base", "orbiting at mast"]),
    ]:
        page.seek(time)
        assert page.each("#timeline .lane small") == words
    assert page.each("#fuel .lane small") == ["71 % · 2:22 left", "71 % · 1.42 km left"]
    # Half-way round its second lap, the wing is at the lowest point of its route.
    (_, route), (_, wing) = page.boxes("#map .route"), page.boxes(".mover circle")
    assert wing["y"] + wing["height"] / 2 == pytest.approx(route["bottom"], abs=2)
    (reserve,), (plot, _) = page.boxes("#fuel .plot .reserve"), page.boxes("#fuel .plot")
    assert reserve["height"] == pytest.approx(plot["height"] / 4, abs=2)
    assert {"multirotor", "fixed wing", "1:33 (46 %)", "25 %"} <= set(page.each("#vehicles td"))
    assert {"depot, takes off", "observes, 2 laps", "depot, lands"} <= set(page.each("#stops td"))


def test_the_keyboard_does_everything(page):
    page.open(*survey())
    page.one("#forward").send_keys("\n\n")
    assert page.one("#clock").text == "1:00 / 3:25"
    page.one("#time").send_keys(HOME, RIGHT)
    assert page.one("#clock").text == "0:02 / 3:25"
    page.one("#time").send_keys(" ")
    for _ in range(3):
        page.settle()
    assert float(page.one("#time").get_property("value")) > 2.05
    page.one("#timeline button").send_keys(" ")
    assert set(page.each("#map .dim", "e.dataset.route")) == {"1"}
    page.one("#map").send_keys("nnn")
    assert "Window 1:00 to 1:30" in page.one("#tip").text
    before = page.boxes("#map .route")[0]["width"]
    page.one("#map").send_keys("+")
    page.settle()
    assert page.boxes("#map .route")[0]["width"] == pytest.approx(1.5 * before, rel=0.02)
    page.one("#skipped button").send_keys("\n")
    assert "Skipped: out of range" in page.one("#tip").text


def test_radio_links_follow_the_slider(page):
    page.open(*relayed())
    for time, carriers in (
        (49, ["-1", "-1"]),
        (51, ["1", "-1"]),
        (102, ["-1", "-1"]),
        (170, ["-1"]),
    ):
        page.seek(time)
        assert page.each("#map .beam", "e.dataset.via") == carriers
    page.seek(75)
    assert page.each("#timeline .lane small") == ["observing road · via mast", "waiting"]
    assert page.centre("#map .relay-reach") == pytest.approx(
        page.centre(".mover[data-route='1'] circle"), abs=1
    )
    parts = ("keep-in", "reach", "range", "relay-reach", "strip", "alternatives")
    fence, *others = (page.each(f"#map .{part}", "e.getBBox().width")[0] for part in parts)
    assert [900 * width / fence for width in others] == pytest.approx(
        [1000, 1100, 800, 100, 150], abs=1
    )
    assert page.each("#map .merge", "e.getBBox().height")[0] * 900 / fence == pytest.approx(
        30, abs=1
    )


def test_transmissions_and_their_chances(page):
    page.open(*intel_walk())
    assert page.each("#map .sends", "e.getAttribute('d').split('M').length - 1") == [2]
    assert {"near · 45 %", "survive 80 %"} <= set(page.each("#map .label"))
    assert page.each("#deliveries td") == ["near", "1", "45 %", "far", "1", "25.9 %"]
    assert page.each("#vehicles td")[-1] == "25.9 %"


def test_names_stay_text(page):
    name = '</script><img src=x>"&amp;<!--$name'
    mission, plan = survey(name=name)
    documents = (mission.model_dump_json(), plan.model_dump_json())
    for old in ("drone", "d", "out of range"):
        documents = [text.replace(f'"{old}"', json.dumps(name + old)) for text in documents]
    page.open(Mission.model_validate_json(documents[0]), Plan.model_validate_json(documents[1]))
    page.one("#find").send_keys("img")
    assert page.each("h1, #tip b") == [name, name + "d"]
    assert page.each("#skipped td")[:2] == [name + "out of range", name + "d"]
    assert page.each("#timeline button span")[0] == name + "drone"
    assert page.each("img") == []


def crowd(count, fleet):
    """Each vehicle sweeps a band of POIs. The last band is skipped."""
    chance = random.Random(1)
    locations = sorted([chance.uniform(0, 900), chance.uniform(0, 600)] for _ in range(count))
    pois = [{"id": f"tower_{k}", "position": location} for k, location in enumerate(locations)]
    routes, band = {}, count // (fleet + 1)
    for v in range(fleet):
        stops = [depot("base", [0, 0], 0)]
        for place in sorted(pois[v * band : (v + 1) * band], key=lambda p: p["position"][1]):
            time = stops[-1]["arrival"] + math.dist(stops[-1]["position"], place["position"])
            stops.append(poi(place["id"], place["position"], time))
        routes[f"v{v}"] = [*stops, depot("base", [0, 0], stops[-1]["arrival"] + 2000)]
    vehicles = [{"id": name, "start": "base"} for name in routes]
    depots = [{"id": "base", "position": [0, 0]}]
    return checked({"depots": depots, "pois": pois, "vehicles": vehicles}, routes)


def test_at_300_pois_no_names_overlap_and_no_routes_differ_by_colour_alone(page):
    page.open(*crowd(300, 4))
    boxes = page.boxes("#map .label")
    assert len(boxes) > 15
    for a, b in itertools.combinations(boxes, 2):
        wide = min(a["right"], b["right"]) - max(a["left"], b["left"])
        tall = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert wide <= 0 or tall <= 4  # A line of text has this much space about its letters.
    assert len(set(page.each("#map .route", "e.getAttribute('stroke-dasharray')"))) == 4
    assert set(page.each("#map .tag")) == {"1", "2", "3", "4"}


@pytest.mark.parametrize(
    ("count", "fleet", "figure"), [(1, 1, "0 of 1"), (10_000, 9, "9,000 of 10,000")]
)
def test_tiny_and_huge_missions(page, count, fleet, figure):
    page.open(*crowd(count, fleet))
    page.seek(500)
    assert page.each("#served .figure") == [figure]
    assert page.each("#timeline .lane small")[0].startswith("to ")
    assert len(page.each("#map .trail")) == fleet


def test_without_a_plan_the_terrain_is_still_drawn(page, tmp_path):
    """The map is 30 m square. Turned left about [50, 5], its centre is at [35, 20]."""
    mission = bare_mission(
        map=drawn_map(tmp_path, "... ..# ...", 10.0, (50.0, 5.0, math.pi / 2)),
        threats=[{"id": "t", "position": [35, 20]}],
        keep_out=[{"id": "z", "centre": [10, 10], "radius": 3}],
    )
    page.open(mission, Plan(status="infeasible", notes=["it is walled in"]))
    assert page.each("#value .figure, #notes li") == ["infeasible", "it is walled in"]
    assert not page.one("#player").is_displayed()
    assert page.centre("#map image") == pytest.approx(page.centre("#map .halo"), abs=1)
    (zone,), (image,) = (
        page.each(f"#map {s}", "e.getBBox().width") for s in (".keep-out", "image")
    )
    assert image / zone == pytest.approx(5, rel=0.01)


def test_areas_have_a_headline_a_table_and_their_gaps(page):
    page.open(*half_swept())
    assert page.each("#covered .figure, #served, #skipped") == ["35.9 % of 8.8 ha"]
    assert page.each("#covered .note") == ["0 of 2 areas complete; 1,600 m² more is blocked"]
    assert page.each("#areas tr:first-child td")[:10] == [
        *("field", "7.96 ha", "40.5 %", "4.64 ha", "1,600 m²", "31.6 of 78"),
        *("2", "40 m", "1.25 cm/px", "7.5 m"),
    ]
    assert "sweeps 2 lines" in page.each("#stops td")
    field, covered, gap = (page.boxes(f"#map .{kind}")[0] for kind in ("area", "covered", "gap"))
    assert (covered["height"], gap["height"]) == pytest.approx(
        (0.4 * field["height"], 0.6 * field["height"]), abs=1
    )
    page.each("#areas button", "e.click()")
    assert "0 % covered, of 1 ha" in page.one("#tip").text


def test_what_is_swept_grows_and_shrinks_with_the_time(page):
    page.open(*half_swept())
    metre = page.boxes("#map .area")[0]["width"] / 400
    for time, metres in ((0, 0), (13, 90), (42, 360), (54, 460), (88, 720), (22, 180), (2, 0)):
        page.seek(time)
        [pixels] = page.each("#map .swept", "e.getTotalLength()")
        assert pixels == pytest.approx(metres * metre, abs=1)
    [width] = page.each("#map .swept", "+e.getAttribute('stroke-width')")
    assert width == pytest.approx(40 * metre, abs=0.1)
    drawn = page.each("#map .line, #map .transit", "e.getTotalLength()")
    assert drawn == pytest.approx([720 * metre, 160 * metre], abs=1)
    page.seek(13)
    assert page.each("#timeline .lane small") == ["sweeping field"]


def test_hills_have_a_relief_and_a_profile(page, tmp_path):
    page.open(*over_a_roof(tmp_path))
    assert page.each("#map .relief", "e.getAttribute('href').slice(0, 14)") == ["data:image/png"]
    assert {"520", "500"} <= set(page.each("#map .altitude"))
    assert "40 m to 80 m" in page.each("#vehicles td")
    page.seek(28)
    assert page.each("#profiles .lane small") == ["40 m above the ground · altitude 580 m"]
    ground = page.boxes("#profiles .plot .ground")[0]
    cursor = page.centre("#profiles .cursor")[0]
    assert cursor == pytest.approx(ground["x"] + ground["width"] / 4, abs=1)


def test_roads_lie_under_the_route_with_arrows_where_they_are_one_way(page):
    page.open(*round_a_block())
    road, route, arrows = (page.boxes(f"#map .{kind}")[0] for kind in ("road", "route", "one-way"))
    assert road == pytest.approx(route, abs=0.2)
    assert arrows["y"] + arrows["height"] / 2 == pytest.approx(road["y"], abs=0.5)
    [outline] = page.each("#map .one-way", "e.getAttribute('d')")
    tip, tail = (float(corner.split()[0]) for corner in outline[1:].split("L")[:2])
    assert tip < tail
    assert not page.one("#profiles").is_displayed()
