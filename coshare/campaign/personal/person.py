"""Who is meant by an id, a login or a name, and which ids, names and logins are theirs."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from coshare.assessment.logins import as_login
from coshare.campaign.core.wording import API, INBOX, SERVICE
from coshare.campaign.personal.holders import Holders, name_in
from coshare.campaign.personal.mentions import Mentions, NamesAndCodes, name_key
from coshare.campaign.personal.signatures import Signatures, authors_called, authors_of, is_whole
from coshare.campaign.personal.survey import StoreContents
from coshare.errors import InputError
from coshare.graph_store.model import Researcher
from coshare.ingest.derivation.authors import IN_FORCE
from coshare.ingest.matching.by_id import id_owners
from coshare.ingest.matching.evidence import in_general, subject_of
from coshare.ingest.records.bylines import Author


@dataclass(frozen=True)
class Person:
    """One person, and what tells them from everybody else that a store knows."""

    ids: frozenset[str]
    """Several if a staff list has renumbered them, and none for somebody who is on no list."""
    logins: frozenset[str]
    names: frozenset[str]
    records: frozenset[Researcher]
    """Every version of their record."""
    namesakes: tuple[str, ...]
    """The ids or logins of the others who bear one of the names."""
    signatures: Signatures
    mentions: Mentions
    others: frozenset[str]
    """Everybody else's ids."""
    entries: frozenset[int]
    """The numbers of the log's entries that they wrote while signed in."""
    accounts: frozenset[str]
    """The logins that are bound to their sign-in account."""
    shared_logins: frozenset[str]
    """The logins that they have had, but that are or may have been somebody else's too."""
    misnamed: frozenset[str]
    """The ids of the others to whom a correction, since undone, gave their name."""

    def has_id(self, key: str | None) -> bool:
        """Whether a cell in a column of ids means them, if only by their name or author id."""
        if not key or key in self.others:
            return False
        return key in self.ids or (bool(self.ids) and self._is_cited_as(key))

    def has_login(self, login: str | None) -> bool:
        return login is not None and as_login(login) in self.logins

    def signed(self, name: str | None) -> bool:
        """Whether they are the author of an entry, or the reviewer, who goes by this name."""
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


def find_person(survey: StoreContents, called: str) -> Person:
    """The person who has this id, or else this login, name or author id, or once had it.

    That may be a researcher, an external member, a reviewer, an author of the log, or an author who
    is only in bylines. It reads the runs into the survey. Raises `InputError` for nobody, or for
    several.
    """
    called = called.strip()
    guessed = _ids_of(survey, called) or {called}
    survey.read_runs(guessed)
    if (ids := _ids_of(survey, called)) and ids != guessed:  # only a run knew that name or login
        survey.read_runs(ids)
    records = {it for it in survey.records if it.id in ids}
    person = _person(survey, called, ids, records)
    if listed := {it for it in survey.listed if person.has_id(it.id)} - records:
        person = _person(survey, called, ids, records | listed)
    return person


def _ids_of(survey: StoreContents, called: str) -> set[str]:
    """The ids that the one researcher who is so called has had. Empty if there is none."""
    for found in _candidates(survey, called):
        if found:
            if not found <= (ids := survey.ids_with(min(found))):
                raise InputError.coded("personal.several", name=called, ids=sorted(found))
            return ids
    return set()


def _candidates(survey: StoreContents, called: str) -> Iterator[set[str]]:
    """The researchers who may be meant, the surest reading first."""
    login, name, graph = as_login(called), name_key(called), survey.graph
    yield {it.id for it in survey.records if it.id == called}
    yield {it.id for it in graph.researchers.values() if it.login and as_login(it.login) == login}
    yield set(filter(None, [Holders(survey).of_login(login)]))
    for records in (survey.meant_records(), survey.records):
        yield {it.id for it in records if name and name_key(it.name or "") == name}
    yield {it.id for it in survey.listed if it.id == called}
    if login not in set(_all_logins(survey)):
        authors = authors_called(survey, called)
        keys = {key for it in authors for key in it.keys if key[0] != "id"}
        owners = id_owners(survey.records).items()
        yield {it for key, ids in owners if key in keys or key[1] == called for it in ids}
        subjects = set(map(subject_of, authors))
        matches = (it for it in graph.office.matches if it.status in IN_FORCE)
        yield {it.candidate for it in matches if in_general(it.subject) in subjects}


def _unlisted(survey: StoreContents, called: str) -> tuple[set[str], set[str], set[Author]]:
    """The logins, names and signatures of a user, a reviewer or an author who is on no list."""
    if as_login(called) in set(_all_logins(survey)):
        return {as_login(called)}, set(), set()
    signed = {it for it in _signed(survey) if name_key(it[0]) == name_key(called) != ()}
    logins = {as_login(login) for _, login in signed if login}
    authors = authors_called(survey, called)
    keys = {key for it in authors for key in it.keys}
    schemes = [scheme for scheme, _ in keys]
    for found in (logins, {key for scheme, key in keys if schemes.count(scheme) > 1}):
        if len(found) > 1 and called not in found:
            raise InputError.coded("personal.several", name=called, ids=sorted(found))
    if not (signed or authors):
        raise InputError.coded("personal.unknown", name=called)
    names = {it.name for it in authors if it.name and is_whole(it.name)}
    return logins, names | {name for name, _ in signed}, authors


