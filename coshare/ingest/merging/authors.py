"""Give the publications their authors: from tables, by the ids in exports, and by matches."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from operator import itemgetter

from coshare.graph_store.matches import Match
from coshare.graph_store.model import Authorship
from coshare.ingest.matching.by_id import IdMatcher
from coshare.ingest.matching.by_name import NameMatch, Signature, match_names, on_record, subject_of
from coshare.ingest.merging.draft import Draft, credited, match_key
from coshare.ingest.merging.lookalikes import report_unknown
from coshare.ingest.problems import Place
from coshare.ingest.records.bylines import Byline

IN_FORCE = ("accepted", "confirmed")


def link_authors(draft: Draft) -> None:
    """Add the authorships that the delivery's tables give."""
    given, findings = draft.records.authorships, draft.findings
    if draft.staff_ids or draft.other_ids:
        given = {draft.link(link): place for link, place in given.items()}
    if draft.outside:
        given = {link: place for link, place in given.items() if link[1] not in draft.outside}
    for end, (code, known) in enumerate(
        (
            ("unknown_researcher", draft.researchers.keys()),
            ("unknown_publication", draft.publications.keys()),
        )
    ):
        if not known >= set(map(itemgetter(end), given)):
            report_unknown(code, ((link[end], at) for link, at in given.items()), known, findings)
    draft.links.update(given)


def match_authors(draft: Draft) -> None:
    """Add the authorships that exports give by id, and keep a match for those by name."""
    bylines = [it for it in draft.records.bylines if it.publication_id not in draft.outside]
    if not bylines:
        return
    ids = IdMatcher(bylines, draft.researchers, draft.findings)
    confirmed = {
        match.subject: match.candidate
        for match in draft.matches.values()
        if (match.kind, match.status) == ("author", "confirmed")
    }
    signatures: dict[Signature, None] = {}
    settled: dict[tuple[str, str], list[Signature]] = defaultdict(list)
    staff_signatures: Counter[str] = Counter()
    for byline in dict.fromkeys(bylines):
        key = draft.publication_id(byline.publication_id)
        for author in (*byline.authors, *byline.stray_names):
            if person := ids.person(author, byline.source):
                draft.links.add(Authorship(person, key))
                staff_signatures[byline.source] += 1
            elif confirmed:
                general = subject_of(author)
                subject = next(
                    (it for it in (on_record(general, key), general) if it in confirmed), ""
                )
                if person := confirmed.get(subject):
                    settled[subject, person].append(Signature(key, author, person))
            signatures[Signature(key, author, person)] = None
        owners = (ids.owner(stray, byline.source) for stray in byline.stray_keys)
        draft.links.update(Authorship(person, key) for person in owners if person)

    for (subject, person), found in settled.items():
        match = draft.matches["author", subject, person]
        match = replace(match, name=match.name or found[0].author.name)
        draft.matches[match_key(match)] = _crediting(match, [it.publication_id for it in found])
    named = match_names(list(signatures), draft.researchers)
    for each in named:
        _keep(draft, each)
    _report(draft, bylines, staff_signatures, bool(named or settled))


def credit_matches(draft: Draft) -> None:
    """Bring the authorships into line with the matches, some of which may have been withdrawn."""
    draft.authorships |= draft.links
    if len(draft.kept) < len(draft.publications):
        draft.kept |= draft.publications.keys() & {link.publication_id for link in draft.links}
    if not draft.matches and not draft.base.office.matches:
        return
    if not draft.whole:
        _forget_links(draft, draft.links)
        return
    before = _credits(draft, draft.base.office.matches) - draft.links
    _forget_links(draft, draft.authorships - before)
    after = _credits(draft, draft.matches.values())
    draft.authorships = (draft.authorships - before) | after
    draft.kept |= {link.publication_id for link in after}
    if withdrawn := {link.publication_id for link in before - after}:
        authored = {link.publication_id for link in draft.authorships}
        draft.kept -= withdrawn - authored


def _credits(draft: Draft, matches: Iterable[Match]) -> set[Authorship]:
    return {
        Authorship(match.candidate, key)
        for match in matches
        if match.status in IN_FORCE and match.candidate in draft.researchers
        for key in map(draft.publication_id, credited(match))
        if key in draft.publications
    }


def _forget_links(draft: Draft, links: Collection[Authorship]) -> None:
    """An authorship that ids give does not hang on a match, nor does it need proposing."""
    for key, match in list(draft.matches.items()):
        if match.kind == "author":
            own = [it for it in credited(match) if draft.link(Authorship(key[2], it)) not in links]
            if not own and match.status in ("proposed", "accepted"):
                del draft.matches[key]
            elif len(own) < len(credited(match)):
                draft.matches[key] = replace(match, publications="\n".join(own) or None)


def _crediting(match: Match, publications: Iterable[str]) -> Match:
    return replace(match, publications="\n".join(sorted({*credited(match), *publications})))


def _keep(draft: Draft, found: NameMatch) -> None:
    """What a person has decided stands. What the program accepted gives way to a namesake."""
    key = "author", found.subject, found.person
    has_namesakes = any(code == "namesakes" for code, _ in found.evidence)
    general = draft.matches.get(("author", found.subject.partition(" @")[0], found.person))
    if general and general.subject != found.subject:
        if general.status == "rejected" or (general.status == "accepted" and not has_namesakes):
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
    if exported and not by_name and exported.isdisjoint({*people, *draft.kept}):
        code = "none_of_the_staff" if draft.researchers else "export_before_staff"
        draft.findings.problem(Place(bylines[0].source), code)
