"""Run a study's tasks on a Dask cluster, which gives a lost worker's tasks to the others."""

import logging
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from typing import Any

from recon_planner import __version__
from recon_planner.model import InputError
from recon_planner.simulation.study.cases import StudyCase, run_case
from recon_planner.simulation.study.local import POLL_SECONDS, Finished

_CONNECT_SECONDS = 5


def run_on_cluster(
    cases: Sequence[StudyCase], address: str, stop: threading.Event
) -> Generator[Finished, None, None]:
    """Each task with its row or its error, as they finish. Ends early once `stop` is set."""
    with _connect(address) as client:
        _refuse_other_releases(client)
        if not client.nthreads():
            logging.getLogger("recon_planner").warning("%s has no workers yet; waiting", address)
        # Dask would take a named tuple apart in search of tasks, were it not in a closure.
        pending = {client.submit(lambda t=case: run_case(t), pure=False): case for case in cases}
        while pending and not stop.is_set():
            for future in [future for future in pending if future.done()]:
                try:
                    outcome = future.result()
                except (Exception, CancelledError) as error:
                    outcome = error
                if isinstance(outcome, CancelledError) or client.status != "running":
                    raise InputError(
                        f"--scheduler: lost the connection to {address}; the finished rows are "
                        "saved, so run the same command again once it is back"
                    )
                yield pending.pop(future), outcome
            stop.wait(POLL_SECONDS)


def _refuse_other_releases(client: Any) -> None:
    # Nested, so that it travels by value to a machine that lacks this package.
    def release() -> str | None:
        try:
            import recon_planner
        except ImportError:
            return None
        return recon_planner.__version__

    releases = {f"worker {name}": found for name, found in client.run(release).items()}
    for name, found in {"the scheduler": client.run_on_scheduler(release), **releases}.items():
        if found != __version__:
            has = f"has recon_planner {found}" if found else "cannot import recon_planner"
            raise InputError(f"--scheduler: {name} {has}; install release {__version__} there")


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler: needs Dask, which is not installed; "
            "run `pip install 'dask[distributed]'`, or leave the option out"
        ) from None
    # It logs a lost connection with a traceback, and the study says the same in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    connect: Any = distributed.Client
    try:
        return connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: cannot reach a Dask scheduler at '{address}' ({error}); give the "
            "address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
        ) from None
