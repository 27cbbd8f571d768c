"""One run of a command: read, solve, then write the answer, the summary and the picture."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property, partial
from typing import Any

import click

from fcore.cli.options import reading_choices
from fcore.cli.output import check_destination, csv_text, replacing, tell, write_text
from fcore.cli.result_file import document, json_text
from fcore.cli.task import Task
from fcore.io.graphs import parse_graph
from fcore.io.networks import parse_network
from fcore.io.settings import Settings
from fcore.io.subjects import Subjects, parse_subjects
from fcore.io.text.source import Source, load, within_memory
from fcore.model.errors import InfeasibleError, LimitError
from fcore.model.graph import Graph
from fcore.model.network import Network
from fcore.model.progress import Progress
from fcore.model.solution import Solution
from fcore.plots.canvas import image_format
from fcore.plots.subjects import plot_subjects

SECONDS_BEFORE_BAR = 0.5
STANDARD_OUTPUT = ("-", "/dev/stdout")


class Run:
    def __init__(self, command: str, given: dict[str, Any], *other_inputs: str | None) -> None:
        self.command, self.given = command, given
        self.settings = Settings(**reading_choices(given))
        self.subjects: Subjects | None = None  # if the graph is read with --points
        self.advice = ""  # for the case that there is no answer
        self.output: str | None = None if given["output"] in STANDARD_OUTPUT else given["output"]
        self.image: str | None = given["plot"]
        self.as_json = given["as_json"] or (self.output or "").lower().endswith(".json")

        inputs = [
            name
            for name in (given["file"], self.settings.against, *other_inputs)
            if name is not None
        ]
        if inputs.count("-") > 1:
            raise click.UsageError("only one file can be read from standard input")
        self.protect(inputs)
        if self.image is not None:
            try:
                image_format(self.image)
            except ImportError as error:
                raise click.UsageError(str(error)) from None

    def protect(self, inputs: list[str]) -> None:
        """Refuses outputs that cannot be written, or would replace an input or each other."""
        outputs = [name for name in (self.output, self.image) if name is not None]
        if len(set(map(os.path.realpath, outputs))) < len(outputs):
            raise click.UsageError("-o and --plot name the same file")
        for path in outputs:
            check_destination(path, inputs)

    @cached_property
    def source(self) -> Source:
        return load(self.given["file"], self.settings.encoding)

    def graph(self) -> Graph:
        with within_memory(self.given["file"]):
            if self.settings.points is None:
                return parse_graph(self.source, self.settings)
            against = self.settings.against
            others = [] if against is None else [load(against, self.settings.encoding)]
            self.subjects = parse_subjects([self.source, *others], self.settings)
            return self.subjects.graph

    def network(self) -> Network:
        with within_memory(self.given["file"]):
            return parse_network(self.source, self.settings)

    def solve(self, task: Task) -> None:
        vars(self).pop("source", None)  # frees the text
        task.proving = self.as_json
        options = {name: self.given[name] for name in ("method", "presolve", "time_limit")}
        try:
            with _progress_bar() as progress:
                result = task.solve(**options, progress=progress)
        except InfeasibleError as error:
            try:
                self.draw(task.plot_refusal, error)
            except LimitError as limit:
                tell(f"note: {limit}")
            if self.advice:
                error.args = (f"{error}; {self.advice}",)
            raise
        if self.as_json:
            text = json_text(document(self.command, self.settings, task, result))
        else:
            text = csv_text(task.table(result))
        write_text(text, self.output)
        for doubt in task.doubts(result):
            tell(f"note: {doubt}")
        tell(summary(task, result))
        self.draw_answer(task, result)

    def draw_answer(self, task: Task, result: Any) -> None:
        if self.subjects is None or not isinstance(result, Solution):
            return self.draw(task.plot, result)
        columns, values = self.subjects.columns, self.subjects.values
        self.draw(partial(plot_subjects, columns=columns, values=values), result)

    def draw(self, plot: Callable[[Any, str], None], result: Any) -> None:
        if self.image is not None:
            with replacing(self.image) as temporary:
                plot(result, temporary)


def summary(task: Task, result: Any) -> str:
    proof = f"within {result.error_bound:.2g} of the best" if result.error_bound else "optimal"
    return f"{task.question()}: {task.figures(result)}, proved {proof}"


@contextmanager
def _progress_bar() -> Iterator[Callable[[Progress], None] | None]:
    """On a terminal, a bar that appears once the work has taken a while, and goes when it ends."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    with ExitStack() as stack:
        bar: Any = None

        def show(report: Progress) -> None:
            nonlocal bar
            if report.seconds < SECONDS_BEFORE_BAR:
                return
            if bar is None:
                from tqdm import tqdm

                bar = stack.enter_context(tqdm(leave=False, bar_format="{desc}"))
            bar.total, bar.n = report.total or None, min(report.done, report.total)
            gauge = " {percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt}" if report.total else ""
            bar.bar_format = f"{{desc}}{gauge} [{report.seconds:.0f} s]"
            bar.set_description_str(report.stage)

        yield show
