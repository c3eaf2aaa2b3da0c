"""Hatchling's build backend, except that a wheel's build can also run the package.

Hatchling's own `require-runtime-dependencies` would slow down an editable install too.
"""

import runpy
import tomllib
from pathlib import Path
from typing import Any

from hatchling import build
from hatchling.build import *  # noqa: F403


def get_requires_for_build_wheel(  # type: ignore[no-redef]
    config_settings: dict[str, Any] | None = None,
) -> list[str]:
    required = build.get_requires_for_build_wheel(config_settings)
    if not runpy.run_path("vrpbtw/kernels/compiling/baseline.py")["is_this_architecture"]():
        return required
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [*required, *project["dependencies"]]
