"""Read-only links to the page of one department or one researcher: make, find and revoke them.

Whoever holds a link's secret can read its page. The store keeps only a digest of the secret, so
a link can be shown just once, and neither a backup nor a Cypher query gives it away.
"""

import hashlib
import secrets
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

from coshare.assessment.log import Editor, logged
from coshare.errors import InputError
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Office
from coshare.graph_store.protocol import OFFICE_ONLY, Store
from coshare.graph_store.sharing import Link, LinkKind
from coshare.text import listed

SECRET_BYTES = 24
"""Too many to guess, which is also why a plain digest is enough."""


class NewLink(NamedTuple):
    link: Link
    secret: str

    def address(self, service_url: str) -> str:
        return f"{service_url.rstrip('/')}/shared/{self.secret}"


def create_links(
    store: Store,
    editor: Editor,
    kind: LinkKind,
    subjects: Iterable[str],
    *,
    with_values: bool = False,
) -> list[NewLink]:
    """One link for each department's name or researcher's id. Earlier links stay valid."""
    wanted = list(dict.fromkeys(subjects))
    _refuse_unknown(store, kind, wanted)
    created, made = _now(), []
    for subject in wanted:
        secret = secrets.token_urlsafe(SECRET_BYTES)
        values = with_values and kind == "department"
        made.append(NewLink(Link(_digest(secret), kind, subject, created, None, values), secret))
    links = [new.link for new in made]
    store.update(lambda dataset: _changed(dataset, editor, "share", (), links), OFFICE_ONLY)
    return made


def revoke_links(store: Store, editor: Editor, ids: Collection[str]) -> list[Link]:
    """End these links for good. Returns those that were still valid."""
    ended: list[Link] = []

    def edit(dataset: Dataset) -> Dataset:
        links = [link for link in dataset.office.links if link.id in ids]
        if unknown := sorted(set(ids) - {link.id for link in links}):
            raise InputError(f"There is no link {listed(unknown)}. `coshare share` lists them.")
        valid = [link for link in links if link.revoked is None]
        ended[:] = [replace(link, revoked=_now()) for link in valid]
        return _changed(dataset, editor, "revoke", valid, ended)

    store.update(edit, OFFICE_ONLY)
    return ended


def find_link(office: Office, secret: str) -> Link | None:
    """The link that a secret opens. None if there is none, or it was revoked."""
    digest = _digest(secret)
    return next((link for link in office.links if link.digest == digest and not link.revoked), None)


def links_of(office: Office) -> list[Link]:
    """The valid ones before the revoked, and the newest first."""
    by_subject = sorted(office.links, key=lambda link: (link.kind, link.subject, link.digest))
    return sorted(by_subject, key=lambda link: (not link.revoked, link.created), reverse=True)


def _refuse_unknown(store: Store, kind: LinkKind, subjects: list[str]) -> None:
    known: Collection[str]
    if kind == "department":
        known = store.departments()
        remedy = f"Name one of {listed(sorted(known))}." if known else "Import the staff first."
    else:
        known = store.snapshot(OFFICE_ONLY._replace(researcher_ids=subjects)).researchers
        remedy = "Give the id that the staff list has."
    if not subjects:
        raise InputError(f"There is no {kind} to make a link for. Import the staff first.")
    if unknown := [subject for subject in subjects if subject not in known]:
        raise InputError(f"There is no {kind} {listed(unknown)}. {remedy}")


def _changed(
    dataset: Dataset, editor: Editor, action: str, old: Iterable[Link], new: list[Link]
) -> Dataset:
    if not new:
        return dataset
    office = replace(dataset.office, links=dataset.office.links.difference(old).union(new))
    detail = {
        kind: sorted(link.subject for link in new if link.kind == kind)
        for kind in {link.kind for link in new}
    }
    shows_values = {"with_values": True} if any(link.with_values for link in new) else {}
    return logged(replace(dataset, office=office), editor, action, detail=detail | shows_values)


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
