"""The planner and two vehicle nodes, each on a MAVLink peer behind a bad link."""

import math
from contextlib import closing

from mavlink_peer import LANDING, ORIGIN, Peer, free_port, run_on
from recon_planner.msg import VehicleStatus

MOTION = {"model": "multirotor", "cruise_height": 15, "climb_rate": 5, "descent_rate": 5}
PADS = {"ace": (30, 0), "mule": (-30, 0)}
POIS = {"e1": (60, 40), "e2": (90, 90), "e3": (40, 140), "w1": (-60, 40), "w2": (-90, 100)}
MISSION = {
    "origin": ORIGIN,
    "objective": "makespan",
    "separation": {"horizontal": 10, "vertical": 5, "time": 20},
    "depots": [{"id": f"{name}_pad", "position": at} for name, at in PADS.items()],
    "pois": [{"id": name, "position": at, "dwell": 2} for name, at in POIS.items()],
    "vehicles": [
        {"id": name, "start": f"{name}_pad", "speed": 10, "motion": MOTION} for name in PADS
    ],
}


def test_one_aircraft_is_told_to_land_and_the_other_takes_over_through_a_restart(site):
    ports, file = {name: free_port() for name in PADS}, site.write(MISSION)

    def start(name):
        given = {"driver": "mavlink", "mission_file": file, "arm": True}
        given |= {"connection": f"udpin:127.0.0.1:{ports[name]}"}
        return site.start("vehicle", name, **given, state_file=str(site.folder / f"{name}.json"))

    with (
        closing(Peer(ports["ace"], at=PADS["ace"])) as ace,
        closing(Peer(ports["mule"], at=PADS["mule"])) as mule,
    ):
        for peer in (ace, mule):
            run_on(site.probe.node, peer)
            for radio in (peer.up, peer.down):
                radio.lost, radio.repeated, radio.delayed = 0.05, 0.1, 0.1
        node, _ = start("ace"), start("mule")
        for name in PADS:
            site.until(name, "to report", lambda status: status.state == VehicleStatus.STATE_IDLE)
        site.start_planner(use_sim_time=False, depot_radius=10.0, divert_timeout=8.0)

        site.until("mule", "to serve a POI", lambda status: status.pois_done)
        site.probe.until(
            lambda: min(math.dist(mule.position[:2], at) for at in POIS.values()) > 20, ""
        )
        mule.mode, before = LANDING, site.latest["ace"].revision
        site.until("mule", "to yield", lambda status: status.state == VehicleStatus.STATE_FAILED)
        site.until("ace", "to be diverted", lambda status: status.revision > before)
        node.kill()
        node.wait()
        start("ace")
        site.until("ace", "to land", lambda status: status.state == VehicleStatus.STATE_IDLE)

    done = [poi for status in site.latest.values() for poi in status.pois_done]
    assert sorted(done) == sorted(POIS)
    assert len(site.latest["mule"].pois_done) == 1
    for at in POIS.values():
        assert min(math.dist(point[1:3], at) for point in ace.track + mule.track) < 1
    assert (len(ace.take_offs), len(mule.take_offs), mule.armed) == (1, 1, False)
    assert math.dist(ace.position, (*PADS["ace"], 0)) < 1
