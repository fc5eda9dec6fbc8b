"""A full-wave solver for whole metasurfaces and metalenses.

    result = metavie.run("lens.json", out="lens")
    result.plot_focus()

The package drives the tools through files. It holds no physics, and reads no case file. Its names are in `api`, and
load when they are first used, so that the command does not pay for NumPy and xarray.
"""
import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .api import *  # noqa: F401,F403
else:
    def __getattr__(name):
        # `from . import MODULE` asks here first.
        is_ours = name[0].isupper() or name in ("__all__", "export", "load", "optimize", "plan", "run")
        if is_ours and hasattr(api := importlib.import_module(".api", __name__), name):
            return getattr(api, name)
        raise AttributeError(f"module 'metavie' has no attribute {name!r}")

    def __dir__():
        return __getattr__("__all__")
