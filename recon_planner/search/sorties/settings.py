"""The settings of the search, for sorties of many tasks and of few.

Temperatures are in the worth of a mean leg, and penalties in the worth of a metre.
"""

from typing import NamedTuple

_FEW_TASKS = 8  # In a mean sortie.


class Settings(NamedTuple):
    """A pair is a range, from which each run draws."""

    first_share: float
    """Of the search: the runs that start from nothing."""
    hot: tuple[float, float]
    """Their first temperature."""
    warm: float
    """That of a run that starts from an earlier one's routes."""
    penalty: tuple[float, float]
    """The least price of a metre that is overdrawn."""
    overrun_factor: float
    """What a metre that is overrun costs, beside that."""
    cover_share: float
    """Of the search: each set covering."""
    crossover_share: float
    """Of what that leaves of a round."""
    longest_string: int


def settings_for(tasks_a_sortie: float) -> Settings:
    """Set covering combines long sorties well. Its LP is loose for short ones, so they cross."""
    return FEW if tasks_a_sortie < _FEW_TASKS else MANY


MANY = Settings(0.55, (0.7, 2.5), 0.9, (0.35, 2.0), 1.0, 0.07, 0.15, 10)
FEW = Settings(0.25, (0.2, 0.8), 0.2, (0.5, 5.0), 3.0, 0.03, 0.75, 5)
