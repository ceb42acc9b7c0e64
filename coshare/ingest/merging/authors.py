"""Give the publications their authors: from tables, by the ids in exports, and as matches."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache
from operator import itemgetter

from coshare.graph_store.matches import Match
from coshare.graph_store.model import Authorship
from coshare.graph_store.office import Preference
from coshare.ingest.basis import credited, match_key
from coshare.ingest.derivation.corrections import added_products
from coshare.ingest.matching.by_id import IdMatcher
from coshare.ingest.matching.by_name import (
    NameMatch,
    Signature,
    in_general,
    match_names,
    subject_of,
)
from coshare.ingest.merging.draft import Draft
from coshare.ingest.merging.lookalikes import report_unknown
from coshare.ingest.merging.office import delivered_verdicts
from coshare.ingest.problems import Place
from coshare.ingest.records.bylines import Byline


def link_authors(draft: Draft) -> None:
    """Add the authorships that the delivery's tables give."""
    given, findings = draft.records.authorships, draft.findings
    if draft.staff_ids or draft.other_ids:
        given = {draft.link(link): place for link, place in given.items()}
    if draft.outside:
        given = {link: place for link, place in given.items() if link[1] not in draft.outside}
    for end, (code, known) in enumerate(
        (
            ("unknown_researcher", draft.staff.keys()),
            ("unknown_publication", draft.publications.keys() | added_products(draft.office)),
        )
    ):
        if not known >= set(map(itemgetter(end), given)):
            report_unknown(code, ((link[end], at) for link, at in given.items()), known, findings)
    draft.links.update(given)
    draft.authorships.update(given)


def match_authors(draft: Draft) -> None:
    """Add the authorships that exports give by id, and keep a match for those by name."""
    if bylines := [it for it in draft.records.bylines if it.publication_id not in draft.outside]:
        signatures, by_id = _signatures(draft, bylines)
        draft.authorships |= draft.links
        signers = _keep_signers(draft, signatures)
        named = match_names(signatures, draft.staff)
        for each in named:
            _keep(draft, each)
        _report(draft, bylines, by_id, bool(named) or _is_any_confirmed(draft, signers))
    _drop_needless_matches(draft)


def lay_preferences(draft: Draft) -> None:
    """An empty cell clears a researcher's rank for a publication."""
    if not draft.records.preferences:
        return
    ranks: dict[Authorship, int | None] = {
        draft.link(Authorship(it.researcher_id, it.publication_id)): it.preference
        for it in sorted(draft.preferences, key=lambda it: -it.preference)
    }
    delivered = ((draft.link(link), rank) for link, rank in draft.records.preferences.items())
    ranks |= {link: rank for link, rank in delivered if link in draft.authorships}
    draft.preferences = frozenset(Preference(*link, rank) for link, rank in ranks.items() if rank)


def _signatures(draft: Draft, bylines: Sequence[Byline]) -> tuple[list[Signature], Counter[str]]:
    """Every author of every record, and for each source how many are staff by their ids."""
    ids = IdMatcher(bylines, draft.staff, draft.findings)
    signatures: dict[Signature, None] = {}
    by_id: Counter[str] = Counter()
    for byline in dict.fromkeys(bylines):
        key = draft.publication_id(byline.publication_id)
        for author in (*byline.authors, *byline.stray_names):
            if person := ids.person(author, byline.source):
                draft.links.add(Authorship(person, key))
                by_id[byline.source] += 1
            signatures[Signature(key, author, person)] = None
        owners = (ids.owner(stray, byline.source) for stray in byline.stray_keys)
        draft.links.update(Authorship(person, key) for person in owners if person)
    return list(signatures), by_id


