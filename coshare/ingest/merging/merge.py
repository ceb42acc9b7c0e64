"""Lay a delivery's records over a graph, step by step."""

from collections.abc import Iterable
from dataclasses import replace

from coshare.graph_store.matches import Match
from coshare.graph_store.model import Dataset
from coshare.ingest.config import ReadOptions
from coshare.ingest.merging import authors, office, plausibility, publications, same_paper, scores
from coshare.ingest.merging.draft import Draft, credited, held_back
from coshare.ingest.merging.lookalikes import note_similar_ids
from coshare.ingest.merging.staff import lay_staff
from coshare.ingest.problems import Findings
from coshare.ingest.records.gathering import Records


def merge(
    records: Records,
    stored: Dataset,
    options: ReadOptions,
    findings: Findings,
    *,
    replacing: bool = False,
    whole: bool = True,
    verdicts: Iterable[Match] = (),
) -> Dataset:
    """The graph after the import. It is sound only if `findings` has no problem.

    `stored` is the whole graph, or else the part of it that the records name.
    """
    base = office.without_graph(stored, records) if replacing else stored
    draft = Draft(records, base, options, findings, whole)
    lay_staff(draft)
    office.lay_verdicts(draft, verdicts)
    publications.lay_publications(draft)
    same_paper.merge_sure_duplicates(draft)

    authors.link_authors(draft)
    authors.match_authors(draft)
    authors.credit_matches(draft)
    publications.check_window(draft)

    scores.lay_scores(draft)
    if whole:
        same_paper.follow_verdicts(draft)
    scores.check_scores(draft)
    scores.estimate_scores(draft)

    same_paper.propose_duplicates(draft)
    office.lay_office_tables(draft, replacing=replacing)
    plausibility.report(draft)
    in_graph = {key: it for key, it in draft.publications.items() if key in draft.kept}
    note_similar_ids("similar_publication_ids", in_graph, draft.delivered, findings)
    tables = replace(draft.office, matches=frozenset(draft.matches.values()))
    if whole:
        wanted = {draft.publication_id(key) for match in tables.matches for key in credited(match)}
        waiting = (wanted & draft.publications.keys()) - draft.kept
        tables = replace(
            tables, held=frozenset(held_back(draft.publications[key]) for key in waiting)
        )
    links, seats = frozenset(draft.authorships), frozenset(draft.seats)
    return Dataset(draft.researchers, in_graph, links, seats, tables)
