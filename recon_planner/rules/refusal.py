"""Reads the table of `support` for one mission."""

from collections.abc import Iterator

from recon_planner.model import Mission, Record
from recon_planner.model.under_way import Anchor
from recon_planner.network.coupled.coupling import is_coupled
from recon_planner.rules.support import COUPLED_SEARCH, RULES, SEARCH, SOLVERS, Kind, Solver

_LISTED = {field for rule in RULES for field in rule.fields.split()}


def kind_of(mission: Mission) -> Kind:
    """`tours`, unless routes revisit places or depend on each other's timing."""
    if mission.objective == "intel":
        return "intel"
    return "coupled" if is_coupled(mission) else "tours"


def coupling_rules(mission: Mission) -> list[str]:
    """The rules that tie its routes together, each in backticks."""
    ours = (r for r in RULES if COUPLED_SEARCH in r.honoured_by and SEARCH not in r.honoured_by)
    return [f"`{rule.name}`" for rule in ours if rule.finder(mission)]


def unhonoured(mission: Mission, solver: Solver) -> tuple[str, str] | None:
    """The path of the first field that the solver cannot honour, and the name of its rule."""
    if path := next(_unlisted(mission), None):
        return path, path.rpartition(".")[2]
    for rule in RULES:
        if solver not in rule.honoured_by and (found := rule.finder(mission)):
            return found if isinstance(found, str) else rule.name, rule.name
    return None


def _solver(method: str, kind: Kind) -> Solver:
    """A method with no solver of this kind gets another, which fails on the kind's own rule."""
    candidates = [solver for solver in SOLVERS if method in solver.methods]
    return next((solver for solver in candidates if solver.kind == kind), candidates[0])


def refusal(mission: Mission, method: str) -> str | None:
    """Why the method cannot honour the mission, and what to do. `None` if it can."""
    kind = kind_of(mission)
    if not (found := unhonoured(mission, _solver(method, kind))):
        return None
    path, rule = found
    text, coupled = f"method '{method}' cannot honour `{path}`", coupling_rules(mission)
    if kind == "intel" and not rule.startswith("objective"):
        text += " under `objective: intel`"
    elif coupled and f"`{rule}`" not in coupled:
        text += f" together with {coupled[0]}"
    others = [
        f"'{other}'"
        for other in ("auto", "search", "milp")
        if not unhonoured(mission, _solver(other, kind))
    ]
    if not others:
        return f"{text}, and no method honours the whole mission; do without `{rule}`"
    return f"{text}; use method {' or '.join(others)}, or do without `{rule}`"


def _unlisted(record: Record, prefix: str = "", path: str = "") -> Iterator[str]:
    """The fields that are set, and that no rule lists. That of a nested record covers its own."""
    for name, field in type(record).model_fields.items():
        value = getattr(record, name)
        if prefix + name not in _LISTED and value != field.get_default(call_default_factory=True):
            yield path + name
        elif not prefix and name in ("depots", "pois", "vehicles", "links") and value:
            fields = {f"{name}.{own}" for own in type(value[0]).model_fields}
            for i, entry in enumerate(() if fields <= _LISTED else value):
                if not isinstance(entry, Anchor):  # Its own fields are part of a `motion`.
                    yield from _unlisted(entry, f"{name}.", f"{name}[{i}].")
