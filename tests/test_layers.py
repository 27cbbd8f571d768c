"""Imports point downwards and form no circle, and graphs are reached through their interface."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

from fcore import Graph, Network
from fcore.model.internals import GraphInternals, NetworkInternals

ROWS = [
    ["cli", "nx_backend"],
    ["records"],
    ["solvers", "io", "plots"],
    ["dispatch"],
    ["reductions"],
    ["algebraic", "combinatorial", "gsp", "certify"],
    ["modular"],
    ["model", "structures"],
]
ROW_OF = {folder: row for row, folders in enumerate(ROWS) for folder in folders}
PACKAGE = Path(__file__).parents[1] / "fcore"
IMPORT = re.compile(r"^\s*(?:from|c?import) fcore\.(\w+)|^include \"(?:\.\./)+(\w+)/", re.MULTILINE)


def imports():
    for path in PACKAGE.glob("*/**/*"):
        if path.suffix in (".py", ".pyi", ".pyx", ".pxd", ".pxi"):
            for match in IMPORT.finditer(path.read_text(encoding="utf-8")):
                yield path.relative_to(PACKAGE), match[1] or match[2]


def test_every_folder_has_a_row():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(ROW_OF)


def test_imports_point_downwards():
    found, bottom = list(imports()), len(ROWS) - 1
    wrong = [
        f"{path} imports {target}"
        for path, target in found
        if target != path.parts[0]
        and ROW_OF[target] <= ROW_OF[path.parts[0]]
        and ROW_OF[target] != bottom
    ]
    assert found
    assert wrong == []


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions and stubs count too. An extension's files are one module."""
    texts = {}
    for path in PACKAGE.rglob("*"):
        if path.suffix in (".py", ".pyi", ".pyx", ".pxd"):
            module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
            module = module.removesuffix(".__init__")
            texts[module] = texts.get(module, "") + path.read_text(encoding="utf-8")
    needs = {
        module: {
            f"{source}.{name}" if f"{source}.{name}" in texts else source
            for source, names in re.findall(r"(?m)^ *from (fcore\S*) c?import (\([^)]*|.*)", text)
            for name in re.findall(r"\w+", names)
        }
        for module, text in texts.items()
    }
    order = TopologicalSorter({module: used - {module} for module, used in needs.items()})
    assert list(order.static_order())


def test_other_folders_use_only_the_declared_internals():
    def members(*kinds):
        names = {name for kind in kinds for name in (*vars(kind), *kind.__annotations__)}
        return {name for name in names if re.match("_[a-z]", name)}

    declared = members(GraphInternals, NetworkInternals)
    reach = re.compile(r"\b\w*(?:[gG]raph|[nN]etwork)\.(_[a-z]\w*)")
    used = {
        name
        for path in PACKAGE.rglob("*.py")
        if path.relative_to(PACKAGE).parts[0] != "model"
        for name in reach.findall(path.read_text(encoding="utf-8"))
    }
    assert "_ends" in used
    assert used <= declared
    assert not members(Graph, Network) & declared
