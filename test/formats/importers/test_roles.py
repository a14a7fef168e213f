"""What the name of a feature, a type or a folder says about its role."""

import pytest

from recon_planner.formats.importers.roles import read_role

NO_FLY = (
    "No-fly zone|NoFlyZone3|NFZ_school|Prison (no fly)|DO NOT FLY here|Field 3 keep-out|"
    "Flugverbotszone Nord|Militärisches Sperrgebiet|Zone interdite de survol|"
    "Zona de exclusión aérea|Divieto di sorvolo|Área restrita|Vliegverbod|机场禁飞区|Запретная зона"
)
HAZARDS = "Obstacle 2|Hazard: crane|Mast (danger)|obstacle_mast|Luftfahrthindernis|Obstáculos"
NOTHING = (
    "Tower|Home farm|Bus depot|Crane|Power line|Boat launch|Fence post 3|Baseball pitch|Mango tree|"
    "Nogales|Hazardville|Piano flyer|No obstacles here|Hazard-free spot|Outside the no-fly zone"
)


@pytest.mark.parametrize("shape", ["point", "line", "area"])
def test_an_own_name_counts_as_a_folder_does(shape):
    for label in f"{NO_FLY}|{HAZARDS}".split("|"):
        assert read_role(label, (), shape) == ("keep_out", "hazard"), label
        assert read_role("a", (label,), shape).list == "keep_out", label


def test_the_names_of_places_to_look_at_say_nothing():
    assert [name for name in NOTHING.split("|") if read_role(name, (), "point")] == []


@pytest.mark.parametrize(
    ("name", "tags", "shape", "role"),
    [
        ("Danger Point lighthouse", (), "point", ("keep_out", "hint")),
        ("a", ("Known obstacles 2024",), "point", ("keep_out", "hazard")),
        ("a", ("Obstacle inspection",), "point", ("keep_out", "hint")),
        ("No-fly zone", ("Geofence",), "area", ("keep_out", "hazard")),
        ("No-fly zone", ("POIs",), "point", ("keep_out", "hazard")),
        ("Home", ("Obstacles",), "point", ("keep_out", "hazard")),
        ("a", ("Fences", "Obstacles"), "line", ("keep_out", "hazard")),
        ("a", ("POIs", "Site with hazards"), "point", ("pois", "mark")),
        ("Threat 1", (), "point", ("threats", "hazard")),
        ("a", ("Threats",), "area", ("keep_out", "hazard")),
        ("home", ("Targets",), "point", ("depots", "hint")),
        ("Take-off by the barn", (), "point", ("depots", "hint")),
        ("Startplatz 2", (), "point", ("depots", "hint")),
        ("Site boundary", (), "area", ("keep_in", "hint")),
        ("Survey boundary", (), "area", ("areas", "hint")),
        ("Parcelle 12", (), "area", ("areas", "hint")),
        ("North fence", (), "line", None),
        ("Hauptstraße", (), "line", ("roads", "hint")),
        ("a", ("Areas",), "point", None),
    ],
)
def test_which_word_decides(name, tags, shape, role):
    assert read_role(name, tags, shape) == role
