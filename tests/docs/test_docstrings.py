"""Every public name has a numpydoc docstring that fits its signature, and its examples run."""

import doctest
import inspect
import re
from functools import cached_property

import pytest

import fcore

SECTIONS = [
    "Parameters",
    "Attributes",
    "Returns",
    "Raises",
    "See Also",
    "Notes",
    "References",
    "Examples",
]
NEVER_RAISE = {"at_least", "at_most", "between"}
# Labels are of whatever type the caller gave.
LABELS = {"GspNode.vertex", "Network.sink", "Network.source"}


def own_bases(kind):
    return [base for base in kind.__mro__ if base.__module__.startswith("fcore")]


def public_things():
    """Classes, functions, methods and properties by name; what is inherited comes only once."""
    things = {}
    for name in fcore.__all__:
        things[name] = thing = getattr(fcore, name)
        for base in own_bases(thing) if inspect.isclass(thing) else ():
            for member in vars(base):
                value = getattr(base, member)
                if not member.startswith("_") and (
                    inspect.isfunction(value) or isinstance(value, property | cached_property)
                ):
                    things[f"{base.__name__}.{member}"] = value
    return things


THINGS = public_things()


def sections_of(thing):
    parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(thing.__doc__))
    return dict(zip(parts[1::2], parts[2::2], strict=True))


def entries(section):
    """The names in a section, each of which must have a description under it."""
    terms = re.findall(r"(?m)^(\S.*)\n    \S", section)
    return {name.lstrip("*") for term in terms for name in term.split(" : ")[0].split(", ")}


def fields_of(kind):
    fields = {}
    for base in own_bases(kind):
        fields |= inspect.get_annotations(base)
    return {name: hint for name, hint in fields.items() if not name.startswith("_")}


def is_called_by_users(name):
    return inspect.isfunction(THINGS[name]) or name.endswith(("Solver", "Graph", "Network"))


def parameters_of(thing):
    return {name: p for name, p in inspect.signature(thing).parameters.items() if name != "self"}


@pytest.mark.parametrize("name", THINGS)
def test_docstring_has_its_sections(name):
    thing = THINGS[name]
    assert thing.__doc__, "there is no docstring"
    assert "\n" not in thing.__doc__.strip().split("\n\n")[0], "the summary is one line"
    if not callable(thing):
        return
    sections = sections_of(thing)
    assert list(sections) == [title for title in SECTIONS if title in sections]
    assert ">>>" in sections.get("Examples", "")
    if is_called_by_users(name):
        parameters = parameters_of(thing)
        assert entries(sections.get("Parameters", "")) == set(parameters)
        assert "Raises" in sections or not parameters or name in NEVER_RAISE
    if inspect.isclass(thing):
        assert entries(sections.get("Attributes", "")) >= set(fields_of(thing))
        assert "References" in sections or not name.endswith("Solver")
    else:
        assert ("Returns" in sections) == (thing.__annotations__["return"] != "None")


@pytest.mark.parametrize("name", [name for name, thing in THINGS.items() if callable(thing)])
def test_examples_run(name, tmp_path, monkeypatch):
    """Each starts with no names, as it does for a reader who pastes it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")
    test = doctest.DocTestParser().get_doctest(THINGS[name].__doc__, {}, name, name, 0)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert result.attempted and not result.failed


def test_nothing_public_is_typed_any():
    hints = {}
    for name, thing in THINGS.items():
        if inspect.isclass(thing):
            hints |= {f"{name}.{field}": hint for field, hint in fields_of(thing).items()}
        else:
            hints[name] = getattr(thing, "fget", thing).__annotations__["return"]
        if is_called_by_users(name):
            named = (p for p in parameters_of(thing).values() if p.kind != p.VAR_KEYWORD)
            hints |= {f"{name}({p.name})": p.annotation for p in named}
    assert {name for name, hint in hints.items() if hint == "Any"} == LABELS
