"""The settings of the search, for sorties of many tasks and of few.

Temperatures are in the worth of a mean leg, and penalties in the worth of a metre.
"""

from typing import NamedTuple

_FEW_TASKS = 6  # In a mean sortie.


class Settings(NamedTuple):
    """A pair is a range, from which each run draws."""

    steps: int
    """Of a run, for each task."""
    first_share: float
    """Of the search: the hot runs."""
    limited_share: float
    """Of those: runs with a limit on the number of round trips. The others start from nothing."""
    hot: tuple[float, float]
    """The first temperature of a run from nothing."""
    warm: float
    """That of a run that starts from an earlier one's routes."""
    penalty: tuple[float, float]
    """The least price of a metre that is overdrawn."""
    overrun_factor: float
    """What a metre that is overrun costs, beside that."""
    rounds: int
    """Of set covering, crossover and warm runs in turn. A last set covering follows."""
    covers_all: bool
    """Whether a set covering begins with all tasks at once, rather than those of a region."""
    crossover_share: float
    """Of what the set covering leaves of a round."""
    narrowing: float
    """How fast the parents become few, from round to round. At 0, every member stays one."""
    child_penalty: float
    longest_string: int


_MANY = Settings(
    steps=40,
    first_share=0.55,
    limited_share=0.8,
    hot=(0.7, 2.5),
    warm=0.9,
    penalty=(0.35, 2.0),
    overrun_factor=1.0,
    rounds=2,
    covers_all=True,
    crossover_share=0.15,
    narrowing=1.0,
    child_penalty=4.0,
    longest_string=10,
)
_FEW = Settings(
    steps=70,
    first_share=0.25,
    limited_share=0.0,
    hot=(0.2, 0.8),
    warm=0.25,
    penalty=(0.35, 3.0),
    overrun_factor=3.0,
    rounds=3,
    covers_all=False,
    crossover_share=0.75,
    narrowing=0.5,
    child_penalty=10.0,
    longest_string=5,
)


def settings_for(tasks_a_sortie: float, has_windows: bool) -> Settings:
    """The LP that covers all tasks is tight for long sorties, and loose for short ones."""
    if has_windows:
        return _MANY._replace(first_share=0.4, overrun_factor=4.0)
    return _FEW if tasks_a_sortie < _FEW_TASKS else _MANY
