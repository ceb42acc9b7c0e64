"""The progress bar and the notices that a command shows while it computes."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from coshare.analytics.runtime.progress import Observer
from coshare.cli.printing import is_news, language, words
from coshare.messages import worded
from coshare.text import one_line


class _Bar:
    """An `Observer` that draws a progress bar, and prints notices above it."""

    def __init__(self, display: Progress) -> None:
        self._display = display
        self._task = display.add_task(words("cli.progress.starting"), total=1.0, left="")

    def progress(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        left = ""
        if seconds_left is not None:
            left = words("cli.progress.left", time=timedelta(seconds=round(seconds_left)))
        title = worded(stage, language())
        self._display.update(self._task, description=title, completed=fraction, left=left)

    def notice(self, message: str) -> None:
        if is_news(message):
            text = one_line(worded(message, language()))
            self._display.console.print(text, markup=False, highlight=False, soft_wrap=True)


@contextmanager
def terminal_observer() -> Iterator[Observer]:
    """An observer that prints notices on standard error, with a progress bar on a terminal."""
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
