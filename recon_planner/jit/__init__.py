"""All that kernels need of Numba: decorators, the cache's key, records and pointers."""

from recon_planner.jit import preload  # noqa: F401 - before anything imports Numba
from recon_planner.jit.decorators import entry_point, inlined, kernel, source_inlined, vectorised
from recon_planner.jit.pointer import by_pointer
from recon_planner.jit.records import Record, Records, record

__all__ = [
    "Record",
    "Records",
    "by_pointer",
    "entry_point",
    "inlined",
    "kernel",
    "record",
    "source_inlined",
    "vectorised",
]
