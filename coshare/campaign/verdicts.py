"""Confirm, reject or reopen matches: of an author with a researcher, or of two records."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

from coshare.campaign.core.edit import Edit, Effect, commit_slow
from coshare.campaign.core.log import Action, Editor
from coshare.campaign.notes.side_effects import on_merged_grades, on_namesakes, on_side_effects
from coshare.campaign.storage.replay import rederive
from coshare.errors import InputError
from coshare.graph_store.matches import Match, MatchStatus, MatchVerdict
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import CLASS_PERCENTILES, Office
from coshare.graph_store.protocol import Store
from coshare.ingest.basis import Basis, match_key
from coshare.ingest.config import ReadOptions
from coshare.ingest.derivation.graph import derive
from coshare.ingest.merging.merge import as_read_with
from coshare.ingest.problems import WHOLE_INPUT, BadDataError, Findings
from coshare.ingest.review import Proposal, match_id, proposals
from coshare.ingest.topics import topic, with_rows
from coshare.ingest.verdicts import as_verdict, turned, with_verdicts

_ACTIONS = {"rejected": "match_rejected", "proposed": "match_reopened"}


class StaleMatchError(InputError):
    """A match has gone, or somebody else has decided it since it was shown."""


def settle(
    store: Store,
    editor: Editor,
    verdicts: Mapping[str, MatchStatus],
    options: ReadOptions,
    *,
    seen: Mapping[str, str] | None = None,
) -> Effect:
    """Give matches, by their ids, a new status in one commit, with an entry in the log for each.

    Raises `StaleMatchError` for a match whose status is no longer the one in `seen`.
    """

    def action(edit: Edit) -> Effect:
        before, tables, entry = edit.graph, edit.tables, None
        matches = {match_id(match): match for match in before.office.matches}
        others = (turned(it) for it in matches.values() if it.kind == "duplicate")
        matches = {match_id(match): match for match in others} | matches
        _refuse_stale(matches, verdicts, seen or {})
        asked = {key: replace(as_verdict(matches[key]), status=it) for key, it in verdicts.items()}
        _with_settled(tables, list(asked.values()), before)  # refuses those that contradict
        given = {key: it for key, it in asked.items() if it.status != matches[key].status}
        if given and tables.setting(CLASS_PERCENTILES) is None:
            tables = as_read_with(tables, options)
        open_anyway = _open_without_verdict(edit.basis, list(given.values()))
        shown = _by_topic(proposals(before, status=None) if given else ())
        for verdict in given.values():
            if verdict.status != "proposed":
                tables = _with_settled(tables, [verdict], before)
            elif verdict in open_anyway:
                tables = _without(tables, [verdict])
            else:
                tables = replace(tables, verdicts=with_rows(tables.verdicts, [verdict]))
            entry = edit.log(editor, _action(shown[topic(verdict)], verdict.status), tables)
        notes = (*rederive(edit, tables), *on_side_effects(before, edit.graph)) if given else ()
        notes += tuple(on_namesakes(before, edit.graph, set(map(match_key, asked.values()))))
        changes = edit.changes_since(before)
        return Effect(changes, (*notes, *on_merged_grades(before, changes)), entry)

    return commit_slow(store, action)


def _refuse_stale(
    matches: Mapping[str, Match], verdicts: Mapping[str, MatchStatus], seen: Mapping[str, str]
) -> None:
    if unknown := sorted(verdicts.keys() - matches.keys()):
        raise StaleMatchError.coded("campaign.no_match", ids=unknown)
    if ids := [key for key in verdicts if key in seen and seen[key] != matches[key].status]:
        raise StaleMatchError.coded("campaign.match_changed", ids=ids)


def _with_settled(tables: Office, verdicts: Sequence[MatchVerdict], graph: Dataset) -> Office:
    """The office's tables with these verdicts. Raises `BadDataError` if they contradict others."""
    findings = Findings()
    tables = with_verdicts(tables, [(WHOLE_INPUT, it) for it in verdicts], graph, findings)
    if findings.problems:
        raise BadDataError(findings.problems, findings)
    return tables


def _open_without_verdict(basis: Basis, verdicts: Sequence[MatchVerdict]) -> set[MatchVerdict]:
    """The reopenings for which it is enough to forget the earlier verdict.

    Any other must be stored, to stand over a name that the import accepted.
    """
    reopened = [it for it in verdicts if it.status == "proposed"]
    found = {it for it in reopened if it.kind == "duplicate"}
    if len(found) < len(reopened):
        graph = derive(basis._replace(office=_without(basis.office, reopened))).dataset
        settled = {topic(as_verdict(it)) for it in graph.office.matches if it.status != "proposed"}
        found |= {it for it in reopened if topic(it) not in settled}
    return found


def _without(tables: Office, verdicts: Sequence[MatchVerdict]) -> Office:
    gone = set(map(topic, verdicts))
    return replace(
        tables, verdicts=frozenset(it for it in tables.verdicts if topic(it) not in gone)
    )


def _by_topic(shown: Sequence[Proposal]) -> dict[Hashable, Proposal]:
    return {topic(MatchVerdict(it.kind, it.subject, it.candidate, it.status)): it for it in shown}


def _action(shown: Proposal, status: MatchStatus) -> Action:
    names = ("id", "kind", "subject", "subject_label", "candidate_label")
    product, person = (None, shown.candidate) if shown.kind == "author" else (shown.candidate, None)
    detail = {name: getattr(shown, name) for name in names}
    return Action(_ACTIONS.get(status, "match_confirmed"), product, person, detail)
