import importlib.util
import os

import pytest
from ros_domain import use_localhost_only

use_localhost_only()


@pytest.fixture(scope="session")
def ros(tmp_path_factory):
    """For tests that need rclpy and our messages. In CI, their absence is a failure."""
    for module in ("rclpy", "recon_planner.msg"):
        if importlib.util.find_spec(module) is None:
            refuse = pytest.fail if os.environ.get("CI") else pytest.skip
            refuse(f"{module} cannot be imported; use `make test`, and read what `make setup` says")
    os.environ["ROS_LOG_DIR"] = str(tmp_path_factory.mktemp("ros_log"))
    # A cold compile would otherwise count against a node's time-outs.
    from recon_planner.planning import warm_up

    warm_up()
