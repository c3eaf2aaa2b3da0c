import os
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
