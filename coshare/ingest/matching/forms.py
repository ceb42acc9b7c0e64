"""Weigh the forms of a name against each other: a person cannot bear two that differ."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from coshare.ingest.matching.evidence import Evidence
from coshare.ingest.matching.fitting import Fit, Likeness, likeness
from coshare.ingest.matching.names import Name, parse_name
from coshare.ingest.matching.roster import Roster
from coshare.ingest.matching.words import core, plain_words


class Forms:
    """The names that claim each member of staff, given as pairs of a person and a name."""

    def __init__(self, roster: Roster, claims: Iterable[tuple[str, str]]) -> None:
        self._roster = roster
        self._claims: dict[str, dict[str, Likeness]] = defaultdict(dict)
        for person, written in sorted(claims):
            if (alike := roster.likeness(written, person)).fit >= Fit.INITIALS:
                self._claims[person][written] = alike

    def against(self, written: str, person: str) -> list[Evidence]:
        """What the person's other forms say against this one.

        For ALFA BETA ANNA, "Alfa Beta, A.M." and "Alfa Beta, A.R." are rivals, as they cannot both
        be right. "Alfa Beta, A." is a better form than either, and than "Alfa, A.".
        """
        own, names = self._roster.likeness(written, person), self._roster.authors
        name = names[written]
        compound = any(len(core(reading.surname)) > 1 for reading in name.readings)
        if own.adds_nothing and (own.fit > Fit.INITIALS or (compound and own.whole_surname)):
            return []
        others = {it: alike for it, alike in self._claims[person].items() if it != written}
        if rivals := [
            other
            for other, alike in others.items()
            if alike.fit >= own.fit
            and alike.adds_nothing == own.adds_nothing
            and alike.whole_surname >= own.whole_surname
            and not _may_be_one(name, names[other])
        ]:
            return [("rival_names", {"names": rivals[:5]})]
        spelled = (names[other] for other, alike in others.items() if alike.fit > Fit.INITIALS)
        if (
            own.fit > Fit.INITIALS
            or own.is_exact
            or any(likeness(name, it).is_exact for it in spelled)
        ):
            return []
        better = next((other for other, alike in others.items() if alike.is_exact), None)
        return [("better_form", {"name": better})] if better else []


def spelled_otherwise(written: str, person: str, authors: Collection[str]) -> str | None:
    """The name among a paper's `authors` that spells out these initials, if it is not `person`.

    >>> spelled_otherwise("Alfa, R.", "ALFA RUPEN", ["Beta, Carlo", "Alfa, Rajan"])
    'Alfa, Rajan'
    """
    name = parse_name(written)
    surname = {word for word in name.words if len(word) > 1}
    near = {it: parse_name(it) for it in sorted(authors) if not surname.isdisjoint(plain_words(it))}
    fuller = [it for it, other in near.items() if other.spelled_out and _may_be_one(name, other)]
    own = parse_name(person, of_staff=True)
    if any(likeness(near[it], own).fit > Fit.FAINT for it in fuller):
        return None
    return next(iter(fuller), None)


def _may_be_one(name: Name, other: Name) -> bool:
    return max(likeness(name, other), likeness(other, name)).fit >= Fit.INITIALS
