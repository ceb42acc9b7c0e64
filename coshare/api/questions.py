"""What-if questions, with scores written as in the input: a number, or the name of a class."""

from collections.abc import Iterable

from coshare.assessment.rules.model import Rules
from coshare.assessment.waterfall import Question
from coshare.errors import InputError
from coshare.ingest.problems import WHOLE_INPUT, Problem
from coshare.ingest.tables.cells import CellError, Score, parser


def read_question(
    without: Iterable[str], scores: Iterable[tuple[str, str | float]], rules: Rules
) -> Question:
    """Refuses a score that the input would refuse, and two changes to one publication."""
    removed, changed = tuple(dict.fromkeys(without)), dict[str, float]()
    for key, written in scores:
        score = _read_score(key, str(written), rules)
        if key in removed or changed.setdefault(key, score) != score:
            raise InputError(f"Publication {key!r} is changed in two ways. Keep one of them.")
    return Question(removed, changed)


def split_score(given: str) -> tuple[str, str]:
    """An id may hold a "=", and a score cannot.

    >>> split_score("a=b=0.7")
    ('a=b', '0.7')
    """
    key, _, score = given.rpartition("=")
    if not key or not score:
        raise InputError(f"--with-score {given}: write it as PUBLICATION=SCORE, such as P12=0.7.")
    return key, score


def _read_score(key: str, text: str, rules: Rules) -> float:
    try:
        score: Score | None = parser("score", [text], None, rules)(text)
    except CellError as error:
        cell = {"header": f"For {key}, the score", "value": text}
        problem = Problem.coded(WHOLE_INPUT, error.code, **cell, **error.fields)
        raise InputError(f"{problem.fault}. {problem.remedy}.") from None
    if score is None:
        raise InputError(f"The score for {key} is empty. Give a number or a class.")
    return score.value
