"""The real vehicle node over DDS, between a test's planner and a MAVLink peer."""

from contextlib import closing

import pytest
from mavlink_bench import route, site
from mavlink_peer import RTL, Peer, free_port, run_on
from pytest import approx

from recon_planner.messages import VehicleState
from recon_planner.model import InputError
from recon_planner.nodes.vehicle.settings import VehicleSettings

MISSION = site(pois={"a": {"position": [3, 0], "dwell": 1}})


@pytest.fixture
def vehicle(host, tmp_path):
    from recon_planner.nodes.vehicle.node import VehicleNode

    (file := tmp_path / "mission.json").write_text(MISSION.model_dump_json(exclude_unset=True))
    usual = {"under": "/uv", "driver": "mavlink", "mission_file": str(file), "link_timeout": 60}
    return lambda **parameters: host(VehicleNode, **usual | parameters)


def test_it_flies_reports_yields_and_is_recovered(probe, vehicle):
    from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
    from recon_planner.msg import Waypoint
    from robot_probe import FakePlanner
    from std_srvs.srv import Trigger

    planner, tasks = FakePlanner(probe), probe.subscribe(Waypoint, "uv/task", False)
    arrays = probe.subscribe(DiagnosticArray, "/diagnostics", False)
    with closing(Peer(port := free_port())) as peer:
        peer.battery = 90
        run_on(probe.node, peer)
        vehicle(connection=f"udpin:127.0.0.1:{port}", arm=True)
        planner.send(route(MISSION, "base", "a", "d", "base"))
        status = planner.next_status(pois_done=["a"])
        assert (status.state, status.revision, status.fuel) == (VehicleState.UNDER_WAY, 1, 0.9)
        assert status.pose.position.z == approx(20)
        assert probe.first(tasks, "a task").id == "a"

        peer.mode = RTL
        planner.next_status(state=VehicleState.FAILED)
        array = probe.first(arrays, "an error", lambda one: "RTL" in one.status[0].message)
        assert array.status[0].level == DiagnosticStatus.ERROR
        assert not probe.call(Trigger, "uv/vehicle/recover", Trigger.Request()).success
        peer.mode = peer.auto
        probe.until(
            lambda: probe.call(Trigger, "uv/vehicle/recover", Trigger.Request()).success, ""
        )
        planner.next_status(state=VehicleState.UNDER_WAY)


def test_it_needs_the_mission_and_its_vehicle(vehicle):
    with pytest.raises(InputError, match="mission_file: is empty"):
        vehicle(mission_file="")
    with pytest.raises(InputError, match="has no vehicle 'uw'; choose from uv"):
        vehicle(vehicle="uw")


def test_by_default_it_listens_on_loopback_and_does_not_arm():
    assert VehicleSettings().connection.startswith("udpin:127.0.0.1:")
    assert not VehicleSettings().arm
