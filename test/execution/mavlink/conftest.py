from contextlib import ExitStack, closing

import pytest
from mavlink_bench import Bench, site


@pytest.fixture
def bench():
    """Makes a driver and its peer. The node may arm, unless the options say otherwise."""
    with ExitStack() as stack:
        yield lambda mission=None, **options: stack.enter_context(
            closing(Bench(mission or site(), **options))
        )
