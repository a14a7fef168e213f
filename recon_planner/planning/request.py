"""One call's options, validated and with their defaults filled in."""

import math
import numbers
import os
from dataclasses import dataclass

from recon_planner.model import InputError, Mission, suggestion
from recon_planner.planning.options import DEFAULT_TIME_LIMIT, EXACT_METHODS, METHODS
from recon_planner.rules.refusal import refusal

_MOST_THREADS = 256


@dataclass(frozen=True)
class Request:
    """How to plan. Infinity is no limit."""

    method: str
    time_limit: float
    iterations: float
    threads: int
    seed: int
    solver: str | None

    @property
    def repeatable(self) -> bool:
        """Whether the caller asked for the same plan every time."""
        return math.isfinite(self.iterations)


def make_request(
    method: str,
    time_limit: float | None,
    iterations: int | None,
    threads: int | None,
    seed: int,
    solver: str | None,
) -> Request:
    """Raise an `InputError` for an option that is wrong, or that the method would ignore."""
    if method not in METHODS:
        raise InputError(f"method: unknown method '{method}'; {suggestion(str(method), METHODS)}")
    if time_limit is None:
        time_limit = DEFAULT_TIME_LIMIT if iterations is None else math.inf
    elif not (isinstance(time_limit, numbers.Real) and 0 < time_limit < math.inf):
        raise InputError(f"time limit: must be a number of seconds above 0, but is {time_limit!r}")
    if threads is None:
        # A repeatable plan must not depend on the machine.
        threads = min(2, usable_cores()) if iterations is None else 1
    require_whole("threads", threads, 1, _MOST_THREADS)
    require_whole("seed", seed, 0)
    if iterations is not None:
        require_whole("iterations", iterations, 1)
        if method in EXACT_METHODS:
            raise InputError(f"iterations: method '{method}' has none; give it a time limit")
    exact = method in EXACT_METHODS or (method == "auto" and iterations is None)
    if solver is not None and not exact:
        given = f"method '{method}'" + (" with iterations" if method == "auto" else "")
        raise InputError(f"solver: {given} uses no MILP solver; leave it out")
    return Request(method, float(time_limit), iterations or math.inf, threads, int(seed), solver)


def require_supported(mission: Mission, method: str) -> None:
    """Raise an `InputError` if this is no mission, or if the method would drop one of its rules."""
    if not isinstance(mission, Mission):
        raise InputError(
            f"mission: must be a Mission, but is a {type(mission).__name__}; "
            "use load_mission or Mission.from_data"
        )
    if cause := refusal(mission, method):
        raise InputError(cause)


def require_whole(name: str, value: object, least: int, most: float = math.inf) -> None:
    """Raise an `InputError` unless the option is a whole number in this span."""
    if not (isinstance(value, numbers.Integral) and least <= int(value) <= most):
        span = f"from {least} to {most}" if most < math.inf else f"of at least {least}"
        raise InputError(f"{name}: must be a whole number {span}, but is {value!r}")


def usable_cores() -> int:
    """Those that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
