"""Arguments and options that several commands share."""

from typing import Annotated, Any

import typer


def value(metavar: str, text: str, *names: str, **more: Any) -> Any:
    """An option that takes a value. Without `names`, it is named after its parameter."""
    return typer.Option(*names, metavar=metavar, help=text, **more)


def flag(name: str, text: str) -> Any:
    return typer.Option(name, help=text)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


def output(text: str, metavar: str = "FILE") -> Any:
    return value(metavar, text, "--output", "-o")


def search(
    time_limit: float | None, method: str, iterations: int | None, threads: int | None, seed: int
) -> dict[str, Any]:
    """The keywords that a command hands on to whatever plans for it."""
    limits = {"time_limit": time_limit, "iterations": iterations}
    return {"method": method, "threads": threads, "seed": seed, **limits}


_MISSION_HELP = "A mission (YAML or JSON), a benchmark file, or an example: demo, hillside."
MissionArgument = Annotated[str, argument("MISSION", _MISSION_HELP)]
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
