"""`select`: what to file, with no Shapley value. It takes decisions, and checks other lists."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from coshare.api.sources import Location, Source, Table, read_source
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
    """A selection made by hand, against the rules and against the best."""

    broken: tuple[str, ...]
    """A sentence for each rule or decision that it breaks."""
    total: float
    best: float
    gap: float
    swaps: tuple[str, ...]
    """A sentence for each step towards a best selection, the greatest gain first."""
    optimality_gap: float = 0.0
    """As `Selection.optimality_gap`, for `best`. Above 0, `best` is only the best found."""

    @property
    def valid(self) -> bool:
        return not self.broken


class Selection:
    """What `select` returns. It never changes: each decision gives a new one."""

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
        """This selection's score, which pins and exclusions may keep below `total`.

        Moves may lift it above.
        """
        return self._chosen.submitted_total

    @property
    def optimality_gap(self) -> float:
        """0 if this selection is proven the best that the rules and the decisions allow.

        Otherwise the most that it may fall short, as a share of the proven bound on the best.
        """
        return self._chosen.optimality_gap

    @property
    def forecast(self) -> "Forecast":
        """What the panel may award to this selection: `expected`, and a 90% range around it."""
        return self._chosen.forecast.institution

    @property
    def departments(self) -> "DataFrame":
        """forecast.csv, indexed by department."""
        return self._tables["forecast"].set_index("department")

    @property
    def review_next(self) -> "DataFrame":
        """review_next.csv: the products whose true grade would add most to the total."""
        return self._tables["review_next"].copy()

    @property
    def products(self) -> "DataFrame":
        """selection.csv: what to submit, and under whose name."""
        return self._tables["selection"].copy()

    @property
    def reserves(self) -> "DataFrame":
        """reserves.csv: products that can stand in, and which one each `replaces`."""
        return self._tables["reserves"].copy()

    @property
    def left_out(self) -> "DataFrame":
        """left_out.csv: why each other product is not filed, and what filing it would cost."""
        return self._tables["left_out"].copy()

    @property
    def decisions(self) -> "DataFrame":
        """decision_costs.csv: each decision, and what it costs."""
        return self._tables["decision_costs"].copy()

    @property
    def notes(self) -> list[str]:
        """What a reader of the selection should know, such as its empty slots."""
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
        """The selection with this decision, in place of the opposite one on the same thing.

        One that cannot hold is an `InputError`.
        """
        from coshare.campaign.decisions import decided
        from coshare.graph_store.office import Decision

        new = Decision(publication_id, decision, researcher_id, note)
        return self._of(decided(self._chosen.dataset, new))

    def move(self, publication_id: str, department: str, *, note: str | None = None) -> "Selection":
        """The selection in which only this department may file a product, whoever wrote it.

        Under rules that allow no move, such as the VQR's, it is an `InputError`.
        """
        from coshare.campaign.decisions import as_move
        from coshare.ingest.derivation.following import with_followed

        dataset = self._chosen.dataset
        move = as_move(dataset, publication_id, department, note)
        return self._of(with_followed(dataset, "decisions", [move]))

    def lift(self, publication_id: str) -> "Selection":
        """The selection without the decisions on one product."""
        from coshare.campaign.decisions import lifted

        return self._of(lifted(self._chosen.dataset, publication_id))

    def review(
        self, publication_id: str, grade: str | float, reviewer: str | None = None
    ) -> "Selection":
        """The selection with one more review, which replaces a named reviewer's earlier one.

        It warns if an award or stated chances keep the review from having any effect.
        """
        from coshare.campaign.cautions import on_graded
        from coshare.campaign.grades import as_review, reviewed
        from coshare.ingest.basis import Basis
        from coshare.ingest.derivation.following import own_tables
        from coshare.ingest.derivation.graph import derive

        dataset, rules = self._chosen.dataset, self._chosen.rules
        tables = reviewed(dataset, as_review(publication_id, grade, reviewer, rules)).office
        after = derive(Basis(self._delivered, own_tables(tables))).dataset
        for note in on_graded("review", publication_id, after, rules):
            warnings.warn(note, stacklevel=2)
        return self._of(after)

    def hindsight(self) -> dict[str, "DataFrame"]:
        """The tables of `coshare hindsight`, by name: empty until products are `awarded`."""
        from coshare.assessment.grades.calibration import calibrate
        from coshare.campaign.hindsight import hindsight_tables

        tables = hindsight_tables(calibrate(self._chosen.dataset, self._chosen.rules))
        return {name: table.frame() for name, table in tables.items()}

    def check(self, filed: "Location | Table", *, department: str | None = None) -> Verdict:
        """Judge a file or a table with `publication_id`, `researcher_id` and perhaps `weight`.

        With a `department`, or for a director's workbook, it is that department's choice. `total`
        is then the institution's score under it, and `best` is this selection's.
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
        """The selection in which one department, by default that of most rows, files this list.

        A list with faults is an `InputError`.
        """
        choice = self._appraise(self._read(filed)[0], department)
        choice.refuse_faults()
        return Selection(choice.after, self._options, self._delivered)

    def export(self, folder: Location, *, lang: Literal["en", "it"] = "en") -> list[Path]:
        """Write what `coshare select` writes: the tables, and a workbook for each director."""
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
        from coshare.ingest.reading import read_hand_made

        if not isinstance(filed, str | PathLike):
            return _filed_rows(filed), False
        rows, is_directors, notes = read_hand_made(
            fspath(filed), self._options, self._chosen.dataset
        )
        for note in notes:
            warnings.warn(note, stacklevel=3)
        return rows, is_directors

    def _appraise(self, rows: list["Filed"], department: str | None) -> "DepartmentChoice":
        from coshare.assessment.selection.department import check_choice, department_of

        name = department_of(self._chosen.assessment, rows, department)
        return check_choice(self._chosen, name, rows)

    def _of(self, after: "Dataset") -> "Selection":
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
    """Choose the products that score most. The arguments are those of `divide`.

    >>> from pandas import DataFrame
    >>> rows = [("A", "P1", 1.0, 1), ("A", "P2", 0.4, 1)]
    >>> flat = DataFrame(rows, columns=["researcher_id", "publication_id", "score", "quota"])
    >>> best = select(flat)
    >>> best.submitted_total, best.decide("P2", "pin").submitted_total
    (1.0, 0.4)
    """
    from coshare.assessment.selection.choice import select as choose
    from coshare.config import explicit_config

    reading = {"years": years, "estimate_scores": estimate_scores, "match_names": match_names}
    config = explicit_config(rules=fspath(rules), columns=columns, warehouse=reading)
    options = config.read_options()
    office = {"decisions": decisions, "matches": matches}
    office |= {
        "reviews": reviews,
        "chances": chances,
        "journals": journals,
        "assumptions": assumptions,
    }
    read = read_source(source, office, options, hit_rate=hit_rate, correlation=correlation)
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
    """Repeats and unknown ids are kept: they are for the check to find."""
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
