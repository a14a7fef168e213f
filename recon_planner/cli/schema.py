"""`recon-planner schema`: the JSON Schema of mission files."""

from typing import Annotated

import typer

from recon_planner.cli import options as opt


def schema(output: Annotated[str, opt.output("Default: standard output.")] = "-") -> None:
    """Print the JSON Schema of mission files, for editors."""
    from recon_planner.formats.atomic import write_atomically
    from recon_planner.formats.schema import schema_text

    if output == "-":
        typer.echo(schema_text(), nl=False)
    else:
        write_atomically(output, schema_text())
