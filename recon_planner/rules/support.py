"""The one table of which method honours which rule.

A solver honours a rule only if the rule's row names it. A field that no row lists is refused by
every method. `scripts/support_table.py` writes the manual's table from this one.
"""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from recon_planner.model import Mission, Vehicle
from recon_planner.network.coupled import coupling

Kind = Literal["tours", "coupled", "intel"]
EntryTest = Callable[[Mission, Any], object]
Finder = Callable[[Mission], object]
"""The path of a field by which a mission uses a rule, or only whether it does."""


class Solver(NamedTuple):
    """A column of the table: the methods that share one model of one kind of mission."""

    kind: Kind
    methods: tuple[str, ...]


SOLVERS = (
    SEARCH := Solver("tours", ("auto", "search")),
    MILP := Solver("tours", ("milp",)),
    TWO_STAGE := Solver("tours", ("extensive", "lshaped")),
    PRICE := Solver("tours", ("price",)),
    BASELINES := Solver("tours", ("ants", "descent")),
    COUPLED_SEARCH := Solver("coupled", ("auto", "search")),
    COUPLED_MILP := Solver("coupled", ("milp",)),
    INTEL_SEARCH := Solver("intel", ("auto", "search")),
    INTEL_MILP := Solver("intel", ("milp",)),
    GENETIC := Solver("intel", ("genetic",)),
)
_TOURS = {SEARCH, MILP, TWO_STAGE, PRICE, BASELINES}
_COUPLED = {COUPLED_SEARCH, COUPLED_MILP}
_INTEL = {INTEL_SEARCH, INTEL_MILP, GENETIC}


class Rule(NamedTuple):
    """A row of the table."""

    name: str
    fields: str
    """Those that state it, as `list.field` for the entries of a mission's list."""
    honoured_by: set[Solver]
    finder: Finder = lambda _: True
    condition: str = ""
    """When it counts, if not whenever it is set."""


def _entry_rule(
    fields: str, honoured_by: set[Solver], test: EntryTest = lambda *_: True, condition: str = ""
) -> Rule:
    """A rule that an entry of a list uses if it has the first field set, and passes the test."""
    entries, name = fields.split()[0].split(".")

    def find(mission: Mission) -> str | None:
        for i, entry in enumerate(getattr(mission, entries)):
            if getattr(entry, name) and test(mission, entry):
                return f"{entries}[{i}].{name}"
        return None

    return Rule(name, fields, honoured_by, find, condition)


def _objective(name: str, honoured_by: set[Solver], fields: str = "") -> Rule:
    return Rule(f"objective: {name}", fields, honoured_by, lambda m: m.objective == name)


def _motion_rule(model: str, honoured_by: set[Solver], fields: str = "") -> Rule:
    rule = _entry_rule("vehicles.motion", honoured_by, lambda _, v: v.motion.model == model)
    return rule._replace(fields=f"{rule.fields} {fields}", condition=f"of a `{model}`")


def _fleet(mission: Mission) -> list[Vehicle]:
    """The solvers of `intel` leave out a vehicle that is never available."""
    return [v for v in mission.vehicles if mission.objective != "intel" or mission.presence(v) > 0]


def _has_stations(mission: Mission, _: Any) -> bool:
    return mission.objective != "intel" or any(v.capacity is not None for v in _fleet(mission))


def _pays(mission: Mission, _: Any) -> bool:
    return mission.objective == "cost"


def _is_shared(mission: Mission, poi: Any) -> bool:
    return bool(min(poi.max_visits, len(mission.vehicles)) > 1)


def _hovers(mission: Mission, poi: Any) -> bool:
    pays = mission.objective == "cost"
    aircraft = (v for v in mission.vehicles if v.kind == "air")
    return poi.window[0] > 0 and any(pays or v.capacity is not None for v in aircraft)


def _wing_relays(mission: Mission, vehicle: Vehicle) -> bool:
    can_link = mission.vehicles.index(vehicle) in coupling.relays_of(mission)
    return vehicle.is_fixed_wing and can_link and coupling.radio_binds(mission)


def _limits_legs(mission: Mission) -> bool:
    if mission.objective == "intel" and mission.max_per_leg is not None:
        return mission.max_per_leg < len(mission.vehicles)
    return coupling.leg_limit_binds(mission)


