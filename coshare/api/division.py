"""`divide` and `open_results`, and the `Division` that they return: who earned what."""

import warnings
from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from os import fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coshare.api.explanation import Explanation, Figure
from coshare.api.running import LogObserver, working_on
from coshare.api.selection import shown_total
from coshare.api.sources import Location, Source, Table, configured, read_source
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
    """An institution's score, divided by the Shapley value. `divide` and `open_results` return one.

    Each table is a new DataFrame, with the columns of the exported file that its docstring names.
    Where a table has values, they come with these columns:

        shapley               the Shapley value, or an estimate of it
        lower, upper          proven bounds, which are equal where the value is exact
        ci_lower, ci_upper    a confidence interval, which is only likely
        std_error             the standard error of the estimate
        grade_std             how far guessed grades move the value, as a standard deviation
        official              the score by the official method, to compare with

    Wherever a method takes `lang`, it is "en" or "it", and any other raises `InputError`.
    """

    def __init__(
        self,
        results: "Results",
        solutions: Mapping[str, bytes] | None = None,
        profile: "Profile | None" = None,
        trends: "Trends | None" = None,
    ) -> None:
        self._results, self._solutions = results, solutions or {}
        self._profile, self._trends = profile, trends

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
        """The score of the selection, which pins and exclusions may keep below `total`."""
        return float(self.run["submitted_total"])

    @property
    def forecast(self) -> "Forecast | None":
        """What the panel may award to the selection, or under `filed_only` to the filed list.

        `Selection.forecast` lists its fields. It is None for a run of release 2. The departments'
        forecasts are among the `tables`.
        """
        return self._results.run.forecast

    @property
    def accuracy_met(self) -> bool:
        """Whether every value is as accurate as was asked. If not, the intervals still hold."""
        return self._results.run.accuracy_met

    @property
    def researchers(self) -> "DataFrame":
        """Each researcher's value, indexed by id: shapley.csv.

        Its column `method` says whether a value is "exact", "bounded" or "sampled".
        """
        return self._tables["shapley"].set_index("id")

    @property
    def departments(self) -> "DataFrame":
        """Each department's value, indexed by its name: department_scores.csv."""
        return self._tables["department_scores"].set_index("department")

    @property
    def committees(self) -> "DataFrame":
        """Each PhD committee's value, indexed by its name: committee_scores.csv."""
        return self._tables["committee_scores"].set_index("committee")

    @property
    def selection(self) -> "DataFrame":
        """What to submit, and under whose name: selection.csv."""
        return self._tables["selection"].copy()

    @property
    def reserves(self) -> "DataFrame":
        """Each department's best products that were left over: reserves.csv."""
        return self._tables["reserves"].copy()

    @property
    def tables(self) -> dict[str, "DataFrame"]:
        """Every table that `export` writes, by the name of its file, such as "sector_scores"."""
        return {name: table.copy() for name, table in self._tables.items()}

    @property
    def run(self) -> dict[str, Any]:
        """The record of the run, with its id, settings, totals and pruning steps: run.json."""
        from coshare.export.tables import run_record

        return run_record(self._results)

    def plot(self, *, lang: str = "en") -> Figure:
        """Chart each department's Shapley value and official score, per expected product."""
        return Figure(self._presenter(lang).departments())

    def explain(self, subject: str, *, department: bool = False, lang: str = "en") -> Explanation:
        """Return why a researcher or a department has its value.

        Parameters
        ----------
        subject : str
            A researcher's id or, if no researcher has it, a department's name.
        department : bool, default False
            Take `subject` for a department's name, even if a researcher has it as an id.
        lang : {"en", "it"}, default "en"
            The language in which the explanation shows itself.

        Raises
        ------
        InputError
            If the run has no such researcher or department.
        """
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
        """Return what other publications or scores would do to one value. Nothing is changed.

        Parameters
        ----------
        subject : str
            A researcher's id or a department's name, as for `explain`.
        without : str or iterable of str, optional
            The ids of the publications to leave out.
        scores : mapping, optional
            By publication id, another score: a number, or the name of a class.
        department : bool, default False
            As for `explain`.

        Returns
        -------
        dict
            "before" and "after" each have the value with its intervals, the "total" and the
            "submitted_total". "change" is that of the value, with intervals of its own, and
            "accuracy_met" says whether those are as narrow as the run asked. "removed" and "added"
            list the changes to the selection, and "without" and "scores" repeat the question.

        Raises
        ------
        InputError
            If the subject or a publication is unknown, a score cannot be read, or one publication
            is changed twice.
        """
        from coshare.api.questions import read_question
        from coshare.assessment.explanation import identify
        from coshare.assessment.scenarios.whatif import answer
        from coshare.assessment.settings import Settings

        results = self._results
        kind = identify(results, subject, "department" if department else None)
        rules = Settings.from_record(results.run.settings).rules
        removed = [without] if isinstance(without, str) else without
        question = read_question(removed, (scores or {}).items(), rules)
        log = LogObserver()
        with translated():
            found = answer(question, kind, subject, results, None, self._solutions, None, log)
        return found.record()

    def export(self, folder: Location, *formats: str) -> list[Path]:
        """Write the `tables` and run.json, and return the paths of the files.

        Parameters
        ----------
        folder : str or path
            Where to write. It is made if need be, and files of the same names are replaced.
        *formats : {"csv", "xlsx", "parquet", "graphml"}
            By default "csv".

        Raises
        ------
        InputError
            If a format is unknown, or if the folder lies in a public report.
        CoshareError
            If the files cannot be written.
        """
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
        """Write the report as HTML pages, and return the path of the first.

        Parameters
        ----------
        folder : str or path
            Where to write. It is made if need be.
        lang : {"en", "it"}, default "en"
            The language of the pages.
        public : bool, default False
            Keep to aggregates, so that the report can be published.
        explain : str or collection of str, optional
            The researchers' ids and departments' names that get a page of explanation, or "all".

        Raises
        ------
        InputError
            If a public report is to explain anything, if a subject is unknown, if public and
            confidential files would share a folder, or if a page that is not coshare's is in
            the way.
        CoshareError
            If the pages cannot be written.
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
    """Divide an institution's best score among its researchers, by the Shapley value.

    Where a value is not found exactly, the aim is that with probability 1 - `delta` every estimate
    is within max(`epsilon` × value, `tolerance`) of the truth. Neither coshare.toml nor the
    environment is read, and no store is used. Notices, such as the expected length of a long run,
    go to the logger "coshare".

    Parameters
    ----------
    source : str, path, list of those, DataFrame, or dict of DataFrames
        The institution. A location is whatever `coshare run` reads: a folder, a file or a
        database's URL. One DataFrame is a flat table, with a row for each authorship and at least
        `researcher_id`, `publication_id` and `score`. A dict holds tables by name, such as
        "researchers", "publications" and "authorships".
    rules : str or path, default "vqr-2011-2014"
        The name of a built-in rule set, or a TOML file.
    method : {"auto", "exact", "bounds", "fpras"}, default "auto"
        "auto" solves exactly what it can, and bounds and samples the rest. "exact" tries harder,
        and raises an error where it fails. "bounds" and "fpras" are Algorithms 2 and 1 of Lupia
        et al., and do not apply to pooled quotas.
    epsilon : float, default 0.01
        The relative error allowed, between 0 and 1.
    tolerance : float, optional
        The error in points that is always allowed. By default a thousandth of the top score.
    delta : float, default 0.01
        The chance, between 0 and 1, that any confidence interval misses.
    seed : int, default 0
        The sampler's seed. Without a time limit, one seed always gives the same figures.
    workers : int or str, optional
        A number of threads, by default one for each core, or a Dask scheduler as "tcp://HOST:PORT".
    time_limit : float, optional
        The seconds after which to return what is known. "auto" spends any that are left over on
        narrowing the proven bounds.
    columns : mapping, optional
        Your own header for each of coshare's columns, as in `{"score": "Esito"}`. Under the name
        of a table or a file, such a mapping is for that one alone.
    years : (int, int), optional
        The first and the last year of the publications to keep.
    estimate_scores : bool, default False
        Estimate missing scores from citations or journals.
    match_names : bool, default False
        Also accept the matches of authors to staff, by name, that are unambiguous.
    decisions, filed, means, matches : DataFrame or list of dicts, optional
        The office's tables, with the columns of their input files: its decisions on products, what
        it has filed, the national means, and its verdicts on who is who. The source may hold them
        instead.
    reviews, chances, journals, assumptions : DataFrame or list of dicts, optional
        Likewise, the tables of guessed grades: reviewers' grades, each class's probability,
        journals' percentiles, and how far guesses can be trusted.
    hit_rate : float, optional
        How often a guess names the right class. With one, every grade that was not awarded is a
        guess. Without, single grades are taken as given, and reviews get 0.6, which is an
        assumption and no measurement. It stands over that of the `assumptions`.
    correlation : float, optional
        The correlation, from 0 to 0.9, between the errors in one department's guesses. It stands
        over that of the `assumptions`, and is otherwise 0.
    filed_only : bool, default False
        Divide the products of the `filed` table alone.

    Returns
    -------
    Division

    Raises
    ------
    InputError
        If the input or an argument is at fault, if the decisions cannot all hold, or if the method
        does not apply or cannot finish.
    CoshareError
        If the work fails for another cause that you can mend, such as a lost Dask cluster.

    Warns
    -----
    UserWarning
        For each remark on doubtful input.

    Examples
    --------
    >>> from pandas import DataFrame
    >>> rows = [("A", "P1", 1.0), ("B", "P1", 1.0), ("B", "P2", 0.4)]
    >>> flat = DataFrame(rows, columns=["researcher_id", "publication_id", "score"])
    >>> divide(flat).researchers["shapley"].to_dict()
    {'A': 0.5, 'B': 0.9}
    """
    from coshare.assessment.division import solve

    config = configured(
        rules, columns=columns, years=years, estimate_scores=estimate_scores,
        match_names=match_names, method=method, epsilon=epsilon, tolerance=tolerance, delta=delta,
        seed=seed, workers=workers, time_limit=time_limit, filed_only=filed_only,
    )  # fmt: skip
    read = read_source(
        source, config.read_options(), hit_rate=hit_rate, correlation=correlation,
        decisions=decisions, filed=filed, means=means, matches=matches, reviews=reviews,
        chances=chances, journals=journals, assumptions=assumptions,
    )  # fmt: skip
    with working_on(config.workers) as executor:
        return Division(*solve(read.dataset, config.settings(), executor, LogObserver()))


def open_results(store: Location = "coshare.db", *, run: str | int | None = None) -> Division:
    """Return the `Division` of a run that a store holds. The store is only read.

    Parameters
    ----------
    store : str or path, default "coshare.db"
        A file, or a Neo4j URL whose account is in NEO4J_USERNAME and NEO4J_PASSWORD.
    run : str or int, optional
        The name, number or id of a finished run. By default the current one.

    Raises
    ------
    InputError
        If the store does not exist, or has no results or no such run.
    CoshareError
        If the store cannot be opened or read.

    Warns
    -----
    UserWarning
        If no run is named, and the data has changed since the current one.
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
