"""`divide` and `open_results`: the Shapley values."""

import logging
import warnings
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from os import fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coshare.api.explanation import Explanation, Figure
from coshare.api.selection import shown_total
from coshare.api.sources import Location, Source, Table, read_source
from coshare.errors import InputError, translated
from coshare.messages import Message

if TYPE_CHECKING:
    from pandas import DataFrame

    from coshare.assessment.explanation import Explainer
    from coshare.assessment.profile import Profile
    from coshare.assessment.trends import Trends
    from coshare.graph_store.results import Results
    from coshare.graph_store.selection import Forecast
    from coshare.reports.explanation import Presenter
    from coshare.reports.options import ReportOptions


class Division:
    """What `divide` and `open_results` return. The tables have the exported files' columns."""

    def __init__(
        self,
        results: "Results",
        solutions: Mapping[str, bytes] | None = None,
        profile: "Profile | None" = None,
        trends: "Trends | None" = None,
    ) -> None:
        self._trends = trends
        self._results, self._solutions, self._profile = results, solutions or {}, profile

    def __repr__(self) -> str:
        total = shown_total(self.total, self.forecast)
        return f"<Division of {total} among {len(self._results.researchers)} researchers>"

    def _repr_html_(self) -> str:
        return self._presenter("en").summary()

    @property
    def total(self) -> float:
        """The institution's best score, which the Shapley values add up to."""
        return float(self.run["total"])

    @property
    def submitted_total(self) -> float:
        """The selection's score, which pins and exclusions may keep below `total`."""
        return float(self.run["submitted_total"])

    @property
    def forecast(self) -> "Forecast | None":
        """What the panel may award to the selection, or under `filed_only` to the filed list.

        None for a run of release 2. The departments' are among the `tables`.
        """
        return self._results.run.forecast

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
    def tables(self) -> dict[str, "DataFrame"]:
        """Every table that `export` writes, by the name of its file."""
        return {name: table.copy() for name, table in self._tables.items()}

    @property
    def run(self) -> dict[str, Any]:
        """run.json."""
        from coshare.export.tables import run_record

        return run_record(self._results)

    def plot(self, *, lang: str = "en") -> Figure:
        """Each department's Shapley value and official score, per expected product."""
        return Figure(self._presenter(lang).departments())

    def explain(self, subject: str, *, department: bool = False, lang: str = "en") -> Explanation:
        """Why a researcher, given by id, or a department, given by name, has its value."""
        from coshare.assessment.explanation import identify

        kind = identify(self._results, subject, "department" if department else None)
        return Explanation(self._explainer.explain(kind, subject), self._presenter(lang))

    def what_if(
        self,
        subject: str,
        *,
        without: str | Iterable[str] = (),
        scores: Mapping[str, float | str] | None = None,
        department: bool = False,
    ) -> dict[str, Any]:
        """A value, the total and the selection without some publications, or with other scores."""
        from coshare.api.questions import read_question
        from coshare.assessment.explanation import identify
        from coshare.assessment.settings import Settings
        from coshare.assessment.whatif import answer

        results = self._results
        kind = identify(results, subject, "department" if department else None)
        rules = Settings.from_record(results.run.settings).rules
        removed = [without] if isinstance(without, str) else without
        question = read_question(removed, (scores or {}).items(), rules)
        with translated():
            found = answer(question, kind, subject, results, None, self._solutions, None, _Log())
        return found.record()

    def export(self, folder: Location, *formats: str) -> list[Path]:
        """Write the tables as "csv" (the default), "xlsx", "parquet" or "graphml"."""
        from coshare.export.folder import write_folder
        from coshare.reports.folder import check_audience

        check_audience(Path(folder), public=False)
        return write_folder(self._results, Path(folder), formats or ("csv",))

    def report(
        self,
        folder: Location,
        *,
        lang: str = "en",
        public: bool = False,
        explain: str | Collection[str] = (),
    ) -> Path:
        """Write the report's pages, and return the first. `public` keeps to aggregates.

        `explain` adds a page for these ids and departments, or for "all".
        """
        from coshare.assessment.explanation import subjects
        from coshare.reports.explanation import report_pages
        from coshare.reports.site import write_reports

        if public and explain:
            raise InputError.coded("assessment.public_explanation")
        results, options = self._results, self._options(lang=lang, public=public)
        wanted = subjects(results, [explain] if isinstance(explain, str) else explain)
        explanations = [self._explainer.explain(*subject) for subject in wanted]
        pages = report_pages(explanations, results, options) if wanted else None
        return write_reports(
            results, Path(folder), options, explanations=pages, trends=self._trends
        )

    @cached_property
    def _tables(self) -> Mapping[str, "DataFrame"]:
        from coshare.export.tables import result_tables

        return result_tables(self._results)

    @cached_property
    def _explainer(self) -> "Explainer":
        from coshare.assessment.explanation import Explainer

        return Explainer(self._results)

    def _presenter(self, lang: str) -> "Presenter":
        from coshare.reports.explanation import Presenter

        return Presenter(self._results, self._options(lang=lang))

    def _options(self, **given: object) -> "ReportOptions":
        from coshare.config import explicit_config

        if self._profile:
            given |= {"institution": self._profile.institution, "currency": self._profile.currency}
        return explicit_config(report=given).report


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
    match_names: bool = False,
    decisions: "Table | None" = None,
    filed: "Table | None" = None,
    means: "Table | None" = None,
    matches: "Table | None" = None,
    reviews: "Table | None" = None,
    chances: "Table | None" = None,
    journals: "Table | None" = None,
    assumptions: "Table | None" = None,
    hit_rate: float | None = None,
    correlation: float | None = None,
    filed_only: bool = False,
) -> Division:
    """Divide an institution's best score among its researchers.

    `source` is what `coshare run` takes, one flat DataFrame, or several by table. The
    other arguments mean what the flags of the same names do, and `columns` is the
    `[columns]` table. Those from `decisions` to `assumptions` are the office's tables, for a
    source that lacks them. `hit_rate` and `correlation` stand over those of the `assumptions`.
    Bad input raises `InputError`, and doubtful input warns.

    >>> from pandas import DataFrame
    >>> rows = [("A", "P1", 1.0), ("B", "P1", 1.0), ("B", "P2", 0.4)]
    >>> flat = DataFrame(rows, columns=["researcher_id", "publication_id", "score"])
    >>> divide(flat).researchers["shapley"].to_dict()
    {'A': 0.5, 'B': 0.9}
    """
    from coshare.assessment.division import solve
    from coshare.config import explicit_config
    from coshare.scheduler.workers import open_workers

    reading = {"years": years, "estimate_scores": estimate_scores, "match_names": match_names}
    config = explicit_config(
        rules=fspath(rules), method=method, epsilon=epsilon, tolerance=tolerance, delta=delta,
        seed=seed, workers=workers, time_limit=time_limit, columns=columns, warehouse=reading,
        filed_only=filed_only,
    )  # fmt: skip
    office = {"decisions": decisions, "filed": filed, "means": means, "matches": matches}
    office |= {
        "reviews": reviews,
        "chances": chances,
        "journals": journals,
        "assumptions": assumptions,
    }
    read = read_source(
        source, office, config.read_options(), hit_rate=hit_rate, correlation=correlation
    )
    with translated(), open_workers(config.workers) as pool:
        return Division(*solve(read.dataset, config.settings(), pool, _Log()))


