"""Explanations and charts that show themselves in a notebook."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coshare.api.sources import Location
from coshare.causes import os_cause
from coshare.errors import CoshareError

if TYPE_CHECKING:
    from pandas import DataFrame

    from coshare.assessment import waterfall
    from coshare.reports.explanation import Presenter


@dataclass(frozen=True, repr=False)
class Figure:
    """A chart."""

    svg: str

    def __repr__(self) -> str:
        return "<Figure in SVG>"

    def _repr_svg_(self) -> str:
        return self.svg

    def save(self, path: Location) -> Path:
        """Write it as an SVG file."""
        file = Path(path)
        try:
            file.write_text(self.svg, encoding="utf-8")
        except OSError as error:
            raise CoshareError.coded(
                "assessment.cannot_save", file=file, reason=os_cause(error)
            ) from error
        return file


class Explanation:
    """Why a researcher or a department has its value: `alone`, the `overlaps` and `others`."""

    def __init__(self, explanation: "waterfall.Breakdown", presenter: "Presenter") -> None:
        self._explanation, self._presenter = explanation, presenter

    def __repr__(self) -> str:
        return self._presenter.text(self._explanation)

    def _repr_html_(self) -> str:
        return self._presenter.brief(self._explanation)

    @property
    def shapley(self) -> float:
        return self._explanation.value.shapley

    @property
    def alone(self) -> float:
        """The best score with nobody else."""
        return self._explanation.alone

    @property
    def overlaps(self) -> "DataFrame":
        """A row for each colleague, indexed by id, or for each other department."""
        table = self.table
        return table[table["line"] == "overlap"].drop(columns="line").set_index("id")

    @property
    def others(self) -> float:
        """What remains of the value after `alone` and the `overlaps`."""
        return self._explanation.others.points

    @property
    def exact(self) -> bool:
        return self._explanation.exact

    @property
    def table(self) -> "DataFrame":
        """Every line, as `coshare explain --format csv` prints them."""
        from pandas import DataFrame

        return DataFrame(self._explanation.rows())

    def to_dict(self) -> dict[str, Any]:
        """What `coshare explain --format json` prints."""
        return self._explanation.record()

    def plot(self) -> Figure:
        """The waterfall."""
        return Figure(self._presenter.waterfall(self._explanation))

    def save(self, path: Location) -> Path:
        """Write the whole page, as HTML."""
        from coshare.reports.folder import write_confidential_page

        write_confidential_page(Path(path), self._presenter.page(self._explanation))
        return Path(path)
