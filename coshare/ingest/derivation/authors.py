"""Matches of authors with the staff, as the office's verdicts leave them.

A match has the status of the office's verdict on it. Without one, it is rejected if its author is
confirmed as somebody else, and otherwise it is as the program left it. A verdict on a name covers
the proposals for that name on single records, unless they have a verdict of their own.
Once the office has rejected a person for a paper, any other match of the two is only proposed.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from coshare.graph_store.matches import Match, MatchStatus, MatchVerdict
from coshare.graph_store.model import Authorship
from coshare.ingest.basis import (
    Basis,
    MatchKey,
    Signers,
    credited,
    crediting,
    match_key,
    reasons_of,
)
from coshare.ingest.matching.evidence import has_objection, in_general, on_record

IN_FORCE = ("accepted", "confirmed")
"""The statuses in which a match gives authorships."""


def matches(basis: Basis, by_id: Collection[Authorship], merged: Mapping[str, str]) -> list[Match]:
    """The authors' matches, each with the publications that it alone would give its candidate.

    `merged` gives the present id of each record that a delivery merged into another.
    """
    verdicts = _Verdicts(basis.office.verdicts)
    found = {key: Match(*key, "proposed") for key in verdicts.status}  # type: ignore[arg-type]
    found |= {match_key(match): match for match in basis.delivered.matches}
    signed = _signed(basis.delivered.signers, verdicts.confirmed.keys())
    found = _reopened(found, verdicts, merged)
    settled = []
    for key, match in found.items():
        if key not in verdicts.status and verdicts.covers(match):
            continue
        status = verdicts.status_of(match)
        records = {*credited(match), *(signed[match.subject] if status == "confirmed" else ())}
        own = {merged.get(it, it) for it in records if not verdicts.excepts(match, it)}
        ids = sorted(it for it in own if (match.candidate, it) not in by_id)
        if ids or status in ("confirmed", "rejected"):
            sure = match.unambiguous and verdicts.status.get(key) != "proposed"
            settled.append(replace(crediting(match, ids), status=status, unambiguous=sure))
    return settled


def authorships(settled: Iterable[Match]) -> frozenset[Authorship]:
    """The authorships that the accepted and confirmed matches give."""
    in_force = (match for match in settled if match.status in IN_FORCE)
    return frozenset(Authorship(it.candidate, key) for it in in_force for key in credited(it))


def needs_a_person(match: Match) -> bool:
    """Whether something speaks against an author's match, so that it cannot be merely accepted."""
    return has_objection(reasons_of(match))


class _Verdicts:
    """The office's verdicts on authors, and what they imply for other matches."""

    def __init__(self, verdicts: Iterable[MatchVerdict]) -> None:
        rows = [verdict for verdict in verdicts if verdict.kind == "author"]
        self.status: dict[MatchKey, MatchStatus] = {match_key(it): it.status for it in rows}
        self.confirmed = {it.subject: it.candidate for it in rows if it.status == "confirmed"}

    def status_of(self, match: Match) -> MatchStatus:
        """A match's status. An accepted one that has gained an objection is proposed again."""
        given = self.status.get(match_key(match))
        if given in ("confirmed", "rejected"):
            return given
        if self._is_another(match.subject, match) or self._is_another(
            in_general(match.subject), match
        ):
            return given if given == "proposed" else "rejected"
        if given == "accepted" and needs_a_person(match):
            return "proposed"
        return given or match.status

    def rejects(self, match: Match) -> bool:
        """Whether the office itself has rejected the match, or its name in general."""
        general = self.status.get(("author", in_general(match.subject), match.candidate))
        return self.status.get(match_key(match), general) == "rejected"

    def covers(self, match: Match) -> bool:
        """Whether the match is on one record, and the office has settled that name in general."""
        general = self.status.get(("author", in_general(match.subject), match.candidate))
        return general in ("confirmed", "rejected")

    def excepts(self, match: Match, publication_id: str) -> bool:
        """Whether a verdict on this one record keeps it from a match of the name in general."""
        subject = on_record(match.subject, publication_id)
        own = self.status.get(("author", subject, match.candidate))
        return own in ("rejected", "proposed") or self._is_another(subject, match)

    def _is_another(self, subject: str, match: Match) -> bool:
        """Whether the subject is confirmed as somebody other than the match's candidate."""
        return self.confirmed.get(subject, match.candidate) != match.candidate


def _reopened(
    found: Mapping[MatchKey, Match], verdicts: _Verdicts, merged: Mapping[str, str]
) -> dict[MatchKey, Match]:
    """The matches, with a proposal split off for each rejected paper that one would be given."""
    rejected = {
        (match.candidate, merged.get(it, it))
        for match in found.values()
        if verdicts.rejects(match)
        for it in credited(match)
    }
    result = dict(found)
    for key, match in found.items() if rejected else ():
        doubted = [
            it for it in credited(match) if (match.candidate, merged.get(it, it)) in rejected
        ]
        is_sure = match.unambiguous or verdicts.status_of(match) == "accepted"
        if not doubted or not is_sure or verdicts.status.get(key) in ("confirmed", "rejected"):
            continue
        rest = [it for it in credited(match) if it not in doubted]
        result[key] = crediting(match, rest)
        reasons = [*reasons_of(match), ("rejected_before", {})]
        for paper in doubted:
            part = replace(
                match,
                subject=on_record(in_general(match.subject), paper),
                status="proposed",
                evidence=json.dumps(reasons, ensure_ascii=False),
                publications=paper,
                unambiguous=False,
            )
            result[match_key(part)] = part
    return result


def _signed(signers: Iterable[Signers], subjects: Collection[str]) -> dict[str, set[str]]:
    """The ids of the records that each of these authors has signed."""
    signed = defaultdict(set)
    on_one_record = any(" @" in subject for subject in subjects)
    for key, written in signers if subjects else ():
        names = written.split("\n")
        for subject in (*names, *(on_record(it, key) for it in names if on_one_record)):
            if subject in subjects:
                signed[subject].add(key)
    return signed
