"""What one run leaves for the next, filed under a digest of the game that it is about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from io import BytesIO
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass
class SolutionCache:
    earlier: Mapping[str, bytes] = field(default_factory=dict)
    kept: dict[str, bytes] = field(default_factory=dict)
    """All that this run needed, and nothing else."""
    reused: int = 0

    def recall(self, key: bytes) -> list[NDArray[Any]] | None:
        packed = self.earlier.get(key.hex())
        if packed is None:
            return None
        self.reused += 1
        stream, arrays = BytesIO(packed), []
        while stream.tell() < len(packed):
            arrays.append(np.load(stream, allow_pickle=False))
        return arrays

    def keep(self, key: bytes, arrays: Sequence[NDArray[Any]]) -> None:
        stream = BytesIO()
        for array in arrays:
            np.save(stream, array, allow_pickle=False)
        self.kept[key.hex()] = stream.getvalue()
