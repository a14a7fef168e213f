"""One small mission and a valid plan for it, worked by hand. Each call gives fresh data to edit.

The aircraft flies a 30 m by 40 m rectangle at 2 m/s. It reaches `a` at 15 s, waits until 20 s and
dwells until 24 s, which burns 18 m of fuel. It reaches the station with 100 − 30 − 18 − 40 = 12 m
left. The rover drives 10 m and back. The value is 0.5 × (10 + 25) + 7 = 24.5.
"""

POSITIONS = {"base": [0, 0], "station": [30, 40], "far": [500, 0]}
POSITIONS |= {"a": [30, 0], "b": [0, 40], "c": [0, -10], "d": [900, 900]}


def _place(name, **fields):
    return {"id": name, "position": list(POSITIONS[name]), **fields}


def stop(name, arrival, departure=None, **fields):
    kind = "poi" if len(name) == 1 else "depot"
    departure = arrival if departure is None else departure
    return _place(name, kind=kind, arrival=arrival, departure=departure, **fields)


def mission_data():
    return {
        "name": "rectangle",
        "depots": [_place("base"), _place("station", refuel=True, refuel_time=5), _place("far")],
        "pois": [
            _place("a", reward=10, dwell=4, window=[20, 25]),
            _place("b", reward=20, rewards={"uav": 25}, sensor="camera"),
            _place("c", reward=7),
            _place("d"),
        ],
        "vehicles": [
            {
                "id": "uav",
                "start": "base",
                "kind": "air",
                "speed": 2,
                "range": 100,
                "max_distance": 150,
                "max_duration": 100,
                "availability": 0.5,
                "sensors": ["camera"],
            },
            {"id": "rover", "start": "base", "range": 50},
        ],
    }


def plan_data():
    flight = [stop("base", 0), stop("a", 15, 24), stop("station", 44, 49), stop("b", 64)]
    return {
        "status": "feasible",
        "value": 24.5,
        "routes": [
            {"vehicle": "uav", "stops": [*flight, stop("base", 84)]},
            {"vehicle": "rover", "stops": [stop("base", 0), stop("c", 10), stop("base", 20)]},
        ],
        "skipped": [{"id": "d", "reason": "out of range"}],
        "unused_depots": ["far"],
    }


def edited(data, changes):
    """The data after changes such as `{"pois.0.reward": 3}`. An index one past the end appends."""
    for path, value in changes.items():
        *way, last = (int(step) if step.isdigit() else step for step in path.split("."))
        holder = data
        for step in way:
            holder = holder[step]
        if isinstance(holder, list):
            holder[last : last + 1] = [value]
        else:
            holder[last] = value
    return data