def _person(survey: StoreContents, called: str, ids: set[str], records: set[Researcher]) -> Person:
    """All that is known of the researcher with these ids, or without any of the one so `called`."""
    holders, key, meant = Holders(survey), min(ids, default=None), survey.meant_records()
    others = [it for it in meant if it.id not in ids]
    log = [it for it in survey.graph.office.log if it.login]
    if ids:
        records, authors = _without_borrowed_names(survey, records, others), set[Author]()
        had = {login for login, keys in holders.ever.items() if key in keys}
        logins = {it for it in had if holders.of_login(it) == key}
        logins |= {as_login(it.login) for it in records if it.login} - set(_all_logins(survey))
        names = {it.name for it in records if it.name}
    else:
        logins, names, authors = _unlisted(survey, called)
        had = logins
    under = [it for it in log if as_login(it.login or "") in had]
    written = {it.number for it in under if holders.authors[it.number] == key}
    names |= {name_in(it) for it in under if it.number in written and as_login(it.by) not in had}
    bound = [it for it in survey.identities if it.login in had]
    accounts = {it.login for it in bound if holders.of_account(it) == key}
    shared = (had - logins) | ({it.login for it in bound} - accounts)
    shared.update(as_login(it.login or "") for it in under if it.number not in written)

    own_names = set(map(name_key, names))
    bearers = [(it.name, it.id) for it in others if it.name]
    theirs = (it for it in log if it.number not in written and as_login(it.by) not in had)
    bearers += ((name_in(it), it.login or "") for it in theirs)
    unverified = (name for name, login in _signed(survey) if not login)
    bearers += ((it, it) for it in unverified if name_key(it) not in own_names)
    signatures = Signatures(survey, ids, records, authors)
    if authors:
        strangers = (it for _, it in set(authors_of(survey)) - signatures.found if it.keys)
        bearers += ((it.name, it.keys[0][1]) for it in strangers if it.name)
    namesakes = {it for name, it in bearers if name_key(name) in own_names}
    alike = {it.id for it in survey.records - meant if name_key(it.name or "") in own_names}
    return Person(
        frozenset(ids),
        frozenset(logins),
        frozenset(names),
        frozenset(records),
        tuple(sorted(namesakes)),
        signatures,
        _mentions(survey, NamesAndCodes(names, logins), ids, signatures, {it for it, _ in bearers}),
        others=frozenset(it.id for it in others),
        entries=frozenset(written),
        accounts=frozenset(accounts),
        shared_logins=frozenset(shared),
        misnamed=frozenset(alike - ids - namesakes),
    )


def _without_borrowed_names(
    survey: StoreContents, records: set[Researcher], others: Collection[Researcher]
) -> set[Researcher]:
    """A person's records, less another's name that they had only by a correction since undone."""
    meant = survey.meant_records()
    rightful = {it.name for it in records & meant}
    wrong = {it.name for it in (records & survey.records) - meant} - rightful
    taken = {name_key(it.name) for it in others if it.name} if wrong else set()
    borrowed = {it for it in wrong if it and name_key(it) in taken}
    return {replace(it, name=None) if it.name in borrowed else it for it in records}


def _mentions(
    survey: StoreContents,
    own: NamesAndCodes,
    ids: set[str],
    signatures: Signatures,
    other_names: set[str],
) -> Mentions:
    """The finder of a person in free text. `own` has their names and logins."""
    others = (it for it in survey.records if it.id not in ids)
    products = {*survey.delivered.publications, *(key for _, key in survey.authorships)}
    groups = {it.department or "" for it in survey.records} | {it for it, _ in survey.graph.seats}
    keys = {key for _, key in signatures.keys}
    codes = {*(key for _, key in id_owners(others)), *products, *_all_logins(survey)}
    return Mentions(
        NamesAndCodes(own.names, {*ids, *own.codes, *keys}),
        NamesAndCodes(other_names | groups, codes - set(own.codes) - (keys - ids)),
        spellings=signatures.spellings,
    )


def _signed(survey: StoreContents) -> set[tuple[str, str | None]]:
    """The name of each author of the log and of each reviewer, with their login if it is known."""
    log = (it for it in survey.graph.office.log if it.by not in (API, INBOX, SERVICE))
    reviewers = ((it.reviewer, None) for it in survey.rows["reviews"] if it.reviewer)
    return {*((name_in(it), it.login) for it in log), *reviewers}


def _all_logins(survey: StoreContents) -> Iterator[str]:
    for rows in (survey.records, survey.identities, *survey.rows.values()):
        yield from (as_login(login) for it in rows if (login := getattr(it, "login", None)))
