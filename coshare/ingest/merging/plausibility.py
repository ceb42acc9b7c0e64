"""Say what became of the exports, and what is implausible about the graph."""

from collections import Counter

from coshare.ingest.merging.draft import Draft, credited
from coshare.ingest.records.exports import is_notice


def report(draft: Draft) -> None:
    records, findings, rules = draft.records, draft.findings, draft.options.rules
    delivered = [draft.publications[key] for key in draft.delivered_ids() & draft.kept]
    if ids := sorted(it.id for it in delivered if it.eligible is False and is_notice(it.type)):
        findings.note("", "notices_ineligible", count=len(ids), ids=ids)
    top = max(rules.classes.values(), default=float("inf"))
    scored = (draft.publications[key] for key in draft.kept) if records.scores else delivered
    if above := [publication for publication in scored if publication.score > top]:
        worst = max(above, key=lambda publication: (publication.score, publication.id))
        findings.note(
            "",
            "above_top_class",
            count=len(above),
            id=worst.id,
            score=worst.score,
            top=top,
            rules=rules.name,
        )
    if not draft.whole:
        return
    if records.bylines:
        _report_exports(draft)
    elif not records.authorships:
        _report_newcomers(draft)
    if draft.kept and draft.researchers and not draft.authorships and records.publications:
        findings.note("", "no_authorships")
    ids = sorted(key for key, it in draft.researchers.items() if not it.department)
    if ids and rules.pool and records.researchers:
        code = "no_departments" if len(ids) == len(draft.researchers) else "without_department"
        findings.note("", code, count=len(ids), ids=ids, rules=rules.name)


def _report_newcomers(draft: Draft) -> None:
    """An earlier export's records were dropped if they had none of the staff of that day."""
    new = draft.researchers.keys() - draft.base.researchers.keys()
    if new and draft.base.publications:
        draft.findings.note("", "newcomers", count=len(new), ids=sorted(new))


def _report_exports(draft: Draft) -> None:
    findings = draft.findings
    exported = {draft.publication_id(it.publication_id) for it in draft.records.bylines}
    matches = [
        match
        for _, match in sorted(draft.matches.items())
        if match.kind == "author" and not exported.isdisjoint(credited(match))
    ]
    counts = Counter(match.status for match in matches)
    if counts["accepted"]:
        findings.note("", "names_accepted", count=counts["accepted"])
    proposed = [match for match in matches if match.status == "proposed"]
    waiting = {key for match in proposed for key in credited(match)} - draft.kept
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
    if dropped := len(draft.delivered_ids() - draft.kept - waiting):
        findings.note("", "records_dropped", count=dropped)
    authors = {link.researcher_id for link in draft.authorships}
    if unmatched := [it for key, it in sorted(draft.researchers.items()) if key not in authors]:
        people = [
            f"{it.id} {it.name}" if it.name not in (None, it.id) else it.id for it in unmatched
        ]
        findings.note(
            "", "staff_unmatched", count=len(people), staff=len(draft.researchers), people=people
        )
