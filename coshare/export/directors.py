"""A workbook for each department's director: its own people and products, and no Shapley value.

Of a grade that is a guess it gives the expected score, and never a mark, a reviewer or the chances.
"""

import hashlib
import json
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from coshare.assessment.figures.precision import decimals
from coshare.assessment.grades.chances import is_guess
from coshare.assessment.moves import Placement
from coshare.export.file_names import file_names
from coshare.export.files import Files, write_files
from coshare.export.forecast import scores_expected
from coshare.export.workbook import sheets_bytes
from coshare.graph_store.model import Dataset
from coshare.graph_store.results import NO_DEPARTMENT
from coshare.graph_store.selection import Forecast, SelectedProduct, SelectionAdvice
from coshare.messages import say

FOLDER = "directors"
_MANIFEST = ".coshare-workbooks"
"""A JSON file in `FOLDER` with the digest of each workbook that was written last, by its name."""

_PRODUCT = "publication_id", "title", "year", "doi"
_SHEETS = {
    "selection": ("researcher_id", "name", *_PRODUCT, "score", "weight", "pinned"),
    "reserves": ("author", *_PRODUCT, "score", "replaces", "replaces_title", "holder", "cost"),
    "left_out": ("authors", *_PRODUCT, "score", "why", "filing_cost"),
    "people": ("person_id", "name", "written", "filled", "points"),
}
_DECIMALS = 2
"""The decimals to which points are rounded, if any grade is a guess."""
_FEWEST_GUESSES = 5
"""A profile of fewer guessed slots is left out, as it comes close to one product's chances."""


def director_workbooks(
    dataset: Dataset,
    submissions: Iterable[SelectedProduct],
    advice: SelectionAdvice | None,
    lang: str = "en",
) -> Files:
    """The file directors/NAME.xlsx for each department, and for the people who have none."""
    books = _Workbooks(dataset.staff_only(), sorted(submissions), advice or SelectionAdvice(), lang)
    departments = sorted(books.rows)
    names = file_names([name or say(lang, "directors.no_department") for name in departments])
    return {
        f"{FOLDER}/{name}.xlsx": sheets_bytes(books.sheets(department))
        for name, department in zip(names, departments, strict=True)
    }


def director_workbook(
    dataset: Dataset,
    submissions: Iterable[SelectedProduct],
    advice: SelectionAdvice,
    lang: str,
    department: str,
) -> bytes:
    """The content of the workbook of one department's director."""
    books = _Workbooks(dataset.staff_only(), sorted(submissions), advice, lang)
    return sheets_bytes(books.sheets(department))


def remove_old_workbooks(written: Files, out: str | Path) -> None:
    """Delete the workbooks of departments that have gone, once `written` has been written.

    Only a file that is still exactly as coshare wrote it is deleted.
    """
    folder = Path(out, FOLDER)
    digests = {
        Path(path).name: _digest(content)
        for path, content in written.items()
        if path.startswith(f"{FOLDER}/")
    }
    earlier = _manifest(folder)
    for file in folder.glob("*.xlsx"):
        if file.name in earlier and file.name not in digests:
            try:
                if _digest(file.read_bytes()) == earlier[file.name]:
                    file.unlink()
            except OSError:  # it is open in Excel: the next export tries again
                digests[file.name] = earlier[file.name]
    write_files({_MANIFEST: json.dumps(digests, sort_keys=True).encode()}, folder)


