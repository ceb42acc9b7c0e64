"""What one run leaves for the next, filed under a digest of the game that it is about.

The entries are the exact values of each large piece, and the bounds and the samples of each open
part. A run reuses whatever it finds, and works on only if its accuracy is not yet met. Exact values
then equal those of a fresh run. Others keep their guarantee, but may differ within it.
"""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any

import numpy as np
from numpy.typing import NDArray

CHECKPOINT_SECONDS = 30.0

Arrays = Sequence[NDArray[Any]]


@dataclass
class SolutionCache:
    """The arrays that an earlier run has left, and those that this run leaves, by digest."""

    earlier: Mapping[str, bytes] = field(default_factory=dict)
    kept: dict[str, bytes] = field(default_factory=dict)
    """The entries to hand to the next run: all that this run needed, and nothing else."""
    reused: int = 0
    """How many entries of the earlier run this one has found a use for."""
    checkpoint: Callable[[dict[str, bytes]], None] | None = None
    """A function that saves the entries, called every half minute and on an interruption."""
    clock: Callable[[], float] = time.monotonic
    _live: dict[bytes, Callable[[], Arrays]] = field(default_factory=dict, init=False)
    _saved_at: float = field(init=False)

    def __post_init__(self) -> None:
        self._saved_at = self.clock()

    def recall(self, key: bytes) -> list[NDArray[Any]] | None:
        """The arrays that the earlier run left under a key, or None."""
        packed = self.earlier.get(key.hex())
        if packed is None:
            return None
        self.reused += 1
        stream, arrays = BytesIO(packed), []
        while stream.tell() < len(packed):
            arrays.append(np.load(stream, allow_pickle=False))
        return arrays

    def keep(self, key: bytes, arrays: Arrays) -> None:
        """Leave these arrays for the next run."""
        stream = BytesIO()
        for array in arrays:
            np.save(stream, array, allow_pickle=False)
        self.kept[key.hex()] = stream.getvalue()

    def follow(self, key: bytes, state: Callable[[], Arrays]) -> None:
        """Keep whatever `state` returns at each checkpoint, and when `saved_on_failure` ends."""
        self._live[key] = state

    def save_if_due(self) -> None:
        """Make a checkpoint, if the last one is CHECKPOINT_SECONDS old."""
        if self.checkpoint and self.clock() - self._saved_at >= CHECKPOINT_SECONDS:
            self._save()

    @contextmanager
    def saved_on_failure(self) -> Iterator[None]:
        """Make a last checkpoint if anything stops the work, be it an error or an interrupt."""
        try:
            yield
        except BaseException:
            with suppress(Exception):  # the store may be what failed, and that is the news
                self._save()
            raise
        self._keep_live()
        self._live.clear()

    def _keep_live(self) -> None:
        for key, state in self._live.items():
            self.keep(key, state())

    def _save(self) -> None:
        self._keep_live()
        if self.checkpoint and self.kept:
            self.checkpoint({**self.earlier, **self.kept})
        self._saved_at = self.clock()
