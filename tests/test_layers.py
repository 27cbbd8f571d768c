"""A folder of fcore imports only from the rows below its own."""

import re
from pathlib import Path

ROWS = [
    ["cli", "nx_backend"],
    ["solvers", "io", "plots"],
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
