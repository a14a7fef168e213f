"""`recon-planner generate`: a seeded mission of the benchmark family."""

from typing import Annotated

import typer

from recon_planner.cli.options import Seed


def generate(
    pois: Annotated[int, typer.Option(metavar="N", help="How many POIs.")] = 20,
    seed: Seed = 0,
    availability: Annotated[
        float, typer.Option(metavar="P", help="The chance that the last vehicle turns up.")
    ] = 0.75,
    vehicles: Annotated[int, typer.Option(metavar="N", help="The size of the fleet: 2 or 3.")] = 2,
    output: Annotated[
        str,
        typer.Option("--output", "-o", metavar="FILE", help="YAML, or JSON if it is named so."),
    ] = "-",
) -> None:
    """Write a seeded random mission in which one vehicle may not turn up."""
    from recon_planner.formats import save_mission
    from recon_planner.formats.yaml_text import dump_yaml
    from recon_planner.simulation.generator import paper_mission

    mission = paper_mission(pois, seed, availability, vehicles)
    if output == "-":
        typer.echo(dump_yaml(mission.model_dump(mode="json", exclude_unset=True)), nl=False)
    else:
        save_mission(mission, output)
        typer.echo(f"Wrote {mission.name} to {output}")
