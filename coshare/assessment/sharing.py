"""Read-only links to the page of one department, researcher or PhD committee.

Whoever holds a link's secret can read its page. The store keeps only a digest of the secret, so
a link can be shown just once, and neither a backup nor a Cypher query gives it away.
"""

import hashlib
from typing import NamedTuple

from coshare.graph_store.office import Office
from coshare.graph_store.sharing import Link


class NewLink(NamedTuple):
    """A link that has just been made, with the secret that no store keeps."""

    link: Link
    secret: str

    def address(self, service_url: str) -> str:
        return f"{service_url.rstrip('/')}/shared/{self.secret}"


def find_link(office: Office, secret: str) -> Link | None:
    """The link that a secret opens. None if there is none, or it was revoked."""
    digest = digest_of(secret)
    return next((link for link in office.links if link.digest == digest and not link.revoked), None)


def links_of(office: Office) -> list[Link]:
    """The office's links: the valid ones before the revoked, and the newest first."""
    by_subject = sorted(office.links, key=lambda link: (link.kind, link.subject, link.digest))
    return sorted(by_subject, key=lambda link: (not link.revoked, link.created), reverse=True)


def digest_of(secret: str) -> str:
    """The digest under which a link's secret is kept."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()
