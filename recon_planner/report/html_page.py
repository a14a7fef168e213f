"""A report: one HTML file that holds its style, script and data, and may load nothing."""

import base64
import hashlib
import json
import string
from pathlib import Path

import recon_planner
from recon_planner.model import Mission, Plan
from recon_planner.physics.placement import on_ground
from recon_planner.report.areas import area_covers
from recon_planner.report.headlines import Vss, headlines
from recon_planner.report.markup import joined
from recon_planner.report.page_data import page_data
from recon_planner.report.tables import sections

_PAGE = Path(__file__).with_name("page")
_SCRIPTS = ("core", "symbols", "layers", "ground", "labels", "map", "charts", "profiles", "player")


def report_html(mission: Mission, plan: Plan, vss: Vss | str) -> str:
    """The page for a checked plan, or for one without routes. `vss` may say why there is none."""
    style, script = _read("style.css"), "\n".join(_read(f"{name}.js") for name in _SCRIPTS)
    mission = on_ground(mission)
    covers = area_covers(mission, plan)
    data = json.dumps(page_data(mission, plan, covers), separators=(",", ":"), allow_nan=False)
    policy = f"default-src 'none'; img-src data:; style-src '{_digest(style)}'; "
    policy += f"script-src '{_digest(script)}'; base-uri 'none'; form-action 'none'"
    return string.Template(_read("page.html")).substitute(
        policy=policy,
        style=style,
        script=script,
        # With no `<` in it, no id can end the element that holds the data.
        data=data.replace("<", r"\u003c"),
        name=joined(mission.name),
        status=joined(plan.status),
        about=joined(_about(mission, plan)),
        headlines=joined(headlines(mission, plan, covers, vss)),
        sections=joined(sections(mission, plan, covers, vss)),
        version=recon_planner.__version__,
    )


def _read(name: str) -> str:
    return (_PAGE / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return "sha256-" + base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()


def _about(mission: Mission, plan: Plan) -> str:
    parts = ["Passed by the checker"] if plan.found else []
    if plan.method and plan.seconds is not None:
        parts.append(f"method {plan.method}, seed {plan.seed}, {plan.seconds:.1f} s")
    if origin := mission.origin:
        parts.append(f"origin {origin.lat:.5f}°, {origin.lon:.5f}°")
    return " · ".join(parts)