def _keep_signers(draft: Draft, signatures: Iterable[Signature]) -> set[str]:
    """Note on each record the authors who are not known to be staff, and return them all."""
    subject, by_record = cache(subject_of), defaultdict(set)
    for key, author, person in signatures:
        if person is None:
            by_record[key].add(subject(author))
    for key, subjects in by_record.items():
        earlier = draft.signers[key].split("\n") if key in draft.signers else ()
        draft.signers[key] = "\n".join(sorted(subjects.union(earlier)))
    return set().union(*by_record.values())


def _is_any_confirmed(draft: Draft, subjects: Collection[str]) -> bool:
    verdicts = (*draft.office.verdicts, *(verdict for _, verdict in delivered_verdicts(draft)))
    confirmed = (in_general(it.subject) for it in verdicts if it.status == "confirmed")
    return any(subject in subjects for subject in confirmed)


def _drop_needless_matches(draft: Draft) -> None:
    """An authorship that ids give does not hang on a match, nor does it need proposing."""
    for key, match in list(draft.matches.items()):
        ids, person = credited(match), match.candidate
        own = [it for it in ids if draft.link(Authorship(person, it)) not in draft.authorships]
        if not own:
            del draft.matches[key]
        elif len(own) < len(ids):
            draft.matches[key] = replace(match, publications="\n".join(own))


def _crediting(match: Match, publications: Iterable[str]) -> Match:
    return replace(match, publications="\n".join(sorted({*credited(match), *publications})))


def _keep(draft: Draft, found: NameMatch) -> None:
    """Add to the match for this author and person. What was accepted gives way to a namesake."""
    key = "author", found.subject, found.person
    has_namesakes = any(code == "namesakes" for code, _ in found.evidence)
    general = draft.matches.get(("author", in_general(found.subject), found.person))
    if general and general.subject != found.subject:
        if general.status == "accepted" and not has_namesakes:
            draft.matches[match_key(general)] = _crediting(general, found.publications)
            return
        others = set(credited(general)) - found.publications
        draft.matches[match_key(general)] = replace(
            general, publications="\n".join(sorted(others)) or None
        )
    match = draft.matches.get(key) or Match("author", found.subject, found.person, "proposed")
    status = match.status
    if status == "proposed" and found.unambiguous and draft.options.matching_names:
        status = "accepted"
    elif status == "accepted" and has_namesakes:
        status = "proposed"
    draft.matches[key] = replace(
        _crediting(match, found.publications),
        status=status,
        name=found.name,
        evidence=json.dumps(found.evidence, ensure_ascii=False),
        unambiguous=found.unambiguous,
    )


def _report(
    draft: Draft, bylines: Sequence[Byline], staff_signatures: Counter[str], by_name: bool
) -> None:
    """Count what each export gave by id. Together they must name somebody of the staff."""
    by_source = defaultdict(list)
    for byline in dict.fromkeys(bylines):
        by_source[byline.source].append(byline)
    people = Counter(link.publication_id for link in draft.links)
    for source, export in by_source.items():
        records = {draft.publication_id(byline.publication_id) for byline in export}
        authors = [author for byline in export for author in byline.authors]
        draft.findings.note(
            source,
            "export_read" if staff_signatures[source] else "export_read_without_ids",
            records=len(records),
            authors=len(authors),
            unidentified=sum(not author.keys for author in authors),
            by_id=staff_signatures[source],
            publications=sum(key in people for key in records),
        )
        authored = {it.publication_id for it in export if it.authors or it.stray_keys}
        if bare := sorted({it.publication_id for it in export} - authored):
            draft.findings.note(source, "records_without_authors", count=len(bare), ids=bare)
        if cut := sorted({it.publication_id for it in export if it.cut}):
            draft.findings.note(source, "authors_cut", ids=cut)
    exported = {draft.publication_id(key) for key in draft.records.exported - draft.outside}
    if exported and not by_name and exported <= draft.unlisted - people.keys() - draft.claimed:
        code = "none_of_the_staff" if draft.staff else "export_before_staff"
        draft.findings.problem(Place(bylines[0].source), code)
