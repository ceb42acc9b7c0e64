"""`Explanation` and `Figure`, which a `Division` returns, and which a notebook displays."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coshare.api.sources import Location
from coshare.causes import os_cause
from coshare.errors import CoshareError

if TYPE_CHECKING:
    from pandas import DataFrame

    from coshare.assessment.breakdown import Breakdown
    from coshare.reports.explanation import Presenter


@dataclass(frozen=True, repr=False)
class Figure:
    """A chart, which a notebook displays. The `plot` methods return one.

    Attributes
    ----------
    svg : str
        The chart, as an SVG document.
    """

    svg: str

    def __repr__(self) -> str:
        return "<Figure in SVG>"

    def _repr_svg_(self) -> str:
        return self.svg

    def save(self, path: Location) -> Path:
        """Write the chart as an SVG file, and return its path. Failing raises `CoshareError`."""
        file = Path(path)
        try:
            file.write_text(self.svg, encoding="utf-8")
        except OSError as error:
            raise CoshareError.coded(
                "assessment.cannot_save", file=file, reason=os_cause(error)
            ) from error
        return file


class Explanation:
    """Why a researcher or a department has its value. `Division.explain` returns one.

    Its lines add up: `alone`, plus the points of the `overlaps`, plus `others`, is `shapley`.
    Printing it shows them.
    """

    def __init__(self, explanation: "Breakdown", presenter: "Presenter") -> None:
        self._explanation, self._presenter = explanation, presenter

    def __repr__(self) -> str:
        return self._presenter.text(self._explanation)

    def _repr_html_(self) -> str:
        return self._presenter.brief(self._explanation)

    @property
    def shapley(self) -> float:
        """The Shapley value that is explained, or the run's estimate of it."""
        return self._explanation.value.shapley

    @property
    def alone(self) -> float:
        """The best score that the subject would have with nobody else."""
        return self._explanation.alone

    @property
    def overlaps(self) -> "DataFrame":
        """What the subject gains or loses by each colleague, or by each other department.

        The rows are indexed by id or name, the largest first. They have the `name`, the `points`,
        whether those are `exact` or else their `margin`, and the contested `publications`.
        """
        table = self.table
        return table[table["line"] == "overlap"].drop(columns="line").set_index("id")

    @property
    def others(self) -> float:
        """The rest of the value: pooled slots, everybody who is not named, and any error."""
        return self._explanation.others.points

    @property
    def exact(self) -> bool:
        """Whether no line is an estimate. Guessed grades may still move the lines."""
        return self._explanation.exact

    @property
    def table(self) -> "DataFrame":
        """Every line, and last their sum, as `coshare explain --format csv` prints them."""
        from pandas import DataFrame

        return DataFrame(self._explanation.rows())

    def to_dict(self) -> dict[str, Any]:
        """Return the lines and the value's intervals, as `coshare explain --format json` does."""
        return self._explanation.record()

    def plot(self) -> Figure:
        """Chart the lines as a waterfall, from `alone` to `shapley`."""
        return Figure(self._presenter.waterfall(self._explanation))

    def save(self, path: Location) -> Path:
        """Write the whole explanation as an HTML page, and return its path.

        Raises
        ------
        InputError
            If the path lies in a public report.
        CoshareError
            If the page cannot be written.
        """
        from coshare.reports.folder import write_confidential_page

        write_confidential_page(Path(path), self._presenter.page(self._explanation))
        return Path(path)
