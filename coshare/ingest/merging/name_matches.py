"""Add a delivery's matches by name to the stored ones. An objection reopens an accepted one."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from coshare.graph_store.matches import Match
from coshare.graph_store.model import Authorship
from coshare.ingest.basis import credited, crediting, match_key, reasons_of, signed_names
from coshare.ingest.matching.by_id import MisusedId
from coshare.ingest.matching.by_name import match_names
from coshare.ingest.matching.evidence import (
    Evidence,
    NameMatch,
    Signature,
    has_objection,
    in_general,
    on_record,
    subject_of,
)
from coshare.ingest.matching.forms import spelled_otherwise
from coshare.ingest.matching.names import parse_name
from coshare.ingest.merging.draft import Draft


def add(draft: Draft, signatures: Sequence[Signature], misused: Sequence[MisusedId]) -> bool:
    """Match these signatures with the staff by name. Returns whether any has a match."""
    earlier = (it for it in draft.matches.values() if it.status == "accepted")
    accepted = {(it.candidate, it.name) for it in earlier if it.name}
    found = _with_misused_ids(draft, match_names(signatures, draft.insiders, accepted), misused)
    for each in found:
        _keep(draft, each)
    for each in [*_rivalled(draft, found), *_contradicted(draft, signatures)]:
        _keep(draft, each)
    return bool(found)


def drop_needless(draft: Draft) -> None:
    """Take from each match the authorships that ids give, and delete one that has no others."""
    for key, match in list(draft.matches.items()):
        ids, person = credited(match), match.candidate
        own = [it for it in ids if draft.link(Authorship(person, it)) not in draft.authorships]
        if not own:
            del draft.matches[key]
        elif len(own) < len(ids):
            draft.matches[key] = crediting(match, own)


def _with_misused_ids(
    draft: Draft, named: Iterable[NameMatch], misused: Sequence[MisusedId]
) -> list[NameMatch]:
    """The matches by name, with a proposal for the owner of each misused id.

    Where an id says one person and the name beside it another, neither is unambiguous.
    """
    found = {(it.subject, it.person): it for it in named}
    grouped = defaultdict(list)
    for each in misused:
        if Authorship(each.owner, each.publication_id) not in draft.authorships:
            subject = subject_of(each.author)
            subject = subject if each.author.name else on_record(subject, each.publication_id)
            grouped[subject, each.owner].append(each)
    owners = {}
    for (subject, owner), uses in grouped.items():
        source, _, author, (scheme, key), _ = uses[0]
        fields = {"scheme": scheme, "id": key, "person": owner}
        owners[subject] = fields
        records = frozenset(it.publication_id for it in uses)
        name = author.name or f"{scheme}:{key}"
        found[subject, owner] = NameMatch(
            subject, owner, name, records, (("id_at_odds", fields),), unambiguous=False
        )
        code = "id_misused" if author.name else "id_without_author"
        draft.findings.note(source, code, name=name, records=sorted(records), **fields)
    return [
        it._replace(evidence=(*it.evidence, ("id_of_another", about)), unambiguous=False)
        if (about := owners.get(it.subject)) and about["person"] != it.person
        else it
        for it in found.values()
    ]


def _rivalled(draft: Draft, found: Iterable[NameMatch]) -> Iterator[NameMatch]:
    """The earlier matches whose name a new form rivals, and fits the person just as well."""
    rivals = {
        (it.person, name, it.evidence[0][0]): it.name
        for it in found
        for name in dict(it.evidence).get("rival_names", {}).get("names", ())
    }
    for match in draft.matches.values() if rivals else ():
        fits = (code for code, _ in reasons_of(match)[:1])
        rival = rivals.get((match.candidate, match.name, next(fits, "")))
        if rival and match.status == "accepted":
            yield _objected(match, ("rival_names", {"names": [rival]}))


def _contradicted(draft: Draft, signatures: Iterable[Signature]) -> Iterator[NameMatch]:
    """The matches by initials that any record of the paper, old or new, spells out otherwise.

    An author with an id is the same on all their records, and one without is doubted on that one.
    """
    names = defaultdict(set)
    for key, author, _ in signatures:
        names[key].add(author.name or "")
    for old_id, signers in draft.base.signers:
        if (key := draft.publication_id(old_id)) in names:
            names[key].update(signed_names(signers))
    staff = draft.staff
    for match in draft.matches.values():
        person = staff.get(match.candidate)
        if not (match.name and person and person.name) or parse_name(match.name).spelled_out:
            continue
        for key in credited(match):
            authors = names.get(draft.publication_id(key))
            if authors and (other := spelled_otherwise(match.name, person.name, authors)):
                whole = _objected(match, ("spelled_otherwise", {"name": other}))
                subject = on_record(in_general(match.subject), key)
                one = whole._replace(subject=subject, publications=frozenset([key]))
                yield one if match.subject.startswith("name:") else whole


def _objected(match: Match, objection: Evidence) -> NameMatch:
    """A stored match with this objection in its evidence."""
    known = (it for it in reasons_of(match) if it[0] != objection[0])
    evidence, records = (*known, objection), frozenset(credited(match))
    return NameMatch(match.subject, match.candidate, match.name or "", records, evidence, False)


def _also_crediting(match: Match, publications: Iterable[str]) -> Match:
    return crediting(match, sorted({*credited(match), *publications}))


def _keep(draft: Draft, found: NameMatch) -> None:
    """Add a match to the stored one for this author and person, and settle its status.

    An unambiguous one is accepted if names are being matched. It stays accepted until something
    objects to it.
    """
    key = "author", found.subject, found.person
    objected = has_objection(found.evidence)
    general = draft.matches.get(("author", in_general(found.subject), found.person))
    if general and general.subject != found.subject:
        if general.status == "accepted" and not objected:
            draft.matches[match_key(general)] = _also_crediting(general, found.publications)
            return
        others = set(credited(general)) - found.publications
        draft.matches[match_key(general)] = crediting(general, sorted(others))
    match = draft.matches.get(key) or Match("author", found.subject, found.person, "proposed")
    status = match.status
    if status == "proposed" and found.unambiguous and draft.options.matching_names:
        status = "accepted"
    elif status == "accepted" and objected:
        status = "proposed"
    draft.matches[key] = replace(
        _also_crediting(match, found.publications),
        status=status,
        name=found.name,
        evidence=json.dumps(found.evidence, ensure_ascii=False),
        unambiguous=found.unambiguous,
    )
