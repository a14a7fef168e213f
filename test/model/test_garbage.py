"""Pausing the collector leaves it as it was, and loses no garbage."""

import gc
import weakref

import pytest

from recon_planner.model.garbage import no_collection


class Cycle:
    def __init__(self):
        self.itself = self


@pytest.mark.parametrize("enabled", [True, False])
def test_the_collector_is_as_it_was_even_after_an_error(enabled):
    (gc.enable if enabled else gc.disable)()
    try:
        with pytest.raises(KeyError), no_collection():
            raise KeyError(gc.isenabled())
        assert gc.isenabled() == enabled
    finally:
        gc.enable()


def test_garbage_from_a_long_pause_is_collected_later():
    with no_collection():
        cycles = [weakref.ref(Cycle()) for _ in range(30_000)]
        assert all(cycle() for cycle in cycles)
    gc.collect()
    assert not any(cycle() for cycle in cycles)