def _threat_budget(mission: Mission) -> object:
    fraction = mission.threat_budget_fraction is not None
    return mission.limits_exposure and ("threat_budget_fraction" if fraction else "threat_budget")


_BASICS = (
    "version name origin depots pois depots.id depots.position pois.id pois.position pois.sensor "
    "pois.dwell vehicles.id vehicles.start vehicles.end vehicles.kind vehicles.speed "
    "vehicles.range vehicles.start_fuel vehicles.max_distance vehicles.max_duration "
    "vehicles.ceiling vehicles.sensors vehicles.endurance vehicles.reserve pois.vehicles "
    "vehicles.camera"
)
_TERRAIN = (
    "wind threats exposure_rule detours keep_out keep_in map clearance vehicles.radius "
    "distance_rule merge_radius links links.from_ links.to links.distance"
)
_ALL = set(SOLVERS)
_TIMED = _ALL - {INTEL_MILP, GENETIC}
_STRIPS = {SEARCH, MILP, TWO_STAGE} | _COUPLED

RULES = (
    _objective("reward", _TOURS - {BASELINES} | _COUPLED, "objective pois.reward pois.rewards"),
    _objective("cost", _TOURS - {TWO_STAGE} | _COUPLED, "vehicles.cost_per_metre"),
    _objective("makespan", {SEARCH, MILP} | _COUPLED),
    _objective("intel", _INTEL, "threat_scale depots.transmit pois.transmit links.survival"),
    Rule("radio", "radio vehicles.relay", _COUPLED, coupling.radio_binds, "if it can bind"),
    Rule("spread_weight", "spread_weight", _COUPLED, coupling.spread_binds, "if it can bind"),
    Rule("max_per_leg", "max_per_leg", _COUPLED, _limits_legs, "if it can bind"),
    Rule("range", _BASICS, _ALL, condition="and other limits, `sensor`, `dwell`, choices of depot"),
    Rule("availability", "scenarios vehicles.availability", _ALL, condition="and `scenarios`"),
    Rule("wind", _TERRAIN, _ALL, condition="and zones, `map`, `links`, `merge_radius`"),
    Rule("elevation", "elevation", _ALL - _INTEL, lambda m: m.elevation is not None),
    Rule("roads", "roads vehicles.max_off_road", _ALL),
    Rule("separation", "separation", _ALL),
    Rule("vehicles", "vehicles", _ALL - {INTEL_MILP}, lambda m: len(_fleet(m)) > 1, "above one"),
    Rule("risk", "risk", {SEARCH, MILP, COUPLED_SEARCH}, lambda m: m.risk and m.risk.weight > 0),
    Rule("time_weight", "time_weight", {SEARCH, MILP} | _COUPLED, lambda m: m.time_weight > 0),
    _entry_rule("depots.refuel depots.refuel_time", _TIMED, _has_stations),
    _entry_rule("depots.open_cost", _ALL - _INTEL - {TWO_STAGE, PRICE}, _pays, "under `cost`"),
    _entry_rule("pois.window", _TIMED),
    _entry_rule("pois.window", _TIMED - {PRICE}, _hovers, "that an aircraft may hover for"),
    _entry_rule("pois.required", _ALL - {GENETIC}),
    _entry_rule("pois.max_visits", _ALL - {PRICE}, _is_shared),
    _entry_rule(
        "vehicles.failure_per_poi",
        {SEARCH, MILP, PRICE, COUPLED_SEARCH, INTEL_SEARCH, GENETIC},
        lambda m, vehicle: m.maximises and vehicle in _fleet(m),
        "except under `cost` and `makespan`, which ignore it",
    ),
    Rule(
        "threat_budget",
        "threat_budget threat_budget_fraction",
        _ALL - {BASELINES, GENETIC},
        _threat_budget,
    ),
    _entry_rule("pois.line", _STRIPS),
    _entry_rule("pois.group", _STRIPS),
    Rule("areas", "areas", _STRIPS, lambda m: bool(m.areas)),
    _motion_rule("multirotor", {SEARCH, MILP, TWO_STAGE, PRICE, COUPLED_SEARCH}),
    _motion_rule("differential", {SEARCH, COUPLED_SEARCH}, "depots.heading"),
    _motion_rule("fixed_wing", {SEARCH, COUPLED_SEARCH}),
    _entry_rule("vehicles.relay", set(), _wing_relays, "on a `fixed_wing`, if `radio` can bind"),
)
