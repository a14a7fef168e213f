"""`recon-planner generate`: a seeded mission of the benchmark family."""

from typing import Annotated

import typer

import recon_planner as api
from recon_planner.cli import options as opt


def generate(
    pois: Annotated[int, opt.value("N", "How many POIs.")] = 20,
    seed: opt.Seed = 0,
    availability: Annotated[
        float, opt.value("P", "The chance that the last vehicle is available.")
    ] = 0.75,
    vehicles: Annotated[int, opt.value("N", "The size of the fleet: 2 or 3.")] = 2,
    output: Annotated[str, opt.output("YAML, or JSON if it is named so.")] = "-",
) -> None:
    """Write a seeded random mission in which one vehicle may be unavailable."""
    from recon_planner.formats.yaml_text import dump_yaml
    from recon_planner.simulation.generator import paper_mission

    mission = paper_mission(pois, seed, availability, vehicles)
    if output == "-":
        typer.echo(dump_yaml(mission.model_dump(mode="json", exclude_unset=True)), nl=False)
    else:
        api.save_mission(mission, output)
        typer.echo(f"Wrote {mission.name} to {output}")
