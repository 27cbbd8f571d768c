"""Whatever is public stays so. public_interface.txt may gain lines and never lose one."""

import dataclasses
import inspect
import shutil
import subprocess
import sys
from functools import cached_property
from pathlib import Path

import fcore


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    plain = [p.replace(annotation=p.empty) for p in parameters if not p.name.startswith("_")]
    return str(inspect.Signature([p for p in plain if p.name != "self"]))


def members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("fcore")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith("_"))


def describe():
    for name in sorted(fcore.__all__):
        thing = getattr(fcore, name)
        yield name + (
            signature(thing) if inspect.isfunction(thing) or is_built_by_users(thing) else ""
        )
        for member in members(thing) if inspect.isclass(thing) else ():
            value = getattr(thing, member, None)
            is_method = inspect.isroutine(value) and not isinstance(value, cached_property)
            yield f"{name}.{member}{signature(value) if is_method else ''}"


def is_built_by_users(kind):
    return not dataclasses.is_dataclass(kind) and kind.__name__.endswith(
        ("Solver", "Graph", "Network")
    )


def test_public_names_and_signatures_are_the_recorded_ones():
    recorded = Path(__file__).with_name("public_interface.txt").read_text().splitlines()
    assert list(describe()) == recorded


def test_import_loads_no_heavy_package():
    heavy = ("scipy", "networkx", "matplotlib", "distributed", "tqdm", "click")
    code = f"import sys, fcore; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_an_unbuilt_source_tree_says_how_to_build_it(tmp_path):
    package = Path(fcore.__file__).parent
    shutil.copytree(package, tmp_path / "fcore", ignore=shutil.ignore_patterns("*.so"))
    # -S keeps an editable install from supplying the missing extensions.
    command = [sys.executable, "-S", "-c", "import fcore"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "pip install -e ." in result.stderr
