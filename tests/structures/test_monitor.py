import pickle
from concurrent.futures import CancelledError

import pytest

from fcore import TimeLimitError
from fcore.structures.monitor import Monitor


def test_time_limit_says_how_far_the_solve_came():
    with pytest.raises(TimeLimitError, match="lifting, 0 of 7") as caught:
        Monitor(0).begin("lifting", 7)
    assert pickle.loads(pickle.dumps(caught.value)).progress.total == 7


def test_first_stage_is_reported():
    reports = []
    Monitor(None, reports.append).begin("pricing", 3)
    assert [report[:3] for report in reports] == [("pricing", 0, 3)]


def test_cancel_reaches_workers():
    monitor = Monitor()
    worker = monitor.worker().worker()
    worker.check()
    monitor.cancel()
    with pytest.raises(CancelledError):
        worker.check()
