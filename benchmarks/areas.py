"""Covering the public areas and survey sites on one core. Every plan is checked.

The folder has `areas/` and `survey_sites/`, each with a `best_known.csv`. Every route is closed: it
starts and ends at the first corner of the outline. It stays inside the outline
and out of the holes. The share is measured here again, of the whole polygon less its holes.

Run from the repository root: python -m benchmarks.areas FOLDER
"""

import argparse
import csv
import fnmatch
import itertools
import json
import multiprocessing
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
import shapely

from recon_planner import Mission, Plan, check, plan
from recon_planner.planning import warm_up

SQUARES, SITES, FLEET = "areas", "survey_sites", "fleet"
_STOPS_AT_CORNERS = {"speed": 3, "motion": {"model": "multirotor", "acceleration": 1}}
_FLEET_SECONDS = 3.0


class Case(NamedTuple):
    """One instance."""

    kind: str
    name: str
    shape: Any
    published: float
    """Seconds for a square, and the metres of ETH's planner for a site."""
    held_out: bool
    """Every second instance is kept from tuning."""


class Result(NamedTuple):
    """One checked plan."""

    case: Case
    value: float
    share: float
    seconds: float
    cpu_seconds: float


def read_cases(folder: Path, kind: str) -> list[Case]:
    """Those with a published figure."""
    with (folder / kind / "best_known.csv").open(newline="") as table:
        rows = list(csv.DictReader(table))
    column, read = ("value", _square) if kind == SQUARES else ("ethz_length_m", _site)
    return [
        Case(kind, name, read(folder / kind, name), float(row[column]), k % 2 == 1)
        for k, row in enumerate(rows)
        if row[column] and (name := row["instance"])
    ]


def _square(folder: Path, name: str) -> Any:
    outline, holes = (
        [
            np.array(ring.split(), float).reshape(-1, 2)
            for ring in text.split("\n\n")
            if ring.strip()
        ]
        for text in ((folder / name / file).read_text() for file in ("outer_polygon", "holes"))
    )
    buildings = shapely.union_all([shapely.Polygon(hole) for hole in holes])
    return shapely.Polygon(outline[0]).difference(buildings)


def _site(folder: Path, name: str) -> Any:
    features = json.loads((folder / "rois.geojson").read_text())["features"]
    (rings,) = (f["geometry"]["coordinates"] for f in features if f["properties"]["id"] == name)
    longitude, latitude = rings[0][0]
    local = pyproj.Proj(proj="aeqd", lon_0=longitude, lat_0=latitude, ellps="WGS84")
    outline, *holes = (shapely.Polygon(np.transpose(local(*np.transpose(r)))) for r in rings)
    return outline.difference(shapely.union_all(holes))


def mission_of(case: Case) -> Mission:
    """A square is flown for the least time, and a site for the least length."""
    outline = list(case.shape.exterior.coords)
    holes = [list(hole.coords) for hole in case.shape.interiors]
    fleet = [_STOPS_AT_CORNERS if case.kind == SQUARES else {"kind": "air"}]
    if case.kind == FLEET:
        fleet = [{"speed": 10, "motion": "arducopter"}] * 4
    spacing = 3 if case.kind == SQUARES else 40
    return Mission.from_data(
        {
            "name": case.name,
            "objective": "cost" if case.kind == SITES else "makespan",
            "depots": [{"id": "base", "position": outline[0]}],
            "areas": [{"id": "area", "polygon": outline, "holes": holes, "spacing": spacing}],
            "keep_in": [{"id": "outline", "polygon": outline}],
            "keep_out": [{"id": f"hole{k}", "polygon": hole} for k, hole in enumerate(holes)],
            "vehicles": [{"id": f"v{k}", "start": "base", **own} for k, own in enumerate(fleet)],
        }
    )


def covered_share(case: Case, mission: Mission, found: Plan) -> float:
    """With none of the planner's code."""
    half = (mission.areas[0].spacing or 0.0) / 2
    footprints = [
        shapely.LineString([a.position[:2], b.position[:2]]).buffer(half, cap_style="square")
        for route in found.routes
        for a, b in itertools.pairwise(route.stops)
        if a.area
    ]
    swept = shapely.union_all(footprints, grid_size=1e-6)
    return float(swept.intersection(case.shape).area / case.shape.area)


