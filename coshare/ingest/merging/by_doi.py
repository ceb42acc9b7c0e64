"""Find the publications that authorships and the office's rows cite by DOI and not by id."""

from collections.abc import Sequence
from operator import itemgetter

from coshare.graph_store.model import Publication
from coshare.ingest.matching.duplicates import bare_doi, is_doi, works
from coshare.ingest.merging.draft import Draft
from coshare.ingest.problems import Findings, Place
from coshare.ingest.records.keys import with_title

_CITING = ("decisions", "reviews", "chances")


def resolve_dois(draft: Draft) -> None:
    """Let each cited DOI stand for the publication that has it. One of several works is refused."""
    records = draft.records
    rows = (it for name in _CITING for it in records.office.get(name, ()))
    decided = {it.values["publication_id"]: it.place for it in rows}
    unknown = {*map(itemgetter(1), records.authorships), *decided}
    unknown = unknown.difference(draft.publications, draft.other_ids, draft.outside)
    if not (dois := sorted(filter(is_doi, unknown))):
        return
    cited = {link.publication_id: place for link, place in records.authorships.items()} | decided
    having = draft.publications_by_doi()
    outside = {
        bare_doi(records.publications[key].values.get("doi") or ""): key for key in draft.outside
    }
    for doi in dois:
        found = having.get(bare_doi(doi), [])
        check_one_work(doi, found, cited[doi], draft.findings)
        if key := min((it.id for it in found), default=outside.get(bare_doi(doi))):
            draft.other_ids[doi] = key


def check_one_work(
    doi: str | None, bearers: Sequence[Publication], place: Place, findings: Findings
) -> None:
    """Report a row that cites a DOI which different works bear, such as a book's chapters."""
    if len(bearers) > 1 and len(works(bearers)) > 1:
        findings.problem(place, "doi_of_several", doi=doi, ids=sorted(map(with_title, bearers)))
