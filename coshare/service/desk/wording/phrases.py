"""The phrases that the desk's sentences are made of: figures, times, names and lists."""

from collections.abc import Callable, Iterable, Sequence
from datetime import datetime
from typing import Any, Literal
from zoneinfo import ZoneInfo

from coshare.assessment.figures.precision import decimals
from coshare.assessment.grades.chances import is_guess
from coshare.campaign.core.wording import as_typed
from coshare.graph_store.model import Publication
from coshare.graph_store.sharing import Link
from coshare.messages import worded
from coshare.reports.language import Language
from coshare.service.desk.campaign import CampaignView

MOST_LISTED = 3
_LONGEST_TITLE = 90
_ABOUT = "≈\N{NO-BREAK SPACE}"


def rough(number: float) -> float:
    """A figure that rests on guesses, rounded to two digits, or from 10 up to a whole number.

    >>> rough(0.05912), rough(134.865)
    (0.059, 135)
    """
    return round(number) if abs(number) >= 10 else float(f"{number:.2g}")


def direction(cost: float) -> Literal["same", "lost", "gained"]:
    """The part of a message's code that says which way a change has moved the score."""
    return "same" if cost == 0 else "lost" if cost > 0 else "gained"


class Phrases:
    """Words the figures, times and names of one campaign in one language."""

    def __init__(self, language: Language, campaign: CampaignView, zone: str | None) -> None:
        self._language = language
        self._campaign = campaign
        self._zone = ZoneInfo(zone) if zone else None

    def points(self, number: float) -> str:
        return self._language.plain(round(number, 3))

    def roughly(self, number: float) -> str:
        return self._language.plain(rough(number))

    def difference(self, number: float) -> str:
        """What one selection scores more than another, which under guesses is an expectation."""
        return self.roughly(number) if self._campaign.grades.any_guess else self.points(number)

    def expected(self, number: float, std: float | None, is_rough: bool = False) -> str:
        """A sum of scores, to the digits that its standard deviation over the grades leaves."""
        if std:
            return self._language.about(number, std)
        return (_ABOUT if is_rough else "") + self.points(number)

    def score(self, publication: Publication) -> str:
        """A product's score. A guess is marked ≈, and is rounded to match its uncertainty."""
        if publication.unscored:
            return self._language.text("value.unscored")
        if std := publication.grade_std:
            return _ABOUT + self._language.number(publication.score, decimals(std, least=1))
        is_rough = publication.score_estimated or is_guess(publication)
        return self.expected(publication.score, None, is_rough)

    def moment(self, when: datetime | str) -> str:
        """A date and time in the service's time zone. A string is read as ISO 8601."""
        local = datetime.fromisoformat(str(when)).astimezone(self._zone)
        month = self._language.text("format.months").split()[local.month - 1][:3]
        return f"{local.day} {month} {local.year}, {local:%H:%M}"

    def holder(self, link: Link) -> str:
        """The name of the person or the group that a share link is for."""
        return self._campaign.name_of(link.subject) if link.kind == "researcher" else link.subject

    def holders(self, links: Iterable[Link], most: int = MOST_LISTED) -> str:
        return self._listed(map(self.holder, links), self._quoted, most)

    def _value(self, value: object) -> str:
        """A column's value as one would type it."""
        return worded(as_typed(value), self._language.code) or "–"

    def _title(self, publication_id: str) -> str:
        title = self._campaign.title_of(publication_id)
        short = title if len(title) <= _LONGEST_TITLE else f"{title[:_LONGEST_TITLE].rstrip()}…"
        return self._quoted(short)

    def _quoted(self, text: str) -> str:
        return self._text("word.quoted", text=text)

    def _listed(
        self, items: Iterable[Any], name: Callable[[Any], str], most: int = MOST_LISTED
    ) -> str:
        """The names of the first `most` items, and how many more there are."""
        whole: Sequence[Any] = list(items)
        shown = ", ".join(map(name, whole[:most]))
        more = len(whole) - most
        return self._language.text("list.more", shown=shown, count=more) if more > 0 else shown

    def _text(self, key: str, /, **values: Any) -> str:
        return self._language.text(f"desk.{key}", **values)
