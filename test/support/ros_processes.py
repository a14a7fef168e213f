"""Real nodes, each in a process of its own. This imports no ROS."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager


def command(name, namespace, parameters):
    words = [sys.executable, "-m", f"recon_planner.nodes.{name}", "--ros-args"]
    words += ["-r", f"__ns:=/{namespace}"]
    for key, value in parameters.items():
        words += ["-p", f"{key}:={json.dumps(value)}"]
    return words


@contextmanager
def running(name, namespace, parameters, **popen):
    """A node that must still run at the end, and must then exit with 0 on Ctrl-C."""
    process = subprocess.Popen(command(name, namespace, parameters), **popen)
    try:
        yield process
        assert process.poll() is None
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    finally:
        process.kill()
        process.wait()
