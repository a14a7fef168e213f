"""The scenarios under launch_testing: launch_test test/nodes/scenarios_launch.py"""

import os
import sys
import tempfile
import unittest
from pathlib import Path

import launch_testing
from launch_ros.actions import Node
from launch_testing.actions import ReadyToTest
from launch_testing.asserts import assertExitCodes

from launch import LaunchDescription

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
sys.path.insert(0, str(Path(__file__).parents[1] / "support"))
import ros_scenarios
from ros_probe import probe_in
from ros_setups import SETUPS, node_parameters


@launch_testing.parametrize("scenario", list(SETUPS))
def generate_test_description(scenario):
    folder = tempfile.TemporaryDirectory()
    nodes = [
        Node(package="recon_planner", executable=name, namespace=scenario, parameters=[parameters])
        for name, parameters in node_parameters(scenario, Path(folder.name)).items()
    ]
    return LaunchDescription([*nodes, ReadyToTest()]), {"folder": folder}


class Scenario(unittest.TestCase):
    def test_scenario(self, scenario):
        with probe_in(scenario) as probe:
            getattr(ros_scenarios, scenario)(probe)


@launch_testing.post_shutdown_test()
class Shutdown(unittest.TestCase):
    def test_the_nodes_exit_cleanly(self, proc_info, folder):
        folder.cleanup()
        assertExitCodes(proc_info)
