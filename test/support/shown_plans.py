"""Missions with the rules that exports and pictures must show, and plans worked by hand."""

from hand_maps import box

from recon_planner import Mission, Plan, check

ORIGIN = {"lat": 47.0, "lon": 8.0, "alt": 500.0}


def at(position, arrival, departure=None, **fields):
    """A stop. With an `id`, give its `kind` too."""
    departure = arrival if departure is None else departure
    stop = {"kind": "waypoint", "position": position, "arrival": arrival, "departure": departure}
    return stop | fields


def poi(name, *where, **fields):
    return at(*where, kind="poi", id=name, **fields)


def depot(name, *where, **fields):
    return at(*where, kind="depot", id=name, **fields)


def checked(mission_data, routes, **plan_fields):
    """The mission, and a plan of these stops by vehicle that the checker passes."""
    mission = Mission.from_data(mission_data)
    listed = [{"vehicle": name, "stops": stops} for name, stops in routes.items()]
    plan = Plan.from_data({"status": "feasible", "routes": listed} | plan_fields)
    plan = plan.replace(value=check(mission, plan).value)
    verdict = check(mission, plan)
    assert verdict.ok, verdict.violations
    return mission, plan


def survey(**changes):
    """A drone flies a 300 m by 400 m rectangle at 10 m/s, and a rover drives 100 m and back.

    The drone sets out at 20 s, waits 10 s for `a` to open and dwells 4.5 s, and refuels for 30 s.
    """
    data = {
        "name": "survey",
        "origin": ORIGIN,
        "depots": [
            {"id": "base", "position": [0, 0]},
            {"id": "pad", "position": [300, 400], "refuel": True, "refuel_time": 30},
        ],
        "pois": [
            {"id": "a", "position": [300, 0], "dwell": 4.5, "window": [60, 90]},
            {"id": "b", "position": [0, 400]},
            {"id": "c", "position": [0, -100], "dwell": 7},
            {"id": "d", "position": [900, 900]},
        ],
        "vehicles": [
            {"id": "drone", "start": "base", "kind": "air", "speed": 10, "range": 1000},
            {"id": "rover", "start": "base", "speed": 2},
        ],
    }
    drone = [depot("base", [0, 0], 0, 20), poi("a", [300, 0], 50, 64.5)]
    drone += [depot("pad", [300, 400], 104.5, 134.5), poi("b", [0, 400], 164.5)]
    routes = {
        "drone": [*drone, depot("base", [0, 0], 204.5)],
        "rover": [
            depot("base", [0, 0], 0),
            poi("c", [0, -100], 50, 57),
            depot("base", [0, 0], 107),
        ],
    }
    return checked(data | changes, routes, skipped=[{"id": "d", "reason": "out of range"}])


def relayed(**changes):
    """The station reaches 500 m and the relay 400 m. The relay hovers at [400, 0] from 40 to 160 s.

    The scout passes 500 m at 50 s, flies the strip from 60 to 80 s, and is back in the station's
    reach at x = √(500² − 100²) = 489.9 m, at 101.01 s. It observes `well` from `gate`.
    """
    data = {
        "name": "relayed",
        "origin": ORIGIN,
        "radio": {"station": [0, 0], "station_range": 550, "relay_range": 440, "margin": 0.1},
        "merge_radius": 40,
        "keep_in": [{"id": "site", "polygon": box(-100, -150, 800, 300)}],
        "depots": [{"id": "base", "position": [0, 0]}],
        "pois": [
            {"id": "road", "position": [600, 0], "line": [[700, 0], [700, 100]]},
            {"id": "gate", "position": [400, 100], "group": "entry"},
            {"id": "back_gate", "position": [550, 220], "group": "entry"},
            {"id": "well", "position": [400, 130]},
        ],
        "vehicles": [
            {"id": "scout", "start": "base", "kind": "air", "speed": 10},
            {"id": "mast", "start": "base", "kind": "air", "speed": 10, "relay": True},
        ],
    }
    scout = [depot("base", [0, 0], 0), poi("road", [600, 0], 60), at([700, 0], 70)]
    scout += [at([700, 100], 80), poi("gate", [400, 100], 110), poi("well", [400, 100], 110)]
    routes = {
        "scout": [*scout, at([0, 100], 150), depot("base", [0, 0], 160)],
        "mast": [depot("base", [0, 0], 0), at([400, 0], 40, 160), depot("base", [0, 0], 200)],
    }
    return checked(data | changes, routes)


def intel_walk():
    """On links survived with 0.9 and 0.8, it sends from `near`, which succeeds with 0.5.

    That data arrives with 0.9 × 0.5 = 45 %. The data of `far` is carried home, and arrives, like
    the vehicle, with 0.45 × 0.8 × 0.8 × 0.9 = 25.92 %.
    """
    data = {
        "name": "courier",
        "objective": "intel",
        "depots": [{"id": "base", "position": [0, 0]}],
        "pois": [
            {"id": "near", "position": [30, 0], "transmit": 0.5},
            {"id": "far", "position": [30, 40]},
        ],
        "links": [
            {"from": "base", "to": "near", "survival": 0.9},
            {"from": "near", "to": "far", "survival": 0.8},
        ],
        "vehicles": [{"id": "runner", "start": "base"}],
    }
    walk = [depot("base", [0, 0], 0), poi("near", [30, 0], 30, transmit=True)]
    walk += [poi("far", [30, 40], 70), at([30, 0], 110, via="near")]
    walk += [depot("base", [0, 0], 140, transmit=True)]
    deliveries = [{"id": "near", "chance": 0.45}, {"id": "far", "chance": 0.2592}]
    mission, plan = checked(data, {"runner": walk}, deliveries=deliveries)
    plan = plan.replace(routes=[plan.routes[0].replace(return_chance=0.2592)])
    assert check(mission, plan).ok
    return mission, plan