def run(case: Case, time_limit: float | None, iterations: int | None) -> tuple[Result, Plan]:
    """Plan one instance."""
    mission = mission_of(case)
    warm_up("search", mission=mission)
    began = time.process_time()
    found = plan(mission, method="search", threads=1, time_limit=time_limit, iterations=iterations)
    cpu_seconds, verdict = time.process_time() - began, check(mission, found)
    if not verdict.ok:
        raise RuntimeError(f"{case.name}: {verdict.violations[0]} {found.notes}")
    share = covered_share(case, mission, found)
    return Result(case, verdict.value or 0.0, share, found.seconds or 0.0, cpu_seconds), found


def summary(results: list[Result]) -> str:
    """A Markdown table, by set and half."""
    lines = [
        "| Set | Half | Cases | Published mean | Ours | Less by (%) | Better in "
        "| Least covered (%) | Longest (s) |",
        "| --- | --- |" + " ---: |" * 7,
    ]
    halves = {"Tuned on": (False,), "Held out": (True,), "Both": (False, True)}
    for kind, (label, wanted) in itertools.product((SQUARES, SITES), halves.items()):
        if part := [r for r in results if r.case.kind == kind and r.case.held_out in wanted]:
            theirs = statistics.mean(r.case.published for r in part)
            ours = statistics.mean(r.value for r in part)
            lines.append(
                f"| `{kind}` | {label} | {len(part)} | {theirs:.1f} | {ours:.1f} "
                f"| {100 * (1 - ours / theirs):.1f} "
                f"| {sum(r.value < r.case.published for r in part)} "
                f"| {100 * min(r.share for r in part):.3f} | {max(r.seconds for r in part):.1f} |"
            )
    return "\n".join(lines)


def fleet_summary(folder: Path) -> str:
    """Four multirotors on the largest site."""
    case = max(read_cases(folder, SITES), key=lambda case: case.shape.area)._replace(kind=FLEET)
    result, found = run(case, _FLEET_SECONDS * 0.9, None)
    ends = [route.stops[-1].arrival if route.stops else 0.0 for route in found.routes]
    return (
        f"Four multirotors on {case.name}: a checked plan in {result.seconds:.2f} s that covers "
        f"{100 * result.share:.3f} %. The last ends at {max(ends):.0f} s, and the first "
        f"{100 * (1 - min(ends) / max(ends)):.1f} % before it."
    )


def main() -> None:
    """Print a CSV row for each instance, then a summary."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--sets", nargs="+", choices=(sets := [SQUARES, SITES, FLEET]), default=sets
    )
    parser.add_argument("--only", nargs="+", default=["*"], help="names, or patterns such as roi1*")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--iterations", type=int, help="in place of the time limit")
    parser.add_argument("--jobs", type=int, default=1, help="instances planned at once")
    options = parser.parse_args()
    for kind in (SQUARES, SITES):
        if not (options.folder / kind / "best_known.csv").is_file():
            parser.error(f"{options.folder} has no {kind}/best_known.csv")
    cases = [
        case
        for kind in options.sets
        for case in (read_cases(options.folder, kind) if kind != FLEET else ())
        if any(fnmatch.fnmatch(case.name, pattern) for pattern in options.only)
    ]
    limit, results = None if options.iterations else options.time_limit, []
    warm_up("search")  # So that only one process compiles.
    print("instance,published,value,covered,seconds,cpu_seconds")
    with ProcessPoolExecutor(options.jobs, multiprocessing.get_context("spawn")) as pool:
        for result, _ in pool.map(
            partial(run, time_limit=limit, iterations=options.iterations), cases
        ):
            results.append(result)
            figures = (f"{figure:.6g}" for figure in (result.case.published, *result[1:]))
            print(result.case.name, *figures, sep=",", flush=True)
    print("\n" + summary(results))
    if FLEET in options.sets:
        print("\n" + fleet_summary(options.folder))


if __name__ == "__main__":
    main()
