"""What a researcher's value would be with other publications or scores. The store is only read."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Self

from coshare.analytics.runtime.progress import SILENT, Observer
from coshare.assessment.division import Solved, solve
from coshare.assessment.rules.model import Rules
from coshare.assessment.settings import Settings
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import ResearcherResult, Results
from coshare.ingest.cells import CellError, parser
from coshare.reports.movement import Move


@dataclass(frozen=True)
class Question:
    without: tuple[str, ...]
    scores: Mapping[str, float]

    @classmethod
    def parse(cls, without: Iterable[str], with_scores: Iterable[str], rules: Rules) -> Self:
        """Read `--without PUBLICATION` and `--with-score PUBLICATION=SCORE`."""
        removed = tuple(dict.fromkeys(without))
        scores: dict[str, float] = {}
        for given in with_scores:
            key, score = _parse_score(given, rules)
            if key in removed or scores.setdefault(key, score) != score:
                raise InputError(f"Publication {key!r} is changed in two ways. Keep one of them.")
        return cls(removed, scores)

    def applied_to(self, dataset: Dataset) -> Dataset:
        kept = {
            key: replace(item, score=self.scores.get(key, item.score))
            for key, item in dataset.publications.items()
            if key not in self.without
        }
        links = frozenset(link for link in dataset.authorships if link.publication_id in kept)
        return replace(dataset, publications=kept, authorships=links)


@dataclass(frozen=True)
class Answer:
    question: Question
    before: ResearcherResult
    after: ResearcherResult
    unrelated: list[str]
    """Publications of the question that no chain of co-authors links to this researcher."""
    changes_nothing: bool
    accuracy_met: bool
    newer_data: bool
    """Both sides rest on the store's data, and that has changed since the run."""

    @property
    def move(self) -> Move:
        return Move(self.before.value, self.after.value)


def answer(
    question: Question,
    researcher_id: str,
    store: Store,
    results: Results,
    workers: Executor | None = None,
    observer: Observer = SILENT,
) -> Answer:
    """Solve the researcher's part of the store as asked, with the run's settings.

    If that part has changed since the run, it is also solved as it is, so that the
    difference is the question's alone.
    """
    settings = _settings_of(results)
    # A pool ties together people who share no publication.
    data = store.snapshot() if settings.rules.pool else store.components([researcher_id])
    if researcher_id not in data.researchers:
        raise InputError(f"Researcher {researcher_id!r} has been removed. Run `coshare compute`.")
    unrelated = [
        key for key in (*question.without, *question.scores) if key not in data.publications
    ]
    if unrelated and (unknown := sorted(set(unrelated) - store.snapshot().publications.keys())):
        raise InputError(
            f"There is no publication {unknown[0]!r}. "
            f"`coshare explain {researcher_id}` lists this researcher's ids."
        )
    as_run = data == results.dataset if settings.rules.pool else _is_part_of(data, results.dataset)
    before = Solved(results, dict(store.solutions()))
    if not as_run:
        before = solve(data, settings, workers, observer, before.solutions)
    edited = question.applied_to(data)
    after = (
        before if edited == data else solve(edited, settings, workers, observer, before.solutions)
    )
    return Answer(
        question=question,
        before=before.results.researchers[researcher_id],
        after=after.results.researchers[researcher_id],
        unrelated=unrelated,
        changes_nothing=after is before,
        accuracy_met=before.results.run.accuracy_met and after.results.run.accuracy_met,
        newer_data=not as_run,
    )


def _settings_of(results: Results) -> Settings:
    """The run's settings, with its tolerance fixed: a part may have another top score."""
    settings = Settings.from_record(results.run.settings)
    return replace(settings, tolerance=settings.tolerance_on(results.dataset))


def _is_part_of(part: Dataset, whole: Dataset) -> bool:
    links = {
        link
        for link in whole.authorships
        if link.researcher_id in part.researchers or link.publication_id in part.publications
    }
    return (
        links == part.authorships
        and part.researchers.items() <= whole.researchers.items()
        and part.publications.items() <= whole.publications.items()
    )


def _parse_score(given: str, rules: Rules) -> tuple[str, float]:
    key, _, text = given.rpartition("=")  # an id may hold a "=", a score cannot
    try:
        score = parser("score", [text], None, rules)(text) if key else None
    except CellError as error:
        raise InputError(f"--with-score {given}: {text!r} {error.fault}. {error.remedy}.") from None
    if score is None:
        raise InputError(f"--with-score {given}: write it as PUBLICATION=SCORE, such as P12=0.7.")
    return key, score
