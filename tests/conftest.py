import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def data():
    """The folder of public data files, which the project does not ship."""
    folder = os.environ.get("FCORE_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("FCORE_DATA does not name the folder of public data")
    return Path(folder)
