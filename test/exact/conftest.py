import time

import pytest
from checked_callbacks import CheckedCallbacks

from recon_planner.exact.callbacks import ExactOptions
from recon_planner.exact.milp.solve import solve
from recon_planner.network.network import build_network


class Run(CheckedCallbacks):
    """Solves a mission by a MILP."""

    def __init__(self, mission, method="milp", solver=None, start=None, seconds=120):
        super().__init__(build_network(mission), start)
        deadline = time.monotonic() + seconds
        solve(self.network, self, ExactOptions(method, solver, deadline))


@pytest.fixture
def run():
    return Run
