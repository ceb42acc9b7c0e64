"""What-if questions, with scores written as in the input: a number, or the name of a class."""

from collections.abc import Iterable
from dataclasses import dataclass

from coshare.assessment.rules.model import Rules
from coshare.assessment.scenarios.question import Question
from coshare.errors import InputError
from coshare.ingest.problems import WHOLE_INPUT, Problem
from coshare.ingest.tables.cells import CellError, ParsedScore, parser
from coshare.messages import say


def read_question(
    without: Iterable[str], scores: Iterable[tuple[str, str | float]], rules: Rules
) -> Question:
    """The question that these changes ask. Refuses a bad score, and two changes to one product."""
    removed, changed = tuple(dict.fromkeys(without)), dict[str, float]()
    for key, written in scores:
        score = _read_score(key, str(written), rules)
        if key in removed or changed.setdefault(key, score) != score:
            raise InputError.coded("assessment.question.changed_twice", id=key)
    return Question(removed, changed)


def split_score(given: str) -> tuple[str, str]:
    """The id and the score of PUBLICATION=SCORE. An id may hold a "=", and a score cannot.

    >>> split_score("a=b=0.7")
    ('a=b', '0.7')
    """
    key, _, score = given.rpartition("=")
    if not key or not score:
        raise InputError.coded("assessment.question.malformed", given=given)
    return key, score


def _read_score(key: str, text: str, rules: Rules) -> float:
    try:
        score: ParsedScore | None = parser("score", [text], None, rules)(text)
    except CellError as error:
        problem = _BadScore(key, text, error)
        raise InputError.coded("assessment.question.bad_score", problem=problem) from None
    if score is None:
        raise InputError.coded("assessment.question.empty_score", id=key)
    return score.value


@dataclass(frozen=True)
class _BadScore:
    """The input's complaint about a score, with the publication in place of a row."""

    key: str
    text: str
    error: CellError

    def worded(self, language: str) -> str:
        header = say(language, "assessment.question.score_of", id=self.key)
        cell = {"header": header, "value": self.text, **self.error.fields}
        fault, remedy = Problem.coded(WHOLE_INPUT, self.error.code, **cell).parts(language)
        return f"{fault}. {remedy}."
