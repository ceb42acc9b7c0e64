"""Make and revoke the read-only links to the page of a department, a researcher or a committee."""

import secrets
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime

from coshare.assessment.sharing import NewLink, digest_of
from coshare.campaign.core.edit import Edit, commit
from coshare.campaign.core.history import History
from coshare.campaign.core.log import Action, Editor, detail_of, now
from coshare.errors import InputError
from coshare.graph_store.office import Office
from coshare.graph_store.protocol import SETTINGS_ONLY, Store
from coshare.graph_store.results import Results
from coshare.graph_store.sharing import Link, LinkKind
from coshare.ingest.topics import with_rows

SECRET_BYTES = 24
"""The length of a link's secret. Nobody can guess so many bytes, so a plain digest may store it."""


def create_links(
    store: Store,
    editor: Editor,
    kind: LinkKind,
    subjects: Iterable[str],
    *,
    with_values: bool = False,
) -> list[NewLink]:
    """Make a link for each subject: a group's name or a researcher's id. Earlier ones stay valid.

    Only the digest of each secret is stored. `with_values` lets a group's link show its members'
    own values.
    """
    wanted = list(dict.fromkeys(subjects))
    _refuse_unknown(store, kind, wanted)
    created, made = now(), []
    for subject in wanted:
        secret = secrets.token_urlsafe(SECRET_BYTES)
        values = with_values and kind != "researcher"
        made.append(NewLink(Link(digest_of(secret), kind, subject, created, None, values), secret))
    links = [new.link for new in made]
    commit(store, lambda edit: _keep(edit, editor, "share", links), SETTINGS_ONLY)
    return made


def revoke_links(store: Store, editor: Editor, ids: Collection[str]) -> list[Link]:
    """End these links. Returns those that were still valid."""

    def action(edit: Edit) -> list[Link]:
        links = [link for link in edit.graph.office.links if link.id in ids]
        if unknown := sorted(set(ids) - {link.id for link in links}):
            raise InputError.coded("campaign.no_link", ids=unknown)
        ended = [replace(link, revoked=now()) for link in links if link.revoked is None]
        if ended:
            _keep(edit, editor, "revoke", ended)
        return ended

    return commit(store, action, SETTINGS_ONLY)


def subject_in(results: Results, kind: LinkKind, subject: str, office: Office) -> str | None:
    """What a run calls a person or a group. None if they came after it, or had left before.

    A person who has been given a staff number since the run has their former id in it.
    """
    if kind != "researcher":
        return subject if subject in results.groups(f"{kind}s") else None
    if subject in results.researchers:
        return subject
    started = results.run.started.replace(microsecond=0)  # the log has whole seconds
    for entry in History(office).standing_after(0):
        if entry.action == "import" and started <= datetime.fromisoformat(entry.at):
            for old, new in detail_of(entry).get("renumbered", {}).items():
                if new == subject and old in results.researchers:
                    return str(old)
    return None


def _refuse_unknown(store: Store, kind: LinkKind, subjects: list[str]) -> None:
    """Refuse a subject that the store lacks, and an external member, who has no value to show."""
    known: Collection[str]
    if kind == "department":
        known = store.departments()
    elif kind == "committee":
        known = {seat.committee for seat in store.snapshot().seats}
    else:
        people = store.snapshot(SETTINGS_ONLY._replace(researcher_ids=subjects)).researchers
        if outside := [key for key in subjects if key in people and people[key].external]:
            raise InputError.coded("committees.external.no_value", id=outside[0])
        known = people
    if not subjects or (kind != "researcher" and not known):
        raise InputError.coded(f"campaign.nobody_to_link.{kind}")
    if unknown := [subject for subject in subjects if subject not in known]:
        raise InputError.coded(
            f"campaign.unknown_holder.{kind}", names=unknown, known=sorted(known)
        )


def _keep(edit: Edit, editor: Editor, action: str, links: list[Link]) -> None:
    office = edit.graph.office
    edit.set_tables(replace(office, links=with_rows(office.links, links)))
    holders: dict[str, object] = {
        kind: sorted(link.subject for link in links if link.kind == kind)
        for kind in {link.kind for link in links}
    }
    shows_values = {"with_values": True} if any(link.with_values for link in links) else {}
    edit.log(editor, Action(action, detail={**holders, **shows_values}))
