import re
from contextlib import ExitStack

import pytest


@pytest.fixture
def probe(ros, request):
    """A probe in a namespace of the test's own."""
    from ros_probe import probe_in

    with probe_in("t" + re.sub(r"[\W_]+", "_", request.node.name)[-60:]) as probe:
        yield probe


@pytest.fixture
def host(probe):
    """Starts a node of ours in this process, on the probe's executor."""
    from rclpy.parameter import Parameter

    def start(make, under="", **parameters):
        node = make(
            context=probe.node.context,
            namespace=probe.node.get_namespace() + under,
            parameter_overrides=[Parameter(key, value=v) for key, v in parameters.items()],
        )
        probe.node.executor.add_node(node)
        nodes.callback(node.destroy_node)
        nodes.callback(node.at_exit.close)
        return node

    with ExitStack() as nodes:
        yield start
