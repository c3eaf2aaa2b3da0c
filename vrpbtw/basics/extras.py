"""Optional dependencies."""

import importlib
from types import ModuleType

from vrpbtw.basics.errors import MissingExtraError


def require(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say which extra installs it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise MissingExtraError(
            f"{purpose} needs {package}, which is in vrpbtw's '{extra}' extra: run "
            f'pip install ".[{extra}]" in the vrpbtw folder, or pip install {package}'
        ) from error
