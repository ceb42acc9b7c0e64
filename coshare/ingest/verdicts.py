"""How verdicts on matches enter the office's table of them, from a file or from a review."""

from collections.abc import Iterable
from dataclasses import replace

from coshare.graph_store.matches import Match, MatchVerdict
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Office
from coshare.ingest.basis import match_key
from coshare.ingest.combining import scored_apart
from coshare.ingest.derivation.authors import needs_a_person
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
        verdict = _normal(given, match, graph)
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


def turned(match: Match) -> Match:
    """A duplicate's match the other way round, as it may have been before a score changed."""
    return replace(match, subject=match.candidate, candidate=match.subject)


def _normal(verdict: MatchVerdict, match: Match | None, graph: Dataset) -> MatchVerdict:
    """A verdict in the form that is stored, with the direction and the status that fit its match.

    It may confirm an open duplicate the other way round, unless the better given score would go.
    Only an author's match with no objection can be merely accepted. Any other is confirmed.
    """
    if match and match_key(match) != match_key(verdict):
        pair = [graph.publications.get(key) for key in (match.subject, match.candidate)]
        merges = match.status == "proposed" and verdict.status in ("accepted", "confirmed")
        if not merges or not (pair[0] and pair[1]) or scored_apart(pair[0], pair[1]):
            verdict = replace(as_verdict(match), status=verdict.status)
    in_doubt = verdict.kind == "duplicate" or (match and needs_a_person(match))
    if verdict.status == "accepted" and in_doubt:
        return replace(verdict, status="confirmed")
    return verdict
