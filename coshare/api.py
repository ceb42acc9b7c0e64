"""The Python API: tables in, tables out. It needs no store and reads no configuration.

Heavy libraries load on first use, since the command line starts through this package.
"""

import logging
import warnings
from collections.abc import Mapping, Sequence
from functools import cached_property
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from coshare.errors import translated

if TYPE_CHECKING:
    from pandas import DataFrame

    from coshare.graph_store.results import Results
    from coshare.ingest.config import ReadOptions
    from coshare.ingest.delivery import Delivery

Location = str | PathLike[str]
Source: TypeAlias = "Location | Sequence[Location] | DataFrame | Mapping[str, DataFrame]"


class Division:
    """What `divide` returns. The tables have the columns of the exported files."""

    def __init__(self, results: "Results") -> None:
        self._results = results

    def __repr__(self) -> str:
        return f"<Division of {self.total:.10g} among {len(self._results.researchers)} researchers>"

    @property
    def total(self) -> float:
        """The institution's best score, which the Shapley values add up to."""
        return float(self.run["total"])

    @property
    def accuracy_met(self) -> bool:
        """False if some intervals, though valid, are wider than was asked for."""
        return self._results.run.accuracy_met

    @property
    def researchers(self) -> "DataFrame":
        """shapley.csv, indexed by id."""
        return self._tables["shapley"].set_index("id")

    @property
    def departments(self) -> "DataFrame":
        """department_scores.csv, indexed by department."""
        return self._tables["department_scores"].set_index("department")

    @property
    def committees(self) -> "DataFrame":
        """committee_scores.csv, indexed by committee."""
        return self._tables["committee_scores"].set_index("committee")

    @property
    def selection(self) -> "DataFrame":
        """selection.csv: what to submit, and under whose name."""
        return self._tables["selection"].copy()

    @property
    def reserves(self) -> "DataFrame":
        """reserves.csv: each department's best products that were left over."""
        return self._tables["reserves"].copy()

    @property
    def run(self) -> dict[str, Any]:
        """run.json."""
        from coshare.export.tables import run_record

        return run_record(self._results)

    def export(self, folder: Location, *formats: str) -> list[Path]:
        """Write the tables as "csv" (the default), "xlsx", "parquet" or "graphml"."""
        from coshare.export.folder import write_folder

        return write_folder(self._results, Path(folder), formats or ("csv",))

    def report(self, folder: Location, *, lang: str = "en", public: bool = False) -> Path:
        """Write the report's pages, and return the first. `public` keeps to aggregates."""
        from coshare.config import explicit_config
        from coshare.reports.site import write_reports

        options = explicit_config(report={"lang": lang, "public": public}).report
        return write_reports(self._results, Path(folder), options)

    @cached_property
    def _tables(self) -> Mapping[str, "DataFrame"]:
        from coshare.export.tables import result_tables

        return result_tables(self._results)


def divide(
    source: Source,
    *,
    rules: Location = "vqr-2011-2014",
    method: str = "auto",
    epsilon: float = 0.01,
    tolerance: float | None = None,
    delta: float = 0.01,
    seed: int = 0,
    workers: int | str | None = None,
    time_limit: float | None = None,
    columns: Mapping[str, str | Mapping[str, str]] | None = None,
    years: tuple[int, int] | None = None,
    estimate_scores: bool = False,
) -> Division:
    """Divide an institution's best score among its researchers.

    `source` is what `coshare run` takes, one flat DataFrame, or several by table. The
    other arguments mean what the flags of the same names do, and `columns` is the
    `[columns]` table. Bad input raises `InputError`, and doubtful input warns.

    >>> from pandas import DataFrame
    >>> rows = [("A", "P1", 1.0), ("B", "P1", 1.0), ("B", "P2", 0.4)]
    >>> flat = DataFrame(rows, columns=["researcher_id", "publication_id", "score"])
    >>> divide(flat).researchers["shapley"].to_dict()
    {'A': 0.5, 'B': 0.9}
    """
    from coshare.assessment.division import solve
    from coshare.config import explicit_config
    from coshare.ingest.config import ReadOptions
    from coshare.scheduler.workers import open_workers

    config = explicit_config(
        rules=fspath(rules), method=method, epsilon=epsilon, tolerance=tolerance, delta=delta,
        seed=seed, workers=workers, time_limit=time_limit, columns=columns,
        warehouse={"years": years, "estimate_scores": estimate_scores},
    )  # fmt: skip
    settings = config.settings()
    delivery = _read(source, ReadOptions(settings.rules, config.columns, config.warehouse))
    dataset = delivery.dataset()
    for note in delivery.notes:
        warnings.warn(note, stacklevel=2)
    with translated(), open_workers(config.workers) as pool:
        return Division(solve(dataset, settings, pool, _Log()).results)


def _read(source: Source, options: "ReadOptions") -> "Delivery":
    from pandas import DataFrame

    from coshare.ingest.reading import read, read_frames

    if isinstance(source, DataFrame):
        return read_frames({"flat": source}, options)
    if isinstance(source, Mapping):
        return read_frames(source, options)
    locations = [source] if isinstance(source, str | PathLike) else source
    return read([fspath(location) for location in locations], options)


class _Log:
    """A library draws no progress bar. Its notices go to the logger `coshare`."""

    def progress(self, stage: str, fraction: float) -> None:
        pass

    def notice(self, message: str) -> None:
        logging.getLogger("coshare").warning("%s", message)
