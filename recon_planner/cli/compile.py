"""`recon-planner compile`: compile the solvers now, so that no mission waits for it."""

import typer

import recon_planner as api


def compile_solvers() -> None:
    """Compile the solvers ahead of the first mission. Run it after each install or upgrade."""
    from recon_planner.jit.loading import cache_folder
    from recon_planner.planning.warmup import compile_on_two_cores

    folder = cache_folder()
    if folder is None:
        raise api.InputError(
            "no cache folder is writable, so the result could not be kept; set NUMBA_CACHE_DIR "
            "to one that is, here and for the nodes"
        )
    typer.echo("Compiling the solvers. This takes a few minutes the first time.", err=True)
    done = "are compiled" if compile_on_two_cores() else "were already compiled"
    typer.echo(f"The solvers {done}, and cached beneath {folder}")
