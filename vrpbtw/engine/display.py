"""All that the library prints: a progress bar and the compilation notice, both on stderr."""

import contextlib
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any

from vrpbtw.engine.clock import Budget

_COMPILING = threading.Lock()


def is_wanted(progress: bool | None) -> bool:
    if progress is None:
        return sys.stderr is not None and sys.stderr.isatty()
    return progress


@contextlib.contextmanager
def progress_bar(label: str, is_shown: bool) -> Iterator[Callable[[float, str], None]]:
    """Gives a function that takes the share done and a remark."""
    if not is_shown:
        yield lambda share, remark: None
        return
    from tqdm import tqdm

    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    with tqdm(total=1.0, desc=label, bar_format=layout, leave=False, miniters=0) as bar:

        def show(share: float, remark: str) -> None:
            bar.set_postfix_str(remark, refresh=False)
            bar.update(min(share, 1.0) - bar.n)

        yield show


def compile_once(warm_up: Callable[[], None], what: str, budget: Budget, is_shown: bool) -> None:
    """Run `warm_up`, which calls each kernel. If it must compile, say so and stop the clock."""
    from numba.core import event

    from vrpbtw.kernels.compiling.cache_lock import WAITING

    class Notice(event.Listener):  # type: ignore[misc]
        has_compiled = False

        def on_start(self, _: Any) -> None:
            if is_shown and not self.has_compiled:
                print(_compilation_notice(what), file=sys.stderr, flush=True)
            self.has_compiled = True

        def on_end(self, _: Any) -> None:
            pass

    notice, began = Notice(), time.perf_counter()
    # The notice listens outside the lock too, to hear of another thread's compilation.
    with (
        event.install_listener("numba:compile", notice),
        event.install_listener(WAITING, notice),
        _COMPILING,
    ):
        warm_up()
    if notice.has_compiled:
        budget.refund(time.perf_counter() - began)


def _compilation_notice(what: str) -> str:
    import numba

    from vrpbtw.kernels.compiling.baseline import SHIPPED_NUMBA
    from vrpbtw.kernels.compiling.cache_folders import writable_folder

    how_often = (
        "this happens once"
        if writable_folder()
        else "every run will, unless NUMBA_CACHE_DIR names a writable folder"
    )
    notice = f"vrpbtw: compiling {what}, which can take a minute; {how_often}"
    if not SHIPPED_NUMBA.exists():
        return notice
    needed = SHIPPED_NUMBA.read_text(encoding="utf-8")
    misfit = (
        "does not fit this machine or setting"
        if needed == numba.__version__
        else f"needs Numba {needed}, not {numba.__version__}"
    )
    return f"{notice}\nvrpbtw: the compiled code that came with this install {misfit}"
