import os
import signal
from pathlib import Path

import pytest


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_is_heard():
    """A process started in the background ignores SIGINT, which the tests of Ctrl-C send."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(scope="session")
def data():
    """The folder of public data files, which the project does not ship."""
    folder = os.environ.get("FCORE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("FCORE_DATA does not name the folder of public data")
    return Path(folder)
