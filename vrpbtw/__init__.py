"""Vehicle routing with backhauls and time windows. The public names are those in `__all__`."""

import importlib as _importlib
import typing as _typing

__version__ = "0.1.0"

if _typing.TYPE_CHECKING:
    from vrpbtw.public import *  # noqa: F403
    from vrpbtw.public import __all__ as __all__
else:
    # Loaded at first use, so that the command can guard Ctrl-C before NumPy is imported.
    def __getattr__(name: str) -> object:
        public = _importlib.import_module("vrpbtw.public")
        if name != "__all__" and name not in public.__all__:
            raise AttributeError(f"module 'vrpbtw' has no attribute {name!r}")
        return globals().setdefault(name, getattr(public, name))

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), *globals()})
