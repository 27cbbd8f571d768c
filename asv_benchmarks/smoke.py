"""Calls every benchmark once at a tiny size, in one process, so that none can rot unseen."""

import importlib
import inspect
import itertools
import os
import pkgutil
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

KINDS = ("time_", "peakmem_", "track_")


def parameter_sets(kind):
    """As in asv, `params` is one list of values, or a list of such lists."""
    params = getattr(kind, "params", ())
    if params and len(getattr(kind, "param_names", ())) <= 1 and len(params) > 1:
        params = [params]
    return itertools.product(*params)


def run(kind):
    methods = [name for name in dir(kind) if name.startswith(KINDS)]
    cached = (kind().setup_cache(),) if hasattr(kind, "setup_cache") else ()
    for chosen in parameter_sets(kind) if methods else ():
        benchmark, parameters = kind(), cached + chosen
        try:
            getattr(benchmark, "setup", lambda *_: None)(*parameters)
        except NotImplementedError:  # asv's way to skip
            continue
        for name in methods:
            getattr(benchmark, name)(*parameters)
        getattr(benchmark, "teardown", lambda *_: None)(*parameters)


def main():
    os.environ["FCORE_QUICK"] = "1"
    for found in pkgutil.iter_modules([str(Path(__file__).with_name("benchmarks"))]):
        module, start = importlib.import_module(f"benchmarks.{found.name}"), perf_counter()
        for _, kind in inspect.getmembers(module, inspect.isclass):
            if kind.__module__ == module.__name__:
                run(kind)
        print(f"{found.name:16} {perf_counter() - start:5.1f} s", flush=True)


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:  # for the files that benchmarks write
        os.chdir(scratch)
        main()
