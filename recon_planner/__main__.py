"""`recon-planner`, which is also `python -m recon_planner`."""

import gc

from recon_planner.libraries import explaining_faults

_OBJECTS_BETWEEN_COLLECTIONS = 50_000  # At Python's 700, collecting takes a tenth of the start.
_REMEDY = (
    "Install recon_planner with pip in a virtual environment of its own, made without "
    "--system-site-packages, and keep other copies of these libraries off PYTHONPATH."
)


def main() -> None:
    """Run the command line."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    with explaining_faults(_REMEDY):
        from recon_planner.cli.main import main as run

        run()


if __name__ == "__main__":
    main()
