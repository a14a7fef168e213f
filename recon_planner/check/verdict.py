"""The checker's result, and its tolerances."""

from dataclasses import dataclass

from recon_planner.model import Stop


@dataclass(frozen=True)
class Violation:
    """One broken rule."""

    rule: str
    """A stable name, such as `fuel` or `window`."""
    message: str
    vehicle: str | None = None

    def __str__(self) -> str:
        return f"{self.vehicle}: {self.message}" if self.vehicle else self.message


@dataclass(frozen=True)
class Verdict:
    """The checker's findings. True if the plan is valid."""

    violations: tuple[Violation, ...]
    value: float | None
    """The objective, recomputed from the routes. `None` if they cannot be followed."""

    @property
    def ok(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok


def stop_label(k: int, stop: Stop) -> str:
    """How messages name the stop with this index."""
    name = stop.id or stop.via
    return f"stop {k} ('{name}')" if name else f"stop {k}"


def exceeds(amount: float, limit: float | None) -> bool:
    """Whether an amount is over a limit by more than rounding error."""
    return limit is not None and amount > limit + 1e-6 + 1e-8 * abs(limit)


def differs(one: float, other: float) -> bool:
    """Whether two amounts differ by more than rounding error."""
    return exceeds(one, other) or exceeds(other, one)
