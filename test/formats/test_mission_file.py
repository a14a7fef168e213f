import codecs
import json
from pathlib import Path

import pytest
import yaml
from hand_made import edited, mission_data
from hypothesis import example, given, settings
from hypothesis import strategies as st
from random_missions import random_mission

from recon_planner import InputError, Mission, load_mission, save_mission
from recon_planner.formats import parse_mission, yaml_text

SMALL = """\
name: crête
depots:
  - {id: base, position: [0, 0]}
pois:
  - id: p1
    position: [3, 4]
    reward: 5
vehicles:
  - {id: v1, start: base}
"""
SMALL_JSON = json.dumps(yaml.safe_load(SMALL), indent=1, ensure_ascii=False)


@pytest.fixture(params=["libyaml", "python"])
def either_parser(request, monkeypatch):
    if request.param == "python":
        monkeypatch.setattr(yaml_text, "_Parser", yaml.BaseLoader)


def refusal(text, source="m.yaml"):
    with pytest.raises(InputError) as caught:
        parse_mission(text, source)
    return str(caught.value)


@pytest.mark.usefixtures("either_parser")
@pytest.mark.parametrize(
    "typed", ["007", "no", "1.10", "12", "1.5", "1e3", "0x1F", "1:30", "true", "2024-01-02", "-0"]
)
def test_ids_stay_as_typed_wherever_they_appear(typed):
    mission = parse_mission(f"""
        name: {typed}
        depots: [{{id: {typed} , position: [0, 0]}}]
        pois: [{{id: p, position: [1, 1], sensor: {typed} , rewards: {{{typed}: 3}}}}]
        vehicles: [{{id: {typed} , start: {typed} , end: [{typed} ], sensors: [{typed} ]}}]
        links: [{{from: {typed} , to: p}}]
    """)
    (depot, poi), (vehicle,) = mission.places, mission.vehicles
    names = {mission.name, depot.id, poi.sensor, *poi.rewards, mission.links[0].from_}
    assert names | {vehicle.id, *vehicle.start, *vehicle.end, *vehicle.sensors} == {typed}


def test_a_json_number_as_an_id_stays_as_typed():
    assert parse_mission(SMALL_JSON.replace('"p1"', "1.10")).pois[0].id == "1.10"


@pytest.mark.parametrize(
    ("typed", "number"),
    [("1e-7", 1e-7), ("1E3", 1000), ("010", 10), ("1.10", 1.1), (".5", 0.5), ("+2.", 2)],
)
def test_numbers_are_decimal(typed, number):
    assert parse_mission(SMALL.replace("5", typed)).pois[0].reward == number


@pytest.mark.parametrize(
    "typed", ["1:30", "0x10", ".nan", "NaN", ".inf", "1e999", "1,5", "yes", "", "9" * 5000]
)
def test_other_spellings_are_no_numbers(typed):
    assert refusal(SMALL.replace("5", typed)).startswith("m.yaml:7: pois[0] ('p1').reward: must")


def test_words_for_truth_and_no_limit():
    text = SMALL.replace("reward: 5", "required: yes").replace("base}", "base, range: .inf}")
    mission = parse_mission(text)
    assert (mission.pois[0].required, mission.vehicles[0].range) == (True, None)


def test_aliases_and_merges_share_fields():
    text = SMALL + "  - &fast {id: v2, start: base, speed: 9, range: 7}\n"
    third = parse_mission(text + "  - {range: 8, <<: *fast, id: v3}\n").vehicles[2]
    assert (third.id, third.speed, third.range) == ("v3", 9, 8)


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(90))
CHAIN = "a0: &a0 [x]\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}]\n" for k in range(50))
BAD_YAML = {
    "unknown field": (SMALL.replace("reward", "rewrd"), ":7: pois[0] ('p1'): unknown field"),
    "missing field": (SMALL.replace("    position: [3, 4]\n", ""), ":5: pois[0] ('p1').position"),
    "reference": (SMALL.replace("start: base", "start: bse"), ":9: vehicles[0] ('v1').start"),
    "duplicate id": (SMALL.replace("p1", "base"), ":5: pois[0]: duplicate id"),
    "duplicate key": (SMALL + "pois: []", ":10: duplicate key 'pois', first given on line 4"),
    "open bracket": (SMALL.replace("4]", "4"), "that begins on line 6"),
    "tab": (SMALL.replace("    reward", "\treward"), "not tabs"),
    "no-break space": (SMALL.replace("name: ", "name:\xa0"), "no-break spaces"),
    "fence": (f"```yaml\n{SMALL}```", "remove the ``` lines"),
    "control": (SMALL.replace("p1", "p\x07"), ":5: holds an unprintable character"),
    "two documents": (SMALL + "---\n" + SMALL, ":10: a second document"),
    "tag": (SMALL.replace("5", "!metres 5"), ":7: the tag '!metres'"),
    "list as key": (SMALL + "[a]: 1", ":10: a key must be a name"),
    "bad merge": (SMALL + "<<: 3", ":10: << merges mappings only"),
    "cycle": ("pois: &a [*a]", ":1: the alias *a has no finished"),
    "alias bomb": (BOMB, "aliases expand to over"),
    "deep aliases": (CHAIN, "nested more than 20"),
    "deep": ("pois: " + "[" * 30 + "]" * 30, ":1: is nested more than 20"),
    "absurdly deep": ("pois: " + "[" * 100_000, "nest"),
    "empty": ("# nothing\n", ": is empty"),
    "spreadsheet": ("id,x,y\na,1,2\n", ": is not a mission"),
    "a plan": ('{"status": "unknown", "routes": []}', ": is a plan, not a mission"),
}
BAD_JSON = {
    "field": (SMALL_JSON.replace('"reward": 5', '"reward": -5'), ":19: pois[0] ('p1').reward"),
    "NaN": (SMALL_JSON.replace("5", "NaN"), "must be a finite number"),
    "long number": (SMALL_JSON.replace("5", "9" * 5000), "reward: must be"),
    "duplicate key": (SMALL_JSON.replace("5", '5,\n"reward": 6'), ":20: duplicate key 'reward'"),
    "cut off": (SMALL_JSON[:-1], ":28: is not valid JSON"),
    "deep": ('{"pois": ' + "[" * 100_000, "nested more than 20"),
    "deep and closed": ('{"pois": ' + "[" * 500 + "]" * 500 + "}", "nested more than 20"),
    "half a character": (SMALL_JSON.replace("p1", "\\ud800"), "pois[0]"),
}


