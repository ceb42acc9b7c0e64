"""`select`, and the `Selection` that it returns: what to file, with no Shapley value."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from coshare.api.sources import Location, Source, Table, configured, read_source
from coshare.errors import InputError, translated

if TYPE_CHECKING:
    from pandas import DataFrame

    from coshare.assessment.selection.choice import Choice
    from coshare.assessment.selection.department import DepartmentChoice
    from coshare.graph_store.model import Dataset
    from coshare.graph_store.office import Filed
    from coshare.graph_store.selection import Forecast
    from coshare.ingest.basis import Delivered
    from coshare.ingest.config import ReadOptions

Ruling = Literal["pin", "exclude", "ineligible", "eligible"]


@dataclass(frozen=True)
class Verdict:
    """How a list made by hand fares against the rules and the best. `Selection.check` returns one.

    Attributes
    ----------
    broken : tuple of str
        A sentence for each rule or decision that the list breaks.
    total : float
        The institution's score with this list.
    best : float
        The score of the best selection.
    gap : float
        The points by which the list falls short of the best.
    swaps : tuple of str
        A sentence for each step towards a best selection, the greatest gain first.
    optimality_gap : float
        As `Selection.optimality_gap`, for `best`. Above 0, `best` is only the best found.
    """

    broken: tuple[str, ...]
    total: float
    best: float
    gap: float
    swaps: tuple[str, ...]
    optimality_gap: float = 0.0

    @property
    def valid(self) -> bool:
        """Whether the list breaks no rule and no decision."""
        return not self.broken


class Selection:
    """What an institution should file, under its rules and decisions. `select` returns one.

    It never changes: a decision or a review gives a new one. These live in the object alone. To
    keep them in a store, use `coshare decide` and `coshare review`.

    Each table is a new DataFrame, with the columns of the exported file that its docstring names.
    """

    def __init__(self, chosen: "Choice", options: "ReadOptions", delivered: "Delivered") -> None:
        self._chosen, self._options, self._delivered = chosen, options, delivered

    def __repr__(self) -> str:
        total = shown_total(self.submitted_total, self.forecast)
        return f"<Selection of {len(self._chosen.submissions)} products that score {total}>"

    def _repr_html_(self) -> str:
        from html import escape

        lines = "<br>".join(escape(line) for line in (repr(self)[1:-1], *self.notes))
        return f"<p>{lines}</p>{self.products.to_html(max_rows=10, index=False, na_rep='')}"

    @property
    def total(self) -> float:
        """The best score that the rules allow, with no product moved."""
        return self._chosen.total

    @property
    def submitted_total(self) -> float:
        """This selection's score. Pins and exclusions may put it below `total`, and moves above."""
        return self._chosen.submitted_total

    @property
    def optimality_gap(self) -> float:
        """How far this selection may fall short of the best that rules and decisions allow.

        It is a share of the proven bound on the best, and 0 if the selection is proven the best.
        """
        return self._chosen.optimality_gap

    @property
    def forecast(self) -> "Forecast":
        """What the panel may award to this selection. It holds only if the chances are right.

        expected, std              the expected score, and its standard deviation
        lower, upper               its 90% range
        slots                      the products that are owed, or are filed if those are more
        guessed, given, awarded    the slots whose grade is a guess, taken as given, or awarded
        shares                     by class, its expected share of the slots
        average                    the points a slot, or None if there is no slot
        """
        return self._chosen.forecast.institution

    @property
    def departments(self) -> "DataFrame":
        """Each department's forecast, indexed by its name: forecast.csv."""
        return self._tables["forecast"].set_index("department")

    @property
    def review_next(self) -> "DataFrame":
        """The products whose true grade would add most, with that `gain`: review_next.csv."""
        return self._tables["review_next"].copy()

    @property
    def products(self) -> "DataFrame":
        """What to submit, and under whose name: selection.csv."""
        return self._tables["selection"].copy()

    @property
    def reserves(self) -> "DataFrame":
        """The products that can stand in, and which one each `replaces`: reserves.csv."""
        return self._tables["reserves"].copy()

    @property
    def left_out(self) -> "DataFrame":
        """Why each other product is not filed, and what filing it would cost: left_out.csv."""
        return self._tables["left_out"].copy()

    @property
    def decisions(self) -> "DataFrame":
        """Each decision, and what it costs: decision_costs.csv."""
        return self._tables["decision_costs"].copy()

    @property
    def notes(self) -> list[str]:
        """Sentences on what a reader of the selection should know, such as its empty slots."""
        from coshare.assessment.selection.wording import sentence

        return [sentence(note, self._chosen.dataset) for note in self._chosen.notes]

    def decide(
        self,
        publication_id: str,
        decision: Ruling,
        researcher_id: str | None = None,
        *,
        note: str | None = None,
    ) -> "Selection":
        """Return the selection with one more decision, which replaces its opposite.

        Parameters
        ----------
        publication_id : str
            The product.
        decision : {"pin", "exclude", "ineligible", "eligible"}
            "pin" has it filed and "exclude" keeps it out, and neither moves a Shapley value.
            "ineligible" and "eligible" say whether it could be filed at all.
        researcher_id : str, optional
            One of its authors, to decide on that authorship alone.
        note : str, optional
            The reason, which the tables show.

        Raises
        ------
        InputError
            If the product, the authorship or the decision is unknown, or if the decision cannot
            hold beside the others.
        """
        from coshare.campaign.decisions import decided
        from coshare.graph_store.office import Decision

        new = Decision(publication_id, decision, researcher_id, note)
        return self._chosen_again(decided(self._chosen.dataset, new))

    def move(self, publication_id: str, department: str, *, note: str | None = None) -> "Selection":
        """Return the selection in which only one department may file a product, whoever wrote it.

        Parameters
        ----------
        publication_id : str
            The product.
        department : str
            The name of the department that gets its slot and its points.
        note : str, optional
            The reason, which the tables show.

        Raises
        ------
        InputError
            If the rules allow no move, as the VQR's do not, if the product or the department is
            unknown, or if the move cannot hold beside the other decisions.
        """
        from coshare.campaign.decisions import as_move
        from coshare.ingest.derivation.following import with_followed

        dataset = self._chosen.dataset
        move = as_move(dataset, publication_id, department, note)
        return self._chosen_again(with_followed(dataset, "decisions", [move]))

    def lift(self, publication_id: str) -> "Selection":
        """Return the selection without any decision on this product or on its authorships.

        Raises
        ------
        InputError
            If there is no such decision, or if the others cannot hold without it.
        """
        from coshare.campaign.decisions import lifted

        return self._chosen_again(lifted(self._chosen.dataset, publication_id))

    def review(
        self, publication_id: str, grade: str | float, reviewer: str | None = None
    ) -> "Selection":
        """Return the selection with one more review of a product.

        Parameters
        ----------
        publication_id : str
            The product.
        grade : str or float
            The name of a class, which may end in + or -, or its score.
        reviewer : str, optional
            Who gave it. A named reviewer's review replaces their earlier one of this product.

        Raises
        ------
        InputError
            If the product is unknown, or the rules have no such grade.

        Warns
        -----
        UserWarning
            If an award or stated chances keep the review from having any effect.
        """
        from coshare.campaign.grades import as_review, reviewed
        from coshare.campaign.notes.grades import on_graded
        from coshare.ingest.basis import Basis
        from coshare.ingest.derivation.following import own_tables
        from coshare.ingest.derivation.graph import derive

        dataset, rules = self._chosen.dataset, self._chosen.rules
        tables = reviewed(dataset, as_review(publication_id, grade, reviewer, rules)).office
        after = derive(Basis(self._delivered, own_tables(tables))).dataset
        for note in on_graded("review", publication_id, after, rules):
            warnings.warn(note, stacklevel=2)
        return self._chosen_again(after)

    def hindsight(self) -> dict[str, "DataFrame"]:
        """Return how the guesses fared against the `awarded` grades, as tables by name.

        They are those of `coshare hindsight`, and empty until products are awarded. "sources" and
        "reviewers" say how accurate each was, and "classes" counts the awards for each guess.
        "assumptions" can be passed to `select` or `divide` in the next round.
        """
        from coshare.assessment.grades.calibration import calibrate
        from coshare.campaign.grade_tables import hindsight_tables

        tables = hindsight_tables(calibrate(self._chosen.dataset, self._chosen.rules))
        return {name: table.frame() for name, table in tables.items()}

    def check(self, filed: "Location | Table", *, department: str | None = None) -> Verdict:
        """Return the `Verdict` on a list made by hand.

        Parameters
        ----------
        filed : str, path, DataFrame or list of dicts
            A file, a director's workbook or a table, with `publication_id`, `researcher_id` and
            perhaps a `weight` of 1 or 2.
        department : str, optional
            Judge the list as this department's own choice, as a director's workbook is judged
            anyway. The verdict's `best` is then this selection's score, and its `gap` is what the
            choice costs the institution.

        Raises
        ------
        InputError
            If the list cannot be read, or the department is unknown. A list that breaks a rule
            raises nothing: the verdict says so.
        """
        from coshare.assessment.selection.checking import check
        from coshare.assessment.selection.department import spans_departments
        from coshare.assessment.selection.proof import optimality_gap
        from coshare.assessment.selection.wording import sentence
        from coshare.graph_store.selection import Swap

        dataset, (rows, is_directors) = self._chosen.dataset, self._read(filed)
        if department is None and (not is_directors or spans_departments(dataset, rows)):
            found = check(dataset, self._chosen.rules, rows)
            broken = tuple(sentence(remark, dataset) for remark in found.broken)
            swaps = tuple(sentence(swap, dataset) for swap in found.swaps)
            unproven = optimality_gap(found.best, found.shortfall)
            return Verdict(broken, found.total, found.best, found.gap, swaps, unproven)
        choice, best = self._appraise(rows, department), self.submitted_total
        broken = tuple(sentence(fault, dataset) for fault in choice.faults)
        gap = round(choice.present_points - choice.points, 9) if broken else choice.cost
        back = Swap(choice.added, choice.removed, gap)
        swaps = (sentence(back, dataset),) if back.remove or back.add else ()
        return Verdict(broken, round(best - gap, 9), best, gap, swaps, self.optimality_gap)

    def apply(self, filed: "Location | Table", *, department: str | None = None) -> "Selection":
        """Return the selection in which one department files a list of its own choice.

        Parameters
        ----------
        filed : str, path, DataFrame or list of dicts
            The list, as for `check`.
        department : str, optional
            The department's name. By default that of most of the rows.

        Raises
        ------
        InputError
            If the list cannot be read or has faults, or the department is unknown.
        """
        choice = self._appraise(self._read(filed)[0], department)
        choice.refuse_faults()
        return Selection(choice.after, self._options, self._delivered)

    def export(self, folder: Location, *, lang: Literal["en", "it"] = "en") -> list[Path]:
        """Write the files of `coshare select`, and return their paths.

        They are the tables, selection.json, and a workbook for each department's director.

        Parameters
        ----------
        folder : str or path
            Where to write. It is made if need be, and files of the same names are replaced.
        lang : {"en", "it"}, default "en"
            The language of the workbooks.

        Raises
        ------
        InputError
            If the language is unknown, or if the folder lies in a public report.
        CoshareError
            If the files cannot be written.
        """
        from coshare.config import explicit_config
        from coshare.export.selection import write_selection
        from coshare.reports.folder import check_audience

        check_audience(Path(folder), public=False)
        language = explicit_config(report={"lang": lang}).report.lang
        return write_selection(self._chosen, Path(folder), language)

    @cached_property
    def _tables(self) -> Mapping[str, "DataFrame"]:
        from coshare.export.selection import selection_tables

        chosen = self._chosen
        return selection_tables(chosen.dataset, chosen.submissions, chosen.advice)

    def _read(self, filed: "Location | Table") -> tuple[list["Filed"], bool]:
        """The rows of a list, and whether it is a director's workbook."""
        from coshare.ingest.hand_made import read_hand_made

        if not isinstance(filed, str | PathLike):
            return _filed_rows(filed), False
        rows, is_directors, notes = read_hand_made(
            fspath(filed), self._options, self._chosen.dataset
        )
        for note in notes:
            warnings.warn(note, stacklevel=3)
        return rows, is_directors

    def _appraise(self, rows: list["Filed"], department: str | None) -> "DepartmentChoice":
        """Judge these rows as one department's choice."""
        from coshare.assessment.selection.department import check_choice, department_of

        name = department_of(self._chosen.assessment, rows, department)
        return check_choice(self._chosen, name, rows)

    def _chosen_again(self, after: "Dataset") -> "Selection":
        """The selection for a changed dataset. Among equally good ones, it keeps to this one."""
        from coshare.assessment.selection.choice import select as choose
        from coshare.assessment.selection.conflicts import refuse_new_conflicts

        before, rules = self._chosen.dataset, self._chosen.rules
        refuse_new_conflicts(before, after, rules)
        chosen = choose(after, rules, self._chosen.submissions)
        return Selection(chosen, self._options, self._delivered)


