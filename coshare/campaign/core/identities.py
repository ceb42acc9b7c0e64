"""Which of a provider's accounts each login belongs to.

A provider may give a login, such as a mail address, to somebody else later, but never the account's
subject. So a login is bound to the account that first signs in with it, until the office releases
it. A binding is an archive and no entry of the log: signing in is nothing to undo.
"""

from dataclasses import dataclass, field
from typing import Literal

from pydantic import TypeAdapter

from coshare.assessment.logins import as_login
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.log import now
from coshare.graph_store.archive import JSON, digest, pack, unpack
from coshare.graph_store.protocol import Readable, Store
from coshare.graph_store.writing import Transaction, writable

IDENTITY = "identity-"
"""How the name of each binding's archive begins."""


@dataclass(frozen=True)
class Identity:
    """A login, and the account at an OpenID provider that it is bound to."""

    login: str
    issuer: str
    subject: str
    since: str = field(default_factory=now, compare=False)
    """The time of the first sign-in."""


_IDENTITY = TypeAdapter(tuple[Identity], config=JSON)


def bind(store: Store, identity: Identity) -> Literal["new", "known", "taken"]:
    """Bind a login to an account, unless it is bound already.

    Returns "new" or "known" for the account that it belongs to, and "taken" for any other.
    """

    def bind_if_free(tx: Transaction) -> Identity | None:
        if not (earlier := identity_of(tx, identity.login)):
            tx.keep_archive(_name(identity.login), pack(_IDENTITY.dump_json((identity,))))
        return earlier

    earlier = identity_of(store, identity.login) or writable(store).transact(bind_if_free)
    return "new" if earlier is None else "known" if earlier == identity else "taken"


def identity_of(source: Readable, login: str) -> Identity | None:
    """The binding of a login, which is all that signing in stores. None if it has none."""
    return _read(source, _name(login))


def identities(source: Readable) -> list[Identity]:
    """Every binding, by login."""
    found = (_read(source, name) for name in source.archive_names() if name.startswith(IDENTITY))
    return sorted(filter(None, found), key=lambda it: it.login)


def release(edit: Edit, login: str) -> bool:
    """Free a login for whoever next signs in with it. Returns whether it was bound.

    The caller must log an entry, or the edit is not written. Undoing that entry binds nothing.
    """
    if is_bound := edit.source.archive(_name(login)) is not None:
        edit.archives[_name(login)] = None
    return is_bound


def _name(login: str) -> str:
    return IDENTITY + digest(as_login(login).encode(errors="replace"))[:32]


def _read(source: Readable, name: str) -> Identity | None:
    archive = source.archive(name)
    return unpack(_IDENTITY, archive, "store.damaged_identity")[0] if archive else None
