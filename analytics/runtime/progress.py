"""The observer that is told how the work is going, and a silent one for a default."""

from typing import Protocol


class Observer(Protocol):
    """A receiver of the solver's progress and notices.

    It is called from the thread that solves, several times a second. Raising stops the work.
    """

    def progress(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        """Hear what fraction of a stage is done, and the time left once that can be forecast."""

    def notice(self, message: str) -> None:
        """Hear a sentence for the user. A `Message` can be worded in the user's language."""


class _Silent:
    def progress(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        pass

    def notice(self, message: str) -> None:
        pass


SILENT: Observer = _Silent()
