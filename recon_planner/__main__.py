"""`recon-planner`, which is also `python -m recon_planner`."""

from recon_planner.libraries import explaining_faults

_REMEDY = (
    "Install recon_planner with pip in a virtual environment of its own, made without "
    "--system-site-packages, and keep other copies of these libraries off PYTHONPATH."
)


def main() -> None:
    """Run the command line."""
    with explaining_faults(_REMEDY):
        from recon_planner.cli.main import main as run

        run()


if __name__ == "__main__":
    main()
