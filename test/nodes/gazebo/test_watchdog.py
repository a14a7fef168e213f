import signal
import subprocess
import sys


def test_the_watchdog_stops_the_robot_whose_commands_cease_and_no_other(probe):
    from geometry_msgs.msg import Twist

    received = {
        name: probe.subscribe(Twist, f"{name}/cmd_vel", False) for name in ("active", "silent")
    }
    words = [sys.executable, "-m", "recon_planner.nodes.gazebo.watchdog", "active", "silent"]
    process = subprocess.Popen([*words, "--ros-args", "-r", f"__ns:={probe.node.get_namespace()}"])
    try:
        forward = Twist()
        forward.linear.x = 1.0
        active = probe.publisher(Twist, "active/cmd_vel")
        probe.first(received["active"], "a zero before any command")
        probe.node.create_timer(0.02, lambda: active.publish(forward))

        def stops_only_the_silent():
            if Twist() in received["active"]:
                received["active"].clear()
                received["silent"].clear()
            return received["silent"].count(Twist()) >= 4

        probe.until(stops_only_the_silent, "four zeros for one robot, and none for the other")
    finally:
        process.send_signal(signal.SIGINT)
        code = process.wait(60)
    assert code == 0
