import time

import pytest
from checked_callbacks import CheckedCallbacks

from recon_planner.exact.callbacks import ExactOptions
from recon_planner.exact.price.solve import solve
from recon_planner.model import Mission


class Priced(CheckedCallbacks):
    """Solves a network by branch-cut-and-price."""

    def __init__(self, network, start=None, solver=None, seconds=120):
        super().__init__(network, start)
        solve(network, self, ExactOptions("price", solver, time.monotonic() + seconds))


@pytest.fixture
def priced():
    return Priced


@pytest.fixture
def mission_of():
    """A mission from a base at the origin, with POIs p0, p1... and equal vehicles."""

    def make(positions, vehicles=1, vehicle=None, **fields):
        return Mission.from_data(
            {
                "depots": [{"id": "base", "position": [0, 0]}],
                "pois": [{"id": f"p{i}", "position": at} for i, at in enumerate(positions)],
                "vehicles": [
                    {"id": f"v{i}", "start": "base", **(vehicle or {})} for i in range(vehicles)
                ],
                **fields,
            }
        )

    return make
