"""Who is signed in. Sessions live in memory, so signing out or a restart really ends one."""

import secrets
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from starlette.requests import HTTPConnection

IDLE_SECONDS = 12 * 3600
MOST_SESSIONS = 1000


@dataclass(frozen=True)
class Notice:
    """The outcome of a form, shown once on the page that follows it."""

    tone: Literal["done", "refused"]
    text: str
    details: tuple[str, ...] = ()
    undo: int | None = None
    """The log entry that a button beside the notice undoes."""
    attached: Any = None
    """Whatever else that page shows this once, such as new links."""
    typed: Mapping[str, str] = field(default_factory=dict)
    """The fields of the form that was refused."""


@dataclass
class Session:
    name: str
    """As the person or their provider gave it."""
    last_seen: float
    login: str | None = None
    """As the institution has verified it. None for whoever gave the token, which is shared."""
    key: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)
    form_token: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)
    """Sent back with every form. Another site cannot read it, and so cannot forge a post."""
    notice: Notice | None = None
    last_shown: Notice | None = None
    """The notice of the last page, whose attachment and typed text outlive a change of language."""


class Sessions:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._by_key: dict[str, Session] = {}
        self._vouched: dict[str, Session] = {}
        self._lock = threading.Lock()

    def open(self, name: str, login: str | None = None) -> Session:
        session = Session(name, self._clock(), login)
        with self._lock:
            if len(self._by_key) >= MOST_SESSIONS:
                del self._by_key[min(self._by_key.values(), key=lambda old: old.last_seen).key]
            self._by_key[session.key] = session
        return session

    def of(self, request: HTTPConnection) -> Session | None:
        """The session that a request's cookie names, unless it was idle for too long."""
        session = self._by_key.get(request.cookies.get(cookie_name(request), ""))
        if session is None or self._clock() - session.last_seen > IDLE_SECONDS:
            return None
        session.last_seen = self._clock()
        return session

    def of_login(self, login: str) -> Session:
        """The one session of somebody whom a proxy names in each request. It needs no cookie."""
        session = self._vouched.setdefault(login, Session("", self._clock(), login))
        session.last_seen = self._clock()
        return session

    def close(self, session: Session) -> None:
        with self._lock:
            self._by_key.pop(session.key, None)


def cookie_name(request: HTTPConnection) -> str:
    """Browsers share cookies between ports, and two services on one host must not clash."""
    _, port = request.scope.get("server") or ("", 0)
    return f"coshare_session_{port}"
