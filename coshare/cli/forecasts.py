"""What commands say of grades that are guesses: the forecast, its basis, and expected points."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING

from coshare.cli.printing import language, relay, tell, warn, words
from coshare.cli.tables import echo_table, headings
from coshare.messages import speaker

if TYPE_CHECKING:
    from coshare.assessment.grades.reliability import Reliability
    from coshare.assessment.rules.model import Rules
    from coshare.graph_store.model import Dataset, Publication
    from coshare.graph_store.office import Assumption
    from coshare.graph_store.results import Run
    from coshare.graph_store.selection import Forecast, Forecasts
    from coshare.reports.language import Language


def figures() -> "Language":
    """The formatter of numbers in the command's language, which the pages use too."""
    return _language(language())


def amount(points: float, grade_std: float) -> str:
    """Word a score with its unit. One that guessed grades move by `grade_std` has fewer digits."""
    from coshare.assessment.figures.precision import decimals
    from coshare.assessment.selection import wording

    if not grade_std:
        return wording.points(points)
    return words("cli.forecast.points", amount=figures().number(points, decimals(grade_std)))


def fine_amount(points: float, grade_std: float) -> str:
    """Word a cost or a gain with its unit. It keeps its decimals even where grades are guesses."""
    return _expected(points) if grade_std else amount(points, 0)


def score_of(product: "Publication", score: float) -> str:
    """Word what a product scores or brings: as an expectation if its grade is a guess."""
    from coshare.assessment.grades.chances import is_guess

    return _expected(score) if is_guess(product) else amount(score, 0)


def echo_forecast(
    dataset: "Dataset",
    rules: "Rules",
    selection: "Forecast | None" = None,
    filed: "Forecast | None" = None,
) -> None:
    """Print the forecasts and their basis. If no slot holds a guess, remark on that instead.

    Once the panel has graded a filed product, the selection is made with hindsight, and has none.
    """
    if filed and filed.awarded and selection:
        selection = None
        warn("cli.forecast.hindsight")
    known = {name: it for name, it in (("selection", selection), ("filed", filed)) if it}
    guessed = {name: it for name, it in known.items() if it.guessed}
    for name, it in guessed.items():
        relay(words(f"cli.forecast.{name}", **_fields(it)))
    awarded = next((it for it in reversed(known.values()) if it.awarded), None)
    if guessed:
        relay(" ".join(_basis(dataset, rules)))
    elif awarded:
        relay(
            words(f"cli.forecast.awarded.{'filed' if filed else 'selection'}", **_fields(awarded))
        )
    elif not known or any(it.given for it in known.values()):
        warn("cli.forecast.as_given")


def echo_run_forecast(run: "Run", dataset: "Dataset", filed: "Forecasts | None" = None) -> None:
    """Print the forecast of the list that a run divides, and that of a `filed` list beside it."""
    from coshare.assessment.settings import Settings

    settings = Settings.from_record(run.settings)
    if settings.filed_only:
        echo_forecast(dataset, settings.rules, filed=run.forecast)
    else:
        echo_forecast(dataset, settings.rules, run.forecast, filed.institution if filed else None)


def trust(assumptions: Iterable["Assumption"], reliability: "Reliability") -> str:
    """How far one guess is trusted, and whether that is the office's word or an assumption."""
    from coshare.assessment.grades.scale import NOT_YET_GRADED

    rows = {it.guess for it in assumptions if it.guess} - {NOT_YET_GRADED}
    rate = words(
        f"cli.trust.{'assumed' if reliability.assumed else 'stated'}",
        rate=figures().chance(reliability.hit_rate),
    )
    if len(rows) >= len(reliability.scale):
        return words("cli.trust.table")
    return words("cli.trust.both", guesses=sorted(rows), rate=rate) if rows else rate


def dependence(correlation: float) -> str:
    """The sentence on whether the errors of guesses within a department go together."""
    code = "cli.trust.correlated" if correlation else "cli.trust.independent"
    return words(code, correlation=correlation)


def kind_of_grade(product: "Publication") -> str:
    """Whether a product's grade is "awarded", "guessed", "unscored", or "taken" as given."""
    if product.awarded:
        return "awarded"
    return "guessed" if product.chances else "unscored" if product.unscored else "taken"


def echo_grade(dataset: "Dataset", publication_id: str) -> None:
    """Print a product's score, what that rests on, and its chances."""
    from coshare.assessment.grades.chances import by_name

    if (product := dataset.publications.get(publication_id)) is None:
        tell("cli.grade.absent", id=publication_id)
        return
    chances = by_name(product.chances) if product.chances else ()
    tell(
        f"cli.grade.{kind_of_grade(product)}",
        id=product.id,
        awarded=product.awarded,
        score=score_of(product, product.score),
        source=product.grade_source,
        chances=[f"{name} {figures().chance(chance)}" for name, chance in chances],
    )


def _expected(points: float) -> str:
    """Word expected points. They decide the selection, so keep two decimals and never read 0."""
    shown = float(f"{round(points, 2):.3g}") or float(f"{points:.1g}")
    return words("cli.forecast.points", amount=speaker(language()).plain(shown))


def _fields(forecast: "Forecast") -> dict[str, object]:
    """The fields of the sentence that gives a forecast."""
    from coshare.assessment.figures.precision import decimals

    digits = decimals(forecast.std)
    counts = {kind: getattr(forecast, kind) for kind in ("guessed", "given", "awarded")}
    return {
        "expected": figures().number(forecast.expected, digits)
        if forecast.std
        else speaker(language()).plain(round(forecast.expected, 6)),
        "range": figures().interval(forecast.lower, forecast.upper, digits),
        "slots": [words(f"cli.forecast.slots.{it}", count=n) for it, n in counts.items() if n],
    }


def _basis(dataset: "Dataset", rules: "Rules") -> Iterator[str]:
    """Yield the sentences on what a forecast rests on.

    The hit rate bears only on reviews, and on single grades once the office has stated it.
    """
    from coshare.assessment.grades.chances import is_guess
    from coshare.assessment.grades.reliability import Reliability
    from coshare.assessment.grades.scale import Scale

    reliability = Reliability(rows := dataset.office.assumptions, Scale(rules))
    sources = {it.grade_source for it in dataset.publications.values() if is_guess(it)}
    if "reviews" in sources or ("grade" in sources and reliability.stated):
        yield words("cli.forecast.rests_on", basis=trust(rows, reliability))
    else:
        yield words("cli.forecast.rests_on", basis=words("cli.trust.own_chances"))
    yield dependence(reliability.correlation)


@cache
def _language(code: str) -> "Language":
    from coshare.reports.language import Language

    return Language(code)


def echo_chances(rows: Sequence["Assumption"], cases: Mapping[str, float] | None = None) -> None:
    """Print assumptions as a line for each guess, and a column for each awarded class."""
    table: dict[str, dict[str, str]] = {}
    for it in rows:
        if it.guess and it.grade:
            table.setdefault(it.guess, {})[it.grade] = figures().chance(it.value)
    header = [*headings("guess"), *next(iter(table.values())), *headings("cases") * bool(cases)]
    lines = (
        [guess, *row.values(), *([figures().plain(round(cases[guess], 1))] if cases else ())]
        for guess, row in table.items()
    )
    echo_table(header, lines)
