"""The tutorial's files and commands work as they are printed."""

import re
import shlex
from pathlib import Path

from recon_planner import load_plan
from recon_planner.cli.main import app

PAGE = (Path(__file__).parents[2] / "docs" / "tutorial.md").read_text(encoding="utf-8")


def test_following_it_gives_what_it_says(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r"Save this as `(.*?)`.*?```\w+\n(.*?)```", PAGE, re.DOTALL):
        Path(name).write_text(text)
    for block in re.findall(r"```sh\n(.*?)```", PAGE, re.DOTALL):
        for line in block.splitlines():
            assert not app(shlex.split(line)[1:], standalone_mode=False), line

    (shown,) = re.findall(r"```console\n(.*?)```", PAGE, re.DOTALL)
    assert set(shown.splitlines()) <= set(capsys.readouterr().out.splitlines())
    first, second = load_plan("plan.json"), load_plan("fleet.json")
    assert (first.status, first.value) == ("optimal", 10 + 25 + 15 + 10 + 5)
    assert "home" in [stop.id for stop in first.routes[0].stops[1:-1]]
    assert "ridge" in second.routes[0].pois
    assert Path("report.html").exists()
    assert Path("export/slow.plan").exists()
