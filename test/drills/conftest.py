"""Each drill gets a site: its own namespace, folder and processes."""

import os
from contextlib import ExitStack

import pytest
from ros_domain import use_localhost_only

use_localhost_only()


@pytest.fixture(scope="session", autouse=True)
def _warm(tmp_path_factory):
    from recon_planner.planning import warm_up

    os.environ["ROS_LOG_DIR"] = str(tmp_path_factory.mktemp("ros_log"))
    warm_up("search")


@pytest.fixture
def site(request, tmp_path, capfd):
    from drill_site import Site

    with ExitStack() as stack:
        yield Site(stack, request.node.originalname, tmp_path)
    assert "Traceback" not in capfd.readouterr().err
