"""A pytest plugin for networkx's own tests: counts the calls that fcore answers or declines."""

import functools
import json
import os
from collections import Counter
from pathlib import Path

from _fcore_info import get_info
from fcore import nx_backend

calls = Counter()


def counted(function):
    @functools.wraps(function)
    def call(*arguments, **options):
        name = function.__name__
        try:
            return function(*arguments, **options)
        except NotImplementedError:
            name = "declined"
            raise
        finally:
            calls[name] += 1

    return call


def pytest_sessionstart():
    for name in get_info()["functions"]:
        setattr(nx_backend, name, counted(getattr(nx_backend, name)))


def pytest_sessionfinish():
    Path(os.environ["FCORE_CALL_COUNTS"]).write_text(json.dumps(calls))