def _manifest(folder: Path) -> dict[str, str]:
    """The digests of the workbooks last written, or none if their record cannot be read."""
    try:
        return dict(json.loads((folder / _MANIFEST).read_bytes()))
    except (OSError, TypeError, ValueError):
        return {}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class _Workbooks:
    """The rows of every director's workbook, worked out in one pass over the selection.

    `rows` has them by department and then by sheet, in the order of the columns in `_SHEETS`.
    """

    def __init__(
        self,
        dataset: Dataset,
        submissions: Sequence[SelectedProduct],
        advice: SelectionAdvice,
        lang: str,
    ) -> None:
        self._dataset, self._advice, self._lang = dataset, advice, lang
        self._word = cache(lambda key: say(lang, f"directors.{key}"))
        self._estimated = any(item.score_estimated for item in dataset.publications.values())
        self._expected = scores_expected(dataset)
        submissions = [row._replace(score=self._points(row.score)) for row in submissions]
        people = dataset.researchers
        self._home = {key: person.department or NO_DEPARTMENT for key, person in people.items()}
        self._placement = Placement.advised(dataset, advice)
        self._name = {key: person.name or key for key, person in people.items()}
        self.rows: dict[str, dict[str, list[tuple[Any, ...]]]] = {
            department: {sheet: [] for sheet in _SHEETS} for department in set(self._home.values())
        }
        self._add_selection(submissions)
        self._add_reserves()
        self._add_left_out(submissions)
        self._add_people(submissions)
        self._add_moved_in(submissions)

    def sheets(self, department: str) -> dict[str, list[Sequence[Any]]]:
        """One department's sheets by title, with their headers. With guesses it has a forecast."""
        sheets: dict[str, list[Sequence[Any]]] = {
            sheet: [list(map(self._header, _SHEETS[sheet])), *rows]
            for sheet, rows in self.rows[department].items()
        }
        if self._expected:
            for sheet in "selection", "reserves", "left_out":
                sheets[sheet] = self._with_kinds(sheets[sheet], _SHEETS[sheet])
            if forecasts := self._advice.forecast:
                sheets["forecast"] = [
                    *self._forecast(forecasts.departments[department]),
                    [self._word("forecast.rests_on")],
                    *([[self._word("forecast.assumed")]] if forecasts.assumed else []),
                ]
        return {self._word(f"sheets.{sheet}"): rows for sheet, rows in sheets.items()}

    def _with_kinds(
        self, sheet: list[Sequence[Any]], columns: Sequence[str]
    ) -> list[Sequence[Any]]:
        """A sheet of products, with a last column that tells a guess from a grade that is not."""
        (header, *rows), place = sheet, columns.index("publication_id")

        def kind(key: str) -> str:
            item = self._dataset.publications[key]
            return "guessed" if is_guess(item) else "awarded" if item.awarded else "given"

        kinds = ((*row, self._word(f"kinds.{kind(row[place])}")) for row in rows)
        return [(*header, self._header("kind")), *kinds]

    def _forecast(self, forecast: Forecast) -> Iterator[tuple[str, Any]]:
        """The rows of a forecast, each a label and a figure. The range is rounded outward."""
        digits = decimals(forecast.std)
        figures = {
            "figure": self._word("forecast.value"),
            "expected": round(forecast.expected, digits),
            "lower": math.floor(round(forecast.lower * 10**digits, 6)) / 10**digits,
            "upper": math.ceil(round(forecast.upper * 10**digits, 6)) / 10**digits,
            **{it: getattr(forecast, it) for it in ("slots", "guessed", "given", "awarded")},
        }
        has_profile = not 0 < forecast.guessed < _FEWEST_GUESSES
        if has_profile and forecast.average is not None:
            figures["average"] = round(forecast.average, decimals(forecast.std / forecast.slots))
        yield from ((self._word(f"forecast.{name}"), it) for name, it in figures.items())
        if has_profile:
            for name, share in forecast.shares.items():
                yield say(self._lang, "directors.forecast.share", name=name), round(100 * share)

    def _points(self, points: float) -> float:
        return round(points, _DECIMALS) if self._expected else points

    def _header(self, column: str) -> str:
        """A column's heading, which says where its figures are expected, estimated or bounds."""
        if column == "filing_cost" and not self._advice.exact:
            column = "filing_cost_at_most"
        elif column in ("score", "points") and self._expected:
            column = f"{column}_expected"
        elif column == "score" and self._estimated:
            column = "score_estimated"
        return self._word(f"columns.{column}")

    def _product(self, key: str) -> tuple[Any, ...]:
        item = self._dataset.publications[key]
        return key, item.title, item.year, item.doi

    def _add_selection(self, submissions: Sequence[SelectedProduct]) -> None:
        pins = {
            (one.decision.publication_id, one.decision.researcher_id)
            for one in self._advice.decisions
            if one.decision.decision == "pin" and one.status == "applied"
        }
        by_name = sorted(submissions, key=lambda row: (self._name[row[1]], row[1], -row.score))
        for key, person, score, weight in by_name:
            pinned = self._word("yes") if pins & {(key, person), (key, None)} else None
            row = person, self._name[person], *self._product(key), score, weight, pinned
            self.rows[self._placement.department(key, person)]["selection"].append(row)

    def _add_reserves(self) -> None:
        for one in self._advice.reserves:
            score, cost = self._points(one.score), self._points(one.cost)
            offer = self._name[one.researcher_id], *self._product(one.publication_id), score
            swap = *self._product(one.replaces)[:2], self._name[one.replaces_researcher_id]
            department = self._placement.department(one.publication_id, one.researcher_id)
            self.rows[department]["reserves"].append((*offer, *swap, cost))

    def _add_left_out(self, submissions: Sequence[SelectedProduct]) -> None:
        """List what each department's people wrote, or was moved to it, and it does not file."""
        placement = self._placement
        filed = {(row.publication_id, placement.department(*row[:2])) for row in submissions}
        anywhere, advice = {key for key, _ in filed}, self._advice.left_out
        reasons = {
            one.publication_id: (one.reason, one.cost and self._points(one.cost)) for one in advice
        }
        authors = defaultdict(list)
        for person, key in self._dataset.authorships:
            for department in {self._home[person], placement.department(key, person)}:
                if (key, department) not in filed:
                    authors[key, department].append(self._name[person])
        products = self._dataset.publications
        for key, department in sorted(authors, key=lambda pair: (-products[pair[0]].score, pair)):
            reason, cost = (
                ("filed_elsewhere", None) if key in anywhere else reasons.get(key, ("", None))
            )
            if placement.moves.get(key, department) != department:
                reason, cost = "moved", None
            names = "; ".join(sorted(authors[key, department]))
            why = say(self._lang, f"reason.{reason}") if reason else None
            row = names, *self._product(key), self._points(products[key].score), why, cost
            self.rows[department]["left_out"].append(row)

    def _add_people(self, submissions: Sequence[SelectedProduct]) -> None:
        written, filled = dict.fromkeys(self._home, 0), dict.fromkeys(self._home, 0)
        points = dict.fromkeys(self._home, 0.0)
        for person, _ in self._dataset.authorships:
            written[person] += 1
        for key, person, score, weight in submissions:
            if not self._placement.is_away(key, person):
                filled[person] += weight
                points[person] += score
        for person in sorted(self._home, key=lambda key: (self._name[key], key)):
            figures = written[person], filled[person], round(points[person], 9)
            self.rows[self._home[person]]["people"].append((person, self._name[person], *figures))

    def _add_moved_in(self, submissions: Sequence[SelectedProduct]) -> None:
        """Add a row for the products moved in, so that the people add up to the selection."""
        moved_in = defaultdict(list)
        for row in self._placement.away(submissions):
            moved_in[self._placement.moves[row.publication_id]].append(row)
        for department, rows in moved_in.items():
            figures = sum(row.weight for row in rows), round(sum(row.score for row in rows), 9)
            self.rows[department]["people"].append((None, self._word("moved_in"), None, *figures))