@pytest.mark.usefixtures("either_parser")
@pytest.mark.parametrize("case", BAD_YAML)
def test_bad_yaml_is_refused_with_its_line(case):
    text, words = BAD_YAML[case]
    assert refusal(text).startswith("m.yaml:")
    assert words in refusal(text)


@pytest.mark.parametrize("case", BAD_JSON)
def test_bad_json_is_refused_with_its_line(case):
    text, words = BAD_JSON[case]
    assert words in refusal(text, "m.json")


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.sampled_from([SMALL, SMALL_JSON]), st.data())
def test_a_mistyped_mission_gives_a_mission_or_an_input_error(text, data):
    at, cut = data.draw(st.integers(0, len(text))), data.draw(st.integers(0, 6))
    typo = data.draw(st.text("[]{}:,-&*!|>?%\"'\\#~.e09 \t\n\x85\ufeff", max_size=4))
    try:
        assert parse_mission(text[:at] + typo + text[at + cut :], "m").vehicles
    except InputError as error:
        assert str(error).startswith("m:")


@pytest.mark.parametrize("text", [SMALL, SMALL_JSON], ids=["yaml", "json"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends_change_nothing(tmp_path, caplog, text, newline, encoding):
    path = tmp_path / "mission"
    path.write_bytes(text.replace("\n", newline).encode(encoding))
    mission = load_mission(path)
    assert (mission.name, mission.pois[0].position) == ("crête", (3, 4, 0))
    assert ("Windows-1252" in caplog.text) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"PK\x03\x04\x00\x00", "is not a text file"),
        (b"a: 1\nb: \x81", ":2: is not UTF-8 text"),
        (codecs.BOM_UTF8 + b"name: \xe9", ":1: is not UTF-8 text"),
        (SMALL.encode("utf-16")[:-1], "is not UTF-16 text"),
        ("a: ü\n".encode() + b"b: \xe9", ":2: is not UTF-8 text"),
        (b"", "is empty"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, content, words):
    (tmp_path / "m").write_bytes(content)
    with pytest.raises(InputError, match=words):
        load_mission(tmp_path / "m")


def test_a_missing_file_or_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="nowhere: cannot be read: no such file"):
        load_mission(tmp_path / "nowhere")
    with pytest.raises(InputError, match="is a directory"):
        load_mission(tmp_path)


def test_demo_is_bundled_unless_a_file_has_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(load_mission("demo").pois) > 20
    Path("demo").write_text(SMALL, encoding="utf-8")
    assert load_mission("demo").name == "crête"


@pytest.mark.parametrize("name", ["m.yaml", "m.json"])
def test_saved_missions_come_back_exactly(tmp_path, name):
    for seed in range(25):
        save_mission(mission := random_mission(seed), tmp_path / name)
        assert load_mission(tmp_path / name) == mission


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(st.text(st.characters(exclude_categories=["Cs"]), min_size=1), st.floats(0, 1e12))
@example("null", 1e-7)
@example("<<", 5e-324)
@example("1e3", 0.1 + 0.2)
@example("a\r\nDIMENSION: 3\n", 1e12)
def test_any_id_and_number_come_back_exactly(tmp_path_factory, name, number):
    changes = {"name": name, "vehicles.1.id": name, "pois.0.rewards": {name: number}}
    mission = Mission.from_data(edited(mission_data(), changes))
    for path in (tmp_path_factory.getbasetemp() / file for file in ("any.yaml", "any.json")):
        save_mission(mission, path)
        assert load_mission(path) == mission


def test_only_fields_that_were_set_are_saved_under_their_file_names(tmp_path):
    save_mission(parse_mission(SMALL + "links: [{from: base, to: p1}]"), tmp_path / "m.yaml")
    saved = yaml.safe_load((tmp_path / "m.yaml").read_bytes())
    assert list(saved) == ["version", "name", "depots", "pois", "vehicles", "links"]
    assert saved["pois"] == [{"id": "p1", "position": [3, 4, 0], "reward": 5}]
    assert saved["links"] == [{"from": "base", "to": "p1"}]


def test_a_large_mission_is_not_taken_for_a_bomb():
    pois = "".join(f"  - {{<<: *p, id: {k}, position: [{k}, 1]}}\n" for k in range(10_000))
    text = SMALL.replace("- id: p1", "- &p\n    id: p1").replace("vehicles:", pois + "vehicles:")
    last = parse_mission(text).pois[-1]
    assert (last.id, last.position, last.reward) == ("9999", (9999, 1, 0), 5)
