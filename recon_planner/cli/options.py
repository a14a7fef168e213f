"""Arguments and options that several commands share."""

from typing import Annotated, Any

import typer


def value(metavar: str, text: str, *names: str, **more: Any) -> Any:
    """An option that takes a value. Without `names`, it is named after its parameter."""
    return typer.Option(*names, metavar=metavar, help=text, **more)


def flag(name: str, text: str) -> Any:
    """An option that takes no value."""
    return typer.Option(name, help=text)


def argument(metavar: str, text: str) -> Any:
    """A positional argument."""
    return typer.Argument(metavar=metavar, help=text, show_default=False)


def output(text: str, metavar: str = "FILE") -> Any:
    """The `--output` option, with a command's own help text."""
    return value(metavar, text, "--output", "-o")


MissionArgument = Annotated[
    str,
    argument(
        "MISSION", "A mission (YAML or JSON), a Chao, Dang, Solomon or TSPLIB file, or 'demo'."
    ),
]
OptionalPlan = Annotated[
    str | None, argument("PLAN", "A plan file (JSON). Without one, the mission is planned first.")
]
TimeLimit = Annotated[float | None, value("S", "Seconds to spend at most.")]
Threads = Annotated[int | None, value("N", "Cores to use. Default: up to 2.")]
Seed = Annotated[int, value("N", "Seeds the random choices.")]
Method = Annotated[str, value("NAME", "How to plan, as for `plan`.")]
Iterations = Annotated[int | None, value("N", "Limit each search, for a repeatable result.")]
AsJson = Annotated[bool, flag("--json", "Print JSON, alone, instead of text.")]
Vehicles = Annotated[int | None, value("N", "Benchmark files: the size of the fleet.")]
Depots = Annotated[
    str | None, value("1,5,9", "TSPLIB: nodes where vehicles start, refuel and end.")
]
Range = Annotated[float | None, value("M", "TSPLIB: fuel per fill, in metres.", "--range")]
