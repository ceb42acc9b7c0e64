"""Who is meant by an id, a login or a name, and which ids, names and logins are theirs."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from coshare.assessment.logins import as_login
from coshare.campaign.personal.mentions import Mentions, Naming, name_key
from coshare.campaign.personal.signatures import Signatures
from coshare.campaign.personal.survey import Survey
from coshare.campaign.wording import API, INBOX, SERVICE
from coshare.errors import InputError
from coshare.graph_store.model import Researcher
from coshare.ingest.matching.by_id import id_owners


@dataclass(frozen=True)
class Person:
    """One person, and what tells them from everybody else that a store knows."""

    ids: frozenset[str]
    """Several if a staff list has renumbered them, and none for a mere author of the log."""
    logins: frozenset[str]
    names: frozenset[str]
    records: frozenset[Researcher]
    """Every version of theirs."""
    namesakes: tuple[str, ...]
    """The ids or logins of the others who bear one of the names."""
    signatures: Signatures
    mentions: Mentions
    others: frozenset[str]
    """Everybody else's ids."""

    def has_id(self, key: str | None) -> bool:
        """Whether a column of ids means them. A file may have a name or an author id there."""
        if not key or key in self.others:
            return False
        return key in self.ids or (bool(self.ids) and self._is_cited_as(key))

    def has_login(self, login: str | None) -> bool:
        return login is not None and as_login(login) in self.logins

    def signed(self, name: str | None) -> bool:
        """Whether they are this author of an entry, or this reviewer."""
        return bool(name) and (self.has_login(name) or self.mentions.is_name(name or ""))

    @cached_property
    def author_ids(self) -> frozenset[str]:
        return frozenset(key for scheme, key in self.signatures.keys if scheme != "id")

    @property
    def known_as(self) -> dict[str, list[str]]:
        """All that names them, by kind, for the office to check that it is one person."""
        found = {
            "ids": self.ids,
            "names": self.names,
            "logins": self.logins,
            "author_ids": self.author_ids,
            "spellings": self.signatures.spellings - self.names,
        }
        return {kind: sorted(values) for kind, values in found.items() if values}

    def _is_cited_as(self, key: str) -> bool:
        return key.rpartition("/")[2] in self.author_ids or self.mentions.is_name(key)


def find_person(survey: Survey, called: str) -> Person:
    """The one who has this id, or else this login, or else this name, now or in the past.

    It reads the runs into the survey. Raises `InputError` for nobody, or for several.
    """
    called = called.strip()
    guessed = _ids_of(survey, called) or {called}
    survey.read_runs(guessed)
    if (ids := _ids_of(survey, called)) and ids != guessed:  # only a run knew that name or login
        survey.read_runs(ids)
    records = {it for it in survey.records if it.id in ids}
    logins, names = _logins(survey, ids, records), {it.name for it in records if it.name}
    if not ids:
        logins, names = _author(survey, called)
    log = survey.graph.office.log
    names |= {it.by for it in log if it.login and as_login(it.login) in logins} - logins
    person = _among_others(survey, ids, logins, names, records)
    if listed := {it for it in survey.listed if person.has_id(it.id)} - records:
        names |= {it.name for it in listed if it.name}
        records |= listed
        person = _among_others(survey, ids, logins | _logins(survey, ids, listed), names, records)
    return person


def _ids_of(survey: Survey, called: str) -> set[str]:
    """The ids that the one researcher who is so called has had. Empty if there is none."""
    login, name = as_login(called), name_key(called)
    everybody = survey.records | survey.listed
    holders = [(it.login, it.id) for it in survey.records]
    holders += ((it.login, it.researcher_id) for it in survey.rows["grants"])
    by_login = {key for it, key in holders if it and key and as_login(it) == login}
    for found in (
        {it.id for it in survey.records if it.id == called},
        by_login & survey.graph.researchers.keys() or by_login,
        {it.id for it in survey.records if name and name_key(it.name or "") == name},
        {it.id for it in everybody if it.id == called},
    ):
        if found:
            if not found <= (ids := _renumbered(min(found), survey.renumbered)):
                raise InputError.coded("personal.several", name=called, ids=sorted(found))
            return ids
    return set()


def _renumbered(key: str, pairs: Collection[tuple[str, str]]) -> set[str]:
    ids = {key}
    while more := {it for pair in pairs if not ids.isdisjoint(pair) for it in pair} - ids:
        ids |= more
    return ids


def _logins(survey: Survey, ids: Collection[str], records: Iterable[Researcher]) -> set[str]:
    """Those that they have had, less any that is somebody else's now."""
    graph, grants = survey.graph, survey.rows["grants"]
    own = [it.login for it in records] + [it.login for it in grants if it.researcher_id in ids]
    taken = [it.login for it in graph.researchers.values() if it.id not in ids]
    taken += (it.login for it in graph.office.grants if it.researcher_id not in (None, *ids))
    return {as_login(it) for it in own if it} - {as_login(it) for it in taken if it}


def _author(survey: Survey, called: str) -> tuple[set[str], set[str]]:
    """The logins and the names of somebody who is on no list: a user, an author or a reviewer."""
    if as_login(called) in set(_all_logins(survey)):
        return {as_login(called)}, set()
    signed = {it for it in _signed(survey) if name_key(it[0]) == name_key(called) != ()}
    logins = {as_login(login) for _, login in signed if login}
    if len(logins) > 1:
        raise InputError.coded("personal.several", name=called, ids=sorted(logins))
    if not signed:
        raise InputError.coded("personal.unknown", name=called)
    return logins, {name for name, _ in signed}


def _among_others(
    survey: Survey, ids: set[str], logins: set[str], names: set[str], records: set[Researcher]
) -> Person:
    others = [it for it in survey.records if it.id not in ids]
    own_names, other_ids = set(map(name_key, names)), frozenset(it.id for it in others)
    bearers = [(it.name, it.id) for it in others if it.name]
    for name, login in _signed(survey):
        if as_login(login) not in logins if login else name_key(name) not in own_names:
            bearers.append((name, login or name))
    namesakes = sorted({key for name, key in bearers if name_key(name) in own_names})
    signatures = Signatures(survey, ids, records)
    products = {*survey.delivered.publications, *(key for _, key in survey.authorships)}
    groups = {it.department or "" for it in survey.records} | {it for it, _ in survey.graph.seats}
    own_keys = {key for _, key in signatures.keys}
    mentions = Mentions(
        Naming(names, {*ids, *logins, *own_keys}),
        Naming(
            {*(name for name, _ in bearers), *groups},
            {*(key for _, key in id_owners(others)), *products, *_all_logins(survey)}
            - logins
            - (own_keys - ids),
        ),
        spellings=signatures.spellings,
        by_word=bool(ids),
    )
    own = frozenset(ids), frozenset(logins), frozenset(names), frozenset(records)
    return Person(*own, tuple(namesakes), signatures, mentions, other_ids)


def _signed(survey: Survey) -> set[tuple[str, str | None]]:
    """The name of each author of the log and of each reviewer, with their login if it is known."""
    log = (it for it in survey.graph.office.log if it.by not in (API, INBOX, SERVICE))
    reviewers = ((it.reviewer, None) for it in survey.rows["reviews"] if it.reviewer)
    return {*((it.by, it.login) for it in log), *reviewers}


def _all_logins(survey: Survey) -> Iterator[str]:
    for rows in (survey.records, survey.identities, *survey.rows.values()):
        yield from (as_login(login) for it in rows if (login := getattr(it, "login", None)))
