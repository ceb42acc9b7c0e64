"""Lay a delivery's records over the earlier ones, step by step, and derive the graph."""

import json
from dataclasses import replace

from coshare.assessment.profile import with_rules
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import CLASS_PERCENTILES, ESTIMATING, Office
from coshare.ingest.basis import Basis, Delivered
from coshare.ingest.config import ReadOptions
from coshare.ingest.derivation.graph import derive
from coshare.ingest.merging import (
    authors,
    by_doi,
    guesses,
    members,
    office,
    plausibility,
    publications,
    renumbering,
    same_paper,
    scores,
    standing,
    turnover,
)
from coshare.ingest.merging.draft import Draft
from coshare.ingest.merging.staff import lay_staff
from coshare.ingest.problems import Findings
from coshare.ingest.records.gathering import Records


def lay(
    records: Records,
    basis: Basis,
    options: ReadOptions,
    findings: Findings,
    *,
    replacing: bool = False,
    whole: bool = True,
) -> Draft:
    """Add the records to what was delivered, or with `replacing` put them in its place.

    The outcome heeds the office in three things only: who is on the staff, which records it has
    settled as one paper or two, and the DOIs that it has corrected.
    `basis` is whole, or else the part that the records name.
    """
    replaced = basis.delivered if replacing else Delivered()
    earlier = _accepted_only(basis.delivered) if replacing else basis.delivered
    ids = renumbering.new_ids(records, basis)
    basis = Basis(earlier, basis.office)
    basis = renumbering.renumbered(basis, ids) if ids else basis
    draft = Draft(records, basis, options, findings, whole)
    draft.renumbered = ids
    turnover.check_whole_lists(draft)
    lay_staff(draft)
    members.keep_roles(draft, replaced.researchers.values())
    publications.lay_publications(draft)
    same_paper.merge_sure_duplicates(draft)
    publications.point_out_notices(draft)
    turnover.drop_unlisted_publications(draft)
    by_doi.resolve_dois(draft)
    authors.link_authors(draft)
    authors.match_authors(draft)
    authors.lay_preferences(draft)
    scores.lay_scores(draft)
    scores.keep_awards(draft, replaced.publications.values())
    return draft


def merge(draft: Draft, before: Dataset, *, replacing: bool) -> tuple[Basis, Dataset]:
    """Add the office's tables of a delivery that has been laid, and check the graph that follows.

    `before` is the graph so far. The result is sound only if the findings have no problem.
    """
    tables = office.lay_office_tables(draft, before, replacing=replacing)
    tables = guesses.lay_guess_tables(draft, tables, before, replacing=replacing)
    tables = members.with_coordinators(draft, tables, replacing=replacing)
    if draft.whole and (replacing or draft.options.estimating):
        tables = tables.with_setting(ESTIMATING, "yes" if draft.options.estimating else None)
    basis = Basis(draft.result(), as_read_with(tables, draft.options) if draft.whole else tables)
    graph, _ = derived = derive(basis)
    publications.check_window(draft, graph)
    scores.check_scores(draft, derived)
    if draft.findings.problems:  # the notes below tell of a graph that will not be stored
        return basis, graph
    draft.findings.notes += members.on_members(draft, before, graph)
    draft.findings.notes += turnover.on_turnover(draft, before.staff_only(), graph.staff_only())
    draft.findings.notes += standing.on_outranked(Basis(draft.base, draft.office), basis, graph)
    draft.findings.notes += standing.on_not_yet_graded(before, graph, draft.delivered_ids())
    plausibility.report(draft, Dataset() if replacing else before, graph)
    return basis, graph


def as_read_with(tables: Office, options: ReadOptions) -> Office:
    """The office's tables, remembering the rules and the cuts for estimates of these options."""
    cuts = json.dumps(options.warehouse.class_percentiles)
    return with_rules(tables, options.rules).with_setting(CLASS_PERCENTILES, cuts)


def _accepted_only(delivered: Delivered) -> Delivered:
    """What a replacement starts from: only the accepted matches, since those stay accepted."""
    accepted = (match for match in delivered.matches if match.status == "accepted")
    return Delivered(matches=frozenset(replace(match, publications=None) for match in accepted))
