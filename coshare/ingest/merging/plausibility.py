"""Say what became of the exports, and what is implausible about the graph."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from coshare.assessment.rules.classes import unweighted
from coshare.assessment.rules.model import Rules
from coshare.graph_store.changes import Changes
from coshare.graph_store.model import Dataset, Publication, merged_ids
from coshare.ingest.basis import credited, match_key
from coshare.ingest.derivation.corrections import departed, staff
from coshare.ingest.merging.draft import Draft
from coshare.ingest.merging.lookalikes import note_similar_ids
from coshare.ingest.problems import Note
from coshare.ingest.records.notices import is_notice


def report(draft: Draft, before: Dataset, graph: Dataset) -> None:
    """Add the notes on a delivery, which has turned the graph `before` into `graph`."""
    records, findings, rules = draft.records, draft.findings, draft.options.rules
    products, arrived = graph.publications, draft.delivered_ids()
    findings.notes += on_duplicates(before, graph, arrived)
    findings.notes += on_orphans(graph) if draft.whole else ()
    delivered = [products[key] for key in arrived & products.keys()]
    if ids := sorted(it.id for it in delivered if it.eligible is False and is_notice(it.type)):
        findings.note("", "notices_ineligible", count=len(ids), ids=ids)
    findings.notes += on_scores(products.values() if records.scores else delivered, rules)
    note_similar_ids("similar_publication_ids", products, draft.delivered, findings)
    if not draft.whole:
        return
    graph = graph.staff_only()
    if records.bylines:
        _report_exports(draft, graph)
    elif not records.authorships:
        _report_newcomers(draft, graph)
    if products and graph.researchers and not graph.authorships and records.publications:
        findings.note("", "no_authorships")
    ids = sorted(key for key, it in graph.researchers.items() if not it.department)
    if ids and rules.pool and records.researchers:
        code = "no_departments" if len(ids) == len(graph.researchers) else "without_department"
        findings.note("", code, count=len(ids), ids=ids, rules=rules.name)


def on_scores(products: Collection[Publication], rules: Rules) -> Iterator[Note]:
    """Warn of scores above the rules' top class, and of those that the rules' weights miss."""
    if ids := unweighted(products, rules):
        yield Note.coded("", "unweighted", count=len(ids), ids=ids, rules=rules.name)
    top = max(rules.classes.values(), default=float("inf"))
    if above := [product for product in products if product.score > top]:
        worst = max(above, key=lambda product: (product.score, product.id))
        fields = {"id": worst.id, "score": worst.score, "top": top, "rules": rules.name}
        yield Note.coded("", "above_top_class", count=len(above), **fields)


def on_years(before: Dataset, changes: Changes, rules: Rules) -> Iterator[Note]:
    """Warn of the products that are new or have a new year, if the rules do not admit it."""
    redated = (
        it for it in changes.publications.changed if it.year != before.publications[it.id].year
    )
    products = (it for it in (*changes.publications.added, *redated) if it.eligible is not False)
    if ids := sorted(it.id for it in products if rules.is_outside_window(it.year)):
        years = "-".join(map(str, rules.years or ()))
        yield Note.coded("", "other_years", count=len(ids), ids=ids, years=years, rules=rules.name)


def on_duplicates(before: Dataset, graph: Dataset, arrived: set[str]) -> Iterator[Note]:
    """Name the likely duplicates among the arrivals, and products that a copy made ineligible."""
    earlier = before.publications.keys()
    pairs = [
        tuple(sorted((it.subject, it.candidate)))
        for it in graph.office.matches
        if (it.kind, it.status) == ("duplicate", "proposed")
        and any(key in arrived or key not in earlier for key in (it.subject, it.candidate))
    ]
    if pairs:
        yield Note.coded("", "likely_duplicates", count=len(pairs), pair=min(pairs))
    moved = graph.office.decisions - before.office.decisions
    if ids := sorted(
        {it.publication_id for it in moved if it.made_on and it.decision == "ineligible"}
    ):
        yield Note.coded("", "ineligible_by_duplicate", count=len(ids), ids=ids)


def on_orphans(graph: Dataset) -> Iterator[Note]:
    """Name, for each of the office's tables, the records that it cites and the graph lacks."""
    office, gone = graph.office, defaultdict(set)
    held = {row.id for row in office.held}  # their grades wait with them
    for name in ("decisions", "filed", "grades", "corrections", "reviews", "chances"):
        for row in getattr(office, name):
            if row.publication_id and row.publication_id not in graph.publications:
                gone[name].add(row.publication_id)
            if (person := getattr(row, "researcher_id", None)) and person not in graph.researchers:
                gone[name].add(person)
    for match in (it for it in office.matches if it.status == "confirmed"):
        if match.kind == "author":
            gone["matches"].update({match.candidate}.difference(graph.researchers))
        else:
            gone["matches"].update({match.subject, match.candidate}.difference(graph.publications))
    if "corrections" in gone:  # a departure is a correction of somebody who is absent on purpose
        gone["corrections"] -= departed(office)
    merged = merged_ids(graph.publications.values()) if gone else {}
    for name, missing in gone.items():
        missing -= held if name in ("grades", "reviews", "chances") else set()
        if ids := sorted(missing.difference(merged) if name != "decisions" else missing):
            yield Note.coded("", "office_rows_orphaned", table=name, ids=ids)


def _report_newcomers(draft: Draft, graph: Dataset) -> None:
    """Name the new staff with no publication, as earlier exports were matched without them."""
    new = draft.researchers.keys() - staff(draft.base.researchers, draft.office).keys()
    new &= graph.researchers.keys()
    new -= {link.researcher_id for link in graph.authorships} if new else set()
    if new and draft.base.publications:
        draft.findings.note("", "newcomers", count=len(new), ids=sorted(new))


def _report_exports(draft: Draft, graph: Dataset) -> None:
    """Tell the names accepted and proposed, the records dropped, and the staff without any."""
    findings = draft.findings
    exported = {draft.publication_id(it.publication_id) for it in draft.records.bylines}
    matches = [
        match
        for match in sorted(graph.office.matches, key=match_key)
        if match.kind == "author" and not exported.isdisjoint(credited(match))
    ]
    counts = Counter(match.status for match in matches)
    if counts["accepted"]:
        findings.note("", "names_accepted", count=counts["accepted"])
    proposed = [match for match in matches if match.status == "proposed"]
    waiting = {key for match in proposed for key in credited(match)} - graph.publications.keys()
    if proposed:
        sure = sum(match.unambiguous for match in proposed)
        findings.note(
            "",
            "names_proposed" if sure else "names_doubtful",
            count=len(proposed),
            unambiguous=sure,
            waiting=len(waiting),
            name=proposed[0].name,
            subject=proposed[0].subject,
            id=proposed[0].candidate,
        )
    kept = {*graph.publications, *merged_ids(graph.publications.values())}
    if dropped := len(draft.delivered_ids() - kept - waiting):
        findings.note("", "records_dropped", count=dropped)
    authors = {link.researcher_id for link in graph.authorships}
    if unmatched := [it for key, it in sorted(graph.researchers.items()) if key not in authors]:
        people = [
            f"{it.id} {it.name}" if it.name not in (None, it.id) else it.id for it in unmatched
        ]
        findings.note(
            "", "staff_unmatched", count=len(people), staff=len(graph.researchers), people=people
        )
