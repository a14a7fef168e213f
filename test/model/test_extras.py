"""A library that is an extra is named, with the way to get it."""

import sys

import pytest

from recon_planner.model import InputError
from recon_planner.model.extras import import_extra


def test_a_missing_library_is_named_with_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(
        InputError, match=r"^`elevation` needs rasterio, which is not.*\[elevation]"
    ):
        import_extra("rasterio", "`elevation`")