def open_results(store: Location = "coshare.db", *, run: str | int | None = None) -> Division:
    """The current results of a store, or those of an earlier run, by its name, number or id.

    `store` is a file, or a Neo4j URL whose account is in the environment. It is only read.
    """
    from coshare.assessment.figures.completion import completed
    from coshare.assessment.history import results_of
    from coshare.assessment.profile import stored_profile
    from coshare.assessment.solutions import of_this_version
    from coshare.assessment.trends import Trends
    from coshare.graph_store.changes import fingerprint
    from coshare.graph_store.opening import open_store

    with translated(), open_store(fspath(store), create=False) as opened:
        results = opened.results() if run is None else results_of(opened, str(run))
        if results is None:
            raise InputError.coded("assessment.no_results", store=opened.location)
        if run is None and fingerprint(opened.snapshot()) != results.run.input_fingerprint:
            warnings.warn(Message("assessment.stale.warning", run=results.run.id), stacklevel=2)
        solutions = of_this_version(opened.solutions())
        trends = Trends.up_to(opened, results.run)
        return Division(completed(results), solutions, stored_profile(opened), trends)


class _Log:
    """The observer of a run in a library: no progress bar, and notices to the logger `coshare`."""

    def progress(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        pass

    def notice(self, message: str) -> None:
        logging.getLogger("coshare").warning("%s", message)
