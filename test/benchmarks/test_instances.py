import subprocess
import sys
from pathlib import Path


def test_the_gap_is_taken_from_the_checked_plan(tmp_path):
    # From (0, 0) to (10, 0) within 12 m: the point on the line fits, and the far one does not.
    (tmp_path / "tiny.txt").write_text("n 4\nm 1\ntmax 12\n0 0 0\n5 0 30\n5 9 50\n10 0 0\n")
    (tmp_path / "best_known.csv").write_text("instance,vehicles,value\ntiny,1,40\n")
    command = [sys.executable, "-m", "benchmarks.instances", str(tmp_path)]
    done = subprocess.run(
        command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines()[1].startswith("tiny,1,40,30,25,")
    assert "| All | 1 | 25.000 | 25.000 | 25.00 | 0 | 0 |" in done.stdout
