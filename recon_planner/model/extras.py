"""Import a library that only some missions need."""

import importlib
from types import ModuleType

from recon_planner.model.errors import InputError

_EXTRAS = {
    "mgrs": "gis",
    "openpyxl": "gis",
    "pymavlink": "mavlink",
    "pyogrio": "gis",
    "rasterio": "elevation",
}


def import_extra(module: str, purpose: str) -> ModuleType:
    """The module, or an `InputError` that begins with the purpose and names the extra."""
    library = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ImportError as error:
        missing = isinstance(error, ModuleNotFoundError) and error.name in (library, module)
        cause = "is not installed" if missing else f"does not load ({error})"
        raise InputError(
            f"{purpose} needs {library}, which {cause}; run `make setup`, or "
            f"`pip install '.[{_EXTRAS[library]}]'` in recon_planner's folder"
        ) from None
