import os
import signal
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public instances; the tests that need it skip without it."""
    beside_checkout = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("VRPBTW_DATA", beside_checkout))
    if not folder.is_dir():
        pytest.skip("the public instances are absent; set VRPBTW_DATA to their folder")
    return folder


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).with_name("samples")


@pytest.fixture
def ctrl_c():
    """A process that a shell started in the background ignores SIGINT."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def edited(samples, tmp_path):
    """Writes a sample with each `old` replaced by its `new`, and gives the path."""

    def edit(name, *replacements, encoding="utf-8"):
        text = (samples / name).read_text(encoding="utf-8")
        for old, new in replacements:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return edit
