"""Give the publications their authors: from tables, by the ids in exports, and as matches."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from operator import itemgetter

from coshare.graph_store.model import Authorship
from coshare.graph_store.office import Preference
from coshare.ingest.basis import SPELT
from coshare.ingest.derivation.corrections import added_products
from coshare.ingest.matching.by_id import IdMatcher, MisusedId
from coshare.ingest.matching.evidence import Signature, in_general, subject_of
from coshare.ingest.matching.words import plain_words
from coshare.ingest.merging import name_matches
from coshare.ingest.merging.draft import Draft
from coshare.ingest.merging.lookalikes import report_unknown
from coshare.ingest.merging.office import delivered_verdicts
from coshare.ingest.problems import Place
from coshare.ingest.records.bylines import Author, Byline


def link_authors(draft: Draft) -> None:
    """Add the authorships that the delivery's tables give. An unknown id is a problem."""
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
        signatures, by_id, misused = _signatures(draft, bylines)
        draft.authorships |= draft.links
        signers = _keep_signers(draft, signatures)
        named = name_matches.add(draft, signatures, misused)
        _report(draft, bylines, by_id, named or _is_any_confirmed(draft, signers))
    name_matches.drop_needless(draft)


def lay_preferences(draft: Draft) -> None:
    """Add the researchers' ranks of their publications. An empty cell clears one."""
    if not draft.records.preferences:
        return
    ranks: dict[Authorship, int | None] = {
        draft.link(Authorship(it.researcher_id, it.publication_id)): it.preference
        for it in sorted(draft.preferences, key=lambda it: -it.preference)
    }
    delivered = ((draft.link(link), rank) for link, rank in draft.records.preferences.items())
    ranks |= {link: rank for link, rank in delivered if link in draft.authorships}
    draft.preferences = frozenset(Preference(*link, rank) for link, rank in ranks.items() if rank)


def _signatures(
    draft: Draft, bylines: Sequence[Byline]
) -> tuple[list[Signature], Counter[str], list[MisusedId]]:
    """Link the authors whom ids identify.

    Returns all authors of all records, how many each source ties to the staff, and the ids in
    doubt.
    """
    ids = IdMatcher(bylines, draft.insiders, draft.findings)
    signatures: dict[Signature, None] = {}
    by_id: Counter[str] = Counter()
    misused: list[MisusedId] = []
    for byline in dict.fromkeys(bylines):
        key, source = draft.publication_id(byline.publication_id), byline.source
        for author in (*byline.authors, *byline.stray_names):
            if person := ids.person(author, source):
                draft.links.add(Authorship(person, key))
                by_id[source] += 1
            else:
                misused += (MisusedId(source, key, author, *it) for it in ids.misused(author))
            signatures[Signature(key, author, person)] = None
        for stray in byline.stray_keys:
            if (person := ids.owner(stray, source)) and ids.is_absent(person, byline):
                misused.append(MisusedId(source, key, Author(None, (stray,)), stray, person))
            elif person:
                draft.links.add(Authorship(person, key))
    return list(signatures), by_id, misused


def _keep_signers(draft: Draft, signatures: Iterable[Signature]) -> set[str]:
    """Note on each record the authors who are not known to be staff, and return them all."""
    subject, by_record = cache(subject_of), defaultdict(set)
    words = {word for it in draft.insiders.values() for word in plain_words(it.name or "")}

    @cache
    def spelt(name: str) -> list[str]:
        alike = not words.isdisjoint(plain_words(name.partition(",")[0])[-1:])
        return [SPELT + subject_of(Author(name)).removeprefix("name")] if alike else []

    for key, author, person in signatures:
        if person is None:
            by_record[key].add(subject(author))
            by_record[key].update(spelt(author.name) if author.keys and author.name else ())
    for key, subjects in by_record.items():
        earlier = draft.signers[key].split("\n") if key in draft.signers else ()
        draft.signers[key] = "\n".join(sorted(subjects.union(earlier)))
    return set().union(*by_record.values())


def _is_any_confirmed(draft: Draft, subjects: Collection[str]) -> bool:
    """Whether the office has confirmed any of these authors, earlier or in this delivery."""
    verdicts = (*draft.office.verdicts, *(verdict for _, verdict in delivered_verdicts(draft)))
    confirmed = (in_general(it.subject) for it in verdicts if it.status == "confirmed")
    return any(subject in subjects for subject in confirmed)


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
        code = "none_of_the_staff" if draft.insiders else "export_before_staff"
        draft.findings.problem(Place(bylines[0].source), code)
