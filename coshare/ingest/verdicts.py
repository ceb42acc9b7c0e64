"""How verdicts on matches enter the office's table of them, from a file or from a review."""

from collections.abc import Iterable
from dataclasses import replace

from coshare.graph_store.matches import Match, MatchVerdict
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Office
from coshare.ingest.basis import match_key
from coshare.ingest.derivation.authors import has_namesakes
from coshare.ingest.problems import Findings, Place
from coshare.ingest.topics import topic


def with_verdicts(
    office: Office,
    verdicts: Iterable[tuple[Place, MatchVerdict]],
    graph: Dataset,
    findings: Findings,
) -> Office:
    """The office's tables with these verdicts on the graph's matches, or on matches to come.

    Confirming an author withdraws every other claim on that author, which is then rejected for
    as long as the confirmation stands. A verdict that changes no status is not kept.
    """
    table = {topic(row): row for row in office.verdicts}
    shown = {topic(as_verdict(match)): match for match in graph.office.matches}
    confirmed: dict[str, MatchVerdict] = {}
    for place, given in verdicts:
        match = shown.get(topic(given))
        verdict = _normal(given, match)
        if (verdict.kind, verdict.status) == ("author", "confirmed"):
            rival = confirmed.setdefault(verdict.subject, verdict)
            if rival != verdict:
                author, people = match and match.name, sorted((rival.candidate, verdict.candidate))
                findings.problem(place, "author_of_two", author=author or rival.subject, ids=people)
        if match is None or match.status != verdict.status:
            table[topic(verdict)] = verdict
    rows = (
        row
        for row in table.values()
        if row.status == "rejected" or confirmed.get(row.subject, row) == row
    )
    return replace(office, verdicts=frozenset(rows))


def as_verdict(match: Match) -> MatchVerdict:
    return MatchVerdict(match.kind, match.subject, match.candidate, match.status)


def _normal(verdict: MatchVerdict, match: Match | None) -> MatchVerdict:
    """A verdict as it is kept: in the direction of its match, and with the status that fits.

    Only an author without namesakes can be merely accepted. Any other is confirmed.
    """
    if match and match_key(match) != match_key(verdict):
        verdict = replace(as_verdict(match), status=verdict.status)
    needs_a_person = verdict.kind == "duplicate" or (match and has_namesakes(match))
    if verdict.status == "accepted" and needs_a_person:
        return replace(verdict, status="confirmed")
    return verdict
