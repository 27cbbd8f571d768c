"""``fcore verify``: checks a saved result against its input, without solving."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import click

from fcore.cli import options
from fcore.cli.factor_task import FactorTask
from fcore.cli.flow_task import FlowTask
from fcore.cli.output import tell, write_text
from fcore.cli.path_task import PathTask
from fcore.cli.result_file import json_text, lowest_format, read_document
from fcore.cli.run import Run, summary
from fcore.cli.task import Record, Task
from fcore.cli.tour_task import TourTask
from fcore.io.settings import SUBJECT_OPTIONS, Settings
from fcore.io.text.labels import WHOLE_LABELS
from fcore.model.errors import CertificateError, InputError, LimitError
from fcore.records.entries import entry

FACTOR_ENTRIES = {"objective", "size", "degree", "repeat"}
# For each command, its task and the entries that its problem always has.
TASKS: dict[str, tuple[Any, set[str]]] = {
    "match": (FactorTask, FACTOR_ENTRIES),
    "factor": (FactorTask, FACTOR_ENTRIES),
    "assign": (FactorTask, {"objective", "size", "left", "right"}),
    "paths": (PathTask, {"source", "to"}),
    "postman": (TourTask, {"start"}),
    "flow": (FlowTask, {"source", "sink", "amount", "supply", "from_file"}),
}


@click.command()
@click.argument("file")
@click.argument("result")
@options.writing
@options.reading
@options.undirected
@options.subjects
@options.sides
def verify(result: str, **given: Any) -> None:
    """Check a saved result against its input, without solving.

    RESULT is what another command wrote with --json. FILE is read with the options that RESULT
    records, unless others are given. The problem that was checked is printed: see that it is the
    one you mean.

    \b
    Example:
      fcore match players.csv --max -o result.json
      fcore verify players.csv result.json
    """
    # The options for subjects make sense only together with those of the result.
    of_subjects = {name: given[name] for name in SUBJECT_OPTIONS if given[name] is not None}
    run = Run("verify", given | dict.fromkeys(SUBJECT_OPTIONS), result, given["against"])
    record = read_document(result)
    with _untrusted():
        command, problem = entry(record, "command", str), entry(record, "problem", dict)
        kind = _task_kind(command, problem)
        overrides = options.changed(run.settings) | of_subjects
        run.settings = _settings(entry(record, "input", dict), overrides)
        if command == "assign" and run.settings.bipartite is not True:
            raise CertificateError("the input of an assignment must be read as bipartite")
        if problem.get("directed") and run.settings.directions != "keep":
            raise CertificateError("the input of a directed tour must be read with every arc kept")
    if (against := run.settings.against) is not None and given["against"] is None:
        if not os.path.isfile(against):
            raise InputError(f"the result names the file {against!r}; give --against to find it")
        run.protect([against])

    def checked() -> tuple[Task, Any]:
        subject = run.network() if kind is FlowTask else run.graph()
        with _untrusted():
            task = kind(subject, {**kind.later_entries, **problem})
            return task, _restored(task, record)

    try:
        task, answer = checked()
    except CertificateError as error:
        # Version 0.1.0 kept a label such as 2.0 as text, and numbered the vertices accordingly.
        if record["format"] != 1 or WHOLE_LABELS not in run.source.choices:
            raise
        run.settings = replace(run.settings, as_typed=True)
        try:
            task, answer = checked()
        except CertificateError:
            raise error from None

    verdict, chosen = summary(task, answer), options.changed(run.settings)
    if shown := [f"{name}={value!r}" for name, value in chosen.items() if name != "bipartite"]:
        verdict += f" (read with {', '.join(shown)})"
        if run.as_json:
            tell(f"verified: {verdict}")
    figures: Record = {name: record[name] for name in ("weight", "value", "cost") if name in record}
    report: Record = {"format": record["format"], "verified": True, "problem": problem, **figures}
    write_text(json_text(report) if run.as_json else f"verified: {verdict}\n", run.output)
    run.draw_answer(task, answer)


@contextmanager
def _untrusted() -> Iterator[None]:
    """Arguments that come from the result are not the user's fault, but the result's."""
    try:
        yield
    except (InputError, LimitError) as error:
        raise CertificateError(f"the result does not fit this input: {error}") from None


def _task_kind(command: str, problem: Record) -> Any:
    if command not in TASKS:
        raise CertificateError(f"there is no command {command!r}")
    kind, entries = TASKS[command]
    if problem.keys() - kind.later_entries.keys() != entries:
        raise CertificateError(f"a problem of {command} has the entries {sorted(entries)}")
    matchings = [{"low": low, "high": 1} for low in (0, 1)]
    if command == "match" and (problem["degree"] not in matchings or problem["repeat"]):
        raise CertificateError("the problem is not a matching")
    return kind


def _settings(recorded: Record, overrides: Record) -> Settings:
    try:
        return Settings(**{**entry(recorded, "options", dict), **overrides})
    except TypeError:
        raise CertificateError("the result has unknown options for reading its input") from None


def _restored(task: Task, record: Record) -> Any:
    """The proved result, of which every entry of the record must be a true account."""
    for name, count in task.counts.items():
        if (claimed := entry(record["input"], name, int)) != count:
            raise CertificateError(f"the result is for {claimed} {name}, but the input has {count}")
    if not _same(record["problem"], task.stated_problem()):
        raise CertificateError("the input poses another problem than the one in the result")
    if entry(record, "method", str) not in ("combinatorial", "algebraic"):
        raise CertificateError(f"there is no method {record['method']!r}")
    answer = task.restore(record)
    expected = task.record(answer)
    for name, value in expected.items():
        if name not in record or not _same(record[name], value):
            raise CertificateError(f"the entry {name!r} is not what the certificate proves")
    if unproved := set(record) - set(expected) - {"format", "command", "input", "problem"}:
        raise CertificateError(f"the entry {min(unproved)!r} is no part of a result")
    if record["format"] != (
        lowest := lowest_format(record["input"]["options"], task, answer, expected)
    ):
        raise CertificateError(f"this is a result of format {lowest}, not {record['format']}")
    return answer


def _same(claimed: Any, true: Any) -> bool:
    """Equality, under which 2.0 is 2 as in JSON, but true is not 1."""
    if claimed != true:
        return False
    if isinstance(true, dict):
        return all(_same(claimed[name], value) for name, value in true.items())
    if isinstance(true, list):
        return repr(claimed) == repr(true) or all(map(_same, claimed, true))
    return isinstance(claimed, bool) == isinstance(true, bool)
