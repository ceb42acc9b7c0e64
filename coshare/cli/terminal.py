"""What a run shows in the terminal: progress while it works, and a summary at the end."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from coshare.analytics.runtime.progress import Observer
from coshare.assessment.selection.wording import sentence
from coshare.graph_store.results import Results


class _Bar:
    def __init__(self, display: Progress) -> None:
        self._display, self._task = display, display.add_task("Starting", total=1.0, left="")

    def progress(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        left = (
            "" if seconds_left is None else f"about {timedelta(seconds=round(seconds_left))} left"
        )
        self._display.update(self._task, description=stage, completed=fraction, left=left)

    def notice(self, message: str) -> None:
        self._display.console.print(message, markup=False, highlight=False, soft_wrap=True)


@contextmanager
def terminal_observer() -> Iterator[Observer]:
    """Notices on standard error, under a progress bar if that is a terminal."""
    console = Console(stderr=True)
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn()
    with Progress(
        *columns,
        TimeElapsedColumn(),
        TextColumn("{task.fields[left]}"),
        console=console,
        transient=True,
        disable=not console.is_terminal,
        redirect_stdout=False,
    ) as display:
        yield _Bar(display)


def funnel(results: Results) -> Iterator[str]:
    """What is left to solve after each step of preprocessing."""
    header = "researchers", "publications", "authorships", "components", "largest"
    yield f"{'Left after':<22}" + "".join(f"{title:>14}" for title in header)
    for step in results.run.steps:
        counts = step.researchers, step.publications, step.authorships, step.components
        cells = "".join(f"{count:>14,}" for count in (*counts, step.largest_component))
        yield f"{step.name:<22}{cells}"


def summary(results: Results) -> Iterator[str]:
    """The total, how the values were obtained, and what is and is not guaranteed."""
    run, people = results.run, results.researchers.values()
    methods = Counter(person.method for person in people)
    yield f"Run {run.id}: a total score of {run.total:,.10g} among {len(people):,} researchers."
    if run.submitted_total is not None and not math.isclose(run.submitted_total, run.total or 0):
        yield f"The selection, with the office's decisions, scores {run.submitted_total:,.10g}."
    yield (
        f"Values: {methods['exact']:,} exact, {methods['bounded']:,} bounded, "
        f"{methods['sampled']:,} sampled."
    )
    if marginals := run.work.get("marginals"):
        saved = run.work["marginals_by_shortcut"]
        yield (
            f"{saved:,} of {marginals:,} marginal contributions ({saved / marginals:.0%}) needed "
            "no search, because none of that person's co-authors had come before."
        )
    if methods["exact"] < len(people):
        values = [person.value for person in people]
        proven = max(value.upper - value.lower for value in values)
        yield f"The widest proven interval spans about {proven:.2g} points."
    if methods["sampled"]:
        likely = max(value.ci_upper - value.ci_lower for value in values)
        yield (
            f"The widest confidence interval spans about {likely:.2g}; "
            f"all hold together with probability {1 - run.settings['delta']:.10g}."
        )
    if not run.accuracy_met:
        yield "The accuracy asked for was NOT met. The intervals are valid, but wider."
    if any(item.score_estimated for item in results.dataset.publications.values()):
        yield "Some scores were estimated from citations, so all of these are estimates."
    for note in results.advice.notes if results.advice else ():
        yield sentence(note, results.dataset)
