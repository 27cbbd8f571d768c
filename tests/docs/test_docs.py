"""Runs the examples, and the code blocks of the README and the manual.

A page runs in a scratch folder that holds a copy of examples/.
- ``python`` blocks run in order in one namespace; one with ``>>>`` is a doctest.
- In ``console`` blocks, each ``$`` line is run: ``fcore``, ``cat`` or ``python SCRIPT``. The lines
  under it must be in its output in that order, where ``...`` stands for anything. It must exit
  with 0, or as a comment such as ``# exit 1`` says.
- ``<!-- file: NAME -->`` above a block of any kind saves it as that file.
"""

import contextlib
import doctest
import io
import re
import runpy
import shutil
import textwrap
from pathlib import Path
from unittest import mock

import pytest
from support.files import EXAMPLES, ROOT, fcore

from fcore import __all__ as PUBLIC_NAMES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(
    r"(?:<!-- file: (?P<file>\S+) -->\s*?)?"
    r"^(?P<indent> *)```(?P<kind>[\w{}-]*)\n(?P<code>.*?)^(?P=indent)```",
    re.MULTILINE | re.DOTALL,
)
PRINTED = {
    "chair": "Eva drops out: 3 reviews change hands",
    "convex_flow": "cost 3770",
    "cross_department_pairs": "[0, 2, 3, 4, 5, 6]",
    "neighbours": "3-factor: degrees 3 to 3",
    "postman": "16.5 km",
    "reviewers": "total score 9.1",
    "study": "with fine balance",
    "swiss_round": "Gus has the bye",
}


def printed_by(script, *arguments, status=0):
    output, ended = io.StringIO(), 0
    with (
        contextlib.redirect_stdout(output),
        contextlib.redirect_stderr(output),
        mock.patch("sys.argv", [str(script), *arguments]),
    ):
        try:
            runpy.run_path(str(script), run_name="__main__")
        except SystemExit as stop:
            ended = stop.code or 0
    assert ended == status, output.getvalue()
    return output.getvalue()


def run_python(code, namespace, page, line):
    if ">>>" not in code:
        exec(compile("\n" * line + code, str(page), "exec"), namespace)
        return
    test = doctest.DocTestParser().get_doctest(code, namespace, page.name, str(page), line)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, clear_globs=False).failed
    namespace.update(test.globs)


def output_of(command):
    command, _, status = command.partition("# exit ")
    program, _, arguments = command.strip().partition(" ")
    if program == "cat":
        return Path(arguments).read_text("utf-8")
    if program == "python":
        return printed_by(*arguments.split(), status=int(status or 0))
    assert program == "fcore", f"cannot run {command!r}; a block that is only shown is marked sh"
    result = fcore(arguments)
    assert result.exit_code == int(status or 0), result.stderr
    return result.stdout + result.stderr


def run_console(code):
    for session in re.split(r"^\$ ", code, flags=re.MULTILINE)[1:]:
        command, *expected = session.splitlines()
        output = output_of(command)
        lines = iter(output.splitlines())
        for line in (line.strip() for line in expected if line.strip() not in ("", "...")):
            pattern = ".*".join(map(re.escape, line.split("...")))
            assert any(re.fullmatch(pattern, found.strip()) for found in lines), (line, output)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_page(page, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    text, namespace = page.read_text("utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        code = textwrap.dedent(block["code"])
        if block["file"]:
            Path(block["file"]).write_text(code, "utf-8")
        elif block["kind"] in ("python", "pycon"):
            run_python(code, namespace, page, text.count("\n", 0, block.start("code")))
        elif block["kind"] == "console":
            run_console(code)
    for target in re.findall(r"\]\((?!\w+:)([^)#\s]+)", BLOCK.sub("", text)):
        assert (page.parent / target).exists(), f"the link to {target} is broken"


def test_the_reference_lists_every_public_name():
    listed = re.findall(r"^   (\w+)$", (ROOT / "docs" / "reference.md").read_text("utf-8"), re.M)
    assert sorted(listed) == sorted(PUBLIC_NAMES)


def test_the_pages_that_the_source_names_exist():
    named = {
        page
        for folder in ("fcore", "asv_benchmarks/benchmarks")
        for source in (ROOT / folder).rglob("*.p[xy]*")
        if source.suffix != ".pyc"
        for page in re.findall(r"docs/[\w/-]+\.md", source.read_text("utf-8"))
    }
    assert named
    assert not [page for page in named if not (ROOT / page).exists()]


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda script: script.name)
def test_example(script):
    assert PRINTED[script.stem] in printed_by(script)


@pytest.mark.parametrize("name", ["overview", "speed"])
def test_each_picture_can_be_drawn_again(name, tmp_path):
    pytest.importorskip("matplotlib")
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    folder = tmp_path / "docs" / "images"
    folder.mkdir(parents=True)
    shutil.copy(ROOT / "docs" / "performance.md", folder.parent)
    printed_by(shutil.copy(ROOT / "docs" / "images" / f"{name}.py", folder))
    assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
