"""Who is told how the work is going."""

from typing import Protocol


class Observer(Protocol):
    """Called from the thread that solves, several times a second. Raising stops the work."""

    def progress(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        """`fraction` is of this stage. `seconds_left` is None until the pace has been measured."""

    def notice(self, message: str) -> None: ...


class _Silent:
    def progress(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        pass

    def notice(self, message: str) -> None:
        pass


SILENT: Observer = _Silent()
