"""A mission's uncertainty: joint absences, and risk aversion."""

from typing import Annotated

from pydantic import Field

from recon_planner.model.fields import Count, Fraction, Id
from recon_planner.model.record import Record


class Scenario(Record):
    """One case of the fleet's availability."""

    probability: Fraction
    unavailable: tuple[Id, ...] = ()
    """The vehicles that are absent together."""


class Risk(Record):
    """Risk aversion: maximise (1 − weight) × mean reward + weight × its CVaR."""

    level: Annotated[Fraction, Field(lt=1)] = 0.9
    """CVaR is the mean reward over the worst 1 − level of outcomes."""
    weight: Fraction = 0.5
    samples: Annotated[Count, Field(le=100_000)] = 1024
    """Up to this many outcomes are enumerated. With more, this many are drawn instead."""
    seed: Annotated[int, Field(ge=0)] = 0
    """Seeds that draw, so that a plan has one value wherever it is computed."""