def select(
    source: Source,
    *,
    rules: Location = "vqr-2011-2014",
    columns: Mapping[str, str | Mapping[str, str]] | None = None,
    years: tuple[int, int] | None = None,
    estimate_scores: bool = False,
    match_names: bool = False,
    decisions: "Table | None" = None,
    matches: "Table | None" = None,
    reviews: "Table | None" = None,
    chances: "Table | None" = None,
    journals: "Table | None" = None,
    assumptions: "Table | None" = None,
    hit_rate: float | None = None,
    correlation: float | None = None,
) -> Selection:
    """Choose the products that score most, or with guessed grades are expected to.

    It computes no Shapley value, and so is much quicker than `divide`.

    Parameters
    ----------
    source : str, path, list of those, DataFrame, or dict of DataFrames
        The institution. This and every other argument mean what they do for `divide`.
    rules : str or path, default "vqr-2011-2014"
        The name of a built-in rule set, or a TOML file.
    columns, years, estimate_scores, match_names : optional
        How the source is read.
    decisions, matches : DataFrame or list of dicts, optional
        The office's tables.
    reviews, chances, journals, assumptions : DataFrame or list of dicts, optional
        The tables of guessed grades.
    hit_rate, correlation : float, optional
        How far guesses can be trusted.

    Returns
    -------
    Selection

    Raises
    ------
    InputError
        If the input or an argument is at fault, or if the decisions cannot all hold.
    CoshareError
        If the work fails for another cause that you can mend.

    Warns
    -----
    UserWarning
        For each remark on doubtful input.

    Examples
    --------
    >>> from pandas import DataFrame
    >>> rows = [("A", "P1", 1.0, 1), ("A", "P2", 0.4, 1)]
    >>> flat = DataFrame(rows, columns=["researcher_id", "publication_id", "score", "quota"])
    >>> best = select(flat)
    >>> best.submitted_total, best.decide("P2", "pin").submitted_total
    (1.0, 0.4)
    """
    from coshare.assessment.selection.choice import select as choose

    options = configured(
        rules, columns=columns, years=years, estimate_scores=estimate_scores,
        match_names=match_names,
    ).read_options()  # fmt: skip
    read = read_source(
        source, options, hit_rate=hit_rate, correlation=correlation, decisions=decisions,
        matches=matches, reviews=reviews, chances=chances, journals=journals,
        assumptions=assumptions,
    )  # fmt: skip
    with translated():
        return Selection(choose(read.dataset, options.rules), options, read.basis.delivered)


def shown_total(points: float, forecast: "Forecast | None") -> str:
    """A total for a `repr`: in full, or if the grades move it, rounded and with their margin."""
    from coshare.assessment.figures.precision import decimals, grade_margin

    if not (forecast and forecast.std):
        return f"{points:.10g}"
    digits = decimals(forecast.std)
    return f"about {points:.{digits}f} ± {grade_margin(forecast.std):.{digits}f}"


def _filed_rows(filed: Table) -> list["Filed"]:
    """The rows of a list made by hand. Repeats and unknown ids stay, for the check to find."""
    from pandas import DataFrame, isna

    from coshare.graph_store.office import Filed

    rows = []
    for number, row in enumerate(DataFrame(filed).to_dict("records"), 1):
        product, person = row.get("publication_id"), row.get("researcher_id")
        weight = row.get("weight", math.nan)
        if isna(product) or isna(person) or not (isna(weight) or weight in (1, 2)):
            raise InputError.coded("assessment.bad_filed_row", number=number)
        rows.append(Filed(str(product), str(person), None if isna(weight) else int(weight)))
    return rows
