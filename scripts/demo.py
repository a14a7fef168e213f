"""What `make demo` does: run the planner and the simulator as two processes, without `ros2`."""

import argparse
import importlib.util
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SETTINGS = Path(__file__).resolve().parents[1] / "config" / "demo.yaml"
RESULTS = ("plan.json", "routes.png", "simulation.json", "report.html")
LONGEST = 900.0


def has_ros() -> bool:
    return all(importlib.util.find_spec(name) for name in ("rclpy", "recon_planner.msg"))


@contextmanager
def node(name: str, **parameters: object) -> Iterator[subprocess.Popen[bytes]]:
    """A node that only this demo can hear, and that does not outlive the block."""
    command = [sys.executable, "-m", f"recon_planner.nodes.{name}", "--ros-args"]
    command += ["--params-file", str(SETTINGS)]
    for key, value in parameters.items():
        quoted = str(value).replace("'", "''")
        command += ["-p", f"{key}:='{quoted}'"]
    # Humble knows only ROS_LOCALHOST_ONLY, and later releases warn about it.
    humble = os.environ.get("ROS_DISTRO") == "humble"
    private = {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
        "ROS_DOMAIN_ID": str(1 + os.getpid() % 100),
        "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{name}] {message}",
        **({"ROS_LOCALHOST_ONLY": "1"} if humble else {}),
    }
    process = subprocess.Popen(command, env=os.environ | private)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(10)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def over_ros(mission: str, out: Path) -> str | None:
    """Run the demo, and return what went wrong."""
    print("demo: starting the planner and the simulator nodes", flush=True)
    with (
        node("planner", mission_file=mission) as planner,
        node("simulator", mission_file=mission, output_dir=out) as simulator,
    ):
        deadline = time.monotonic() + LONGEST
        while simulator.poll() is None:
            if planner.poll() is not None:
                return f"the planner ended early, with exit code {planner.returncode}"
            if time.monotonic() > deadline:
                return f"it was not over after {LONGEST:g} s"
            time.sleep(0.1)
    for name, process in (("simulator", simulator), ("planner", planner)):
        if process.returncode:
            return f"the {name} ended with exit code {process.returncode}"
    return None


def without_ros(mission: str, out: Path) -> str | None:
    """The same plan, figures and files from the command line, with no simulator."""
    print("demo: ROS 2 is not set up, so this uses the command line, not the nodes", flush=True)
    from recon_planner import load_mission, load_plan, simulate
    from recon_planner.formats.atomic import write_atomically
    from recon_planner.simulation.summary import summary_lines

    plan, picture, simulation, _ = (str(out / name) for name in RESULTS)
    if problem := run("plan", mission, "--time-limit", "5", "-o", plan, "--picture", picture):
        return problem
    found = simulate(load_mission(mission), plan=load_plan(plan))
    write_atomically(simulation, found.model_dump_json(indent=2) + "\n")
    print("\n".join(summary_lines(found)), flush=True)
    return None


def write_report(mission: str, out: Path) -> str | None:
    """The page for the plan and the figures that this run left."""
    plan, _, simulation, page = (str(out / name) for name in RESULTS)
    return run("report", mission, plan, "--simulation", simulation, "-o", page)


def run(name: str, *arguments: str) -> str | None:
    code = subprocess.call([sys.executable, "-m", "recon_planner", name, *arguments])
    return f"`recon-planner {name}` ended with exit code {code}" if code else None


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path, help="the folder for the results")
    parser.add_argument("--mission", default="demo")
    given = parser.parse_args()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        given.out.mkdir(parents=True, exist_ok=True)
        began = _changed(given.out / "routes.png")
        problem = (over_ros if has_ros() else without_ros)(given.mission, given.out)
        # A node that is told to stop exits with 0, without having finished.
        if problem is None and _changed(given.out / "routes.png") == began:
            problem = "it ended without results"
        problem = problem or write_report(given.mission, given.out)
    except OSError as error:
        problem = str(error)
    except KeyboardInterrupt:
        print("demo: interrupted", file=sys.stderr)
        return 130
    if problem:
        print(f"demo: failed: {problem}", file=sys.stderr)
    return 1 if problem else 0


def _changed(file: Path) -> int | None:
    return file.stat().st_mtime_ns if file.exists() else None


if __name__ == "__main__":
    sys.exit(main())
