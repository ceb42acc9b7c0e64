"""Tell a column of grades from one that only has a similar header."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from coshare.assessment.grades.scale import Scale
from coshare.ingest.tables.cells import is_awaited


def is_mostly(cells: Iterable[str], fits: Callable[[str], bool]) -> bool:
    """Whether at least half of the cells that say something fit. The others are then slips."""
    counts = Counter(cell for cell in map(str.strip, cells) if not is_awaited(cell))
    return 2 * sum(count for cell, count in counts.items() if fits(cell)) >= max(counts.total(), 1)


def holds_awards(cells: Sequence[str], scale: Scale) -> bool:
    """Whether a column such as "Esito" holds classes. One of only 0 and 1 is a yes or no."""
    is_flag = set(map(str.strip, cells)) <= {"", "0", "1"}
    return not is_flag and is_mostly(cells, lambda cell: scale.place(cell) is not None)
