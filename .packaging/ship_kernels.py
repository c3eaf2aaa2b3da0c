"""The build hook that puts the compiled kernels into a wheel.

Without them the wheel is pure Python and compiles at first use, so no fault here stops a build.
"""

import os
import runpy
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ShipKernels(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        root, scratch = Path(self.root), Path(self._scratch.name)
        baseline = runpy.run_path(str(root / "vrpbtw" / "kernels" / "compiling" / "baseline.py"))
        if not baseline["is_this_architecture"]():
            self.app.display_info("This wheel compiles at first use: the machine is not x86-64.")
            return
        self.app.display_waiting("Compiling the kernels, which takes up to a minute")
        files = _compiled(root, scratch)
        if not files:
            self.app.display_warning("The kernels did not compile, so the wheel goes without them.")
            return
        note = scratch / baseline["SHIPPED_NUMBA"].name
        note.write_text(metadata.version("numba"), encoding="utf-8")
        folder = baseline["SHIPPED_FOLDER"].relative_to(root)
        for file in (*files, note):
            build_data["force_include"][str(file)] = (folder / file.name).as_posix()
        build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()


def _compiled(root: Path, scratch: Path) -> list[Path]:
    # The builder's own settings, such as bounds checks, must not shape what every user gets.
    plain = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    search_path = os.pathsep.join(filter(None, [str(root), plain.get("PYTHONPATH")]))
    done = subprocess.run(
        [sys.executable, "-B", "-m", "vrpbtw", "compile"],
        cwd=root,
        env=plain | {"NUMBA_CACHE_DIR": str(scratch), "PYTHONPATH": search_path},
    )
    return sorted(scratch.rglob("*.nbc")) if done.returncode == 0 else []
