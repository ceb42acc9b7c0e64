"""Who is signed in. Sessions live in memory, so signing out or a restart really ends one."""

import math
import secrets
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from starlette.requests import HTTPConnection

from coshare.service.api.failures import HttpError
from coshare.service.desk import cookies

IDLE_SECONDS = 12 * 3600
LIFETIME_SECONDS = 24 * 3600
"""The longest that a session lasts, even in use. Then its holder must sign in again."""
MOST_SESSIONS = 100_000
MOST_OF_A_LOGIN = 10
MOST_OF_THE_TOKEN = 1000
_SWEEP_SECONDS = 60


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
    """One person's stay at the desk. It ends when it is idle for too long, or at `ends`."""

    name: str
    """The holder's name, as they or their provider gave it."""
    last_seen: float
    login: str | None = None
    """The login that the institution has verified. None for whoever gave the shared token."""
    key: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)
    form_token: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)
    """Sent back with every form. Another site cannot read it, and so cannot forge a post."""
    notice: Notice | None = None
    last_shown: Notice | None = None
    """The notice of the last page, whose attachment and typed text outlive a change of language."""
    ends: float = math.inf
    is_vouched: bool = False
    """Whether a proxy names the holder in each request. Then only it can sign them out."""

    def is_over(self, now: float) -> bool:
        return now > self.ends or now - self.last_seen > IDLE_SECONDS


class CrowdedError(HttpError):
    """There is no room for another session. Nobody else's is ended to make some."""

    def __init__(self) -> None:
        super().__init__(503, "http.crowded")


class Sessions:
    """The open sessions. Only somebody who has shown who they are gets one."""

    def __init__(
        self, clock: Callable[[], float] = time.monotonic, most: int = MOST_SESSIONS
    ) -> None:
        self._clock = clock
        self._most = most
        self._by_key: dict[str, Session] = {}
        self._vouched: dict[str, Session] = {}
        self._swept = clock()
        self._lock = threading.Lock()

    def open(self, name: str, login: str | None = None) -> Session:
        """Begin a session, whose key goes into a cookie.

        A login, or the token, that has too many loses the one that it used longest ago.
        """
        with self._lock:
            own = self._held_by(login)
            if len(own) >= (MOST_OF_A_LOGIN if login else MOST_OF_THE_TOKEN):
                del self._by_key[min(own, key=lambda old: old.last_seen).key]
            self._make_room()
            session = Session(name, self._clock(), login, ends=self._clock() + LIFETIME_SECONDS)
            self._by_key[session.key] = session
        return session

    def of(self, request: HTTPConnection) -> Session | None:
        """The session that a request's cookie names, unless it is over."""
        session = self._by_key.get(cookies.read(request, cookies.SESSION) or "")
        if session is None or session.is_over(self._clock()):
            return None
        session.last_seen = self._clock()
        return session

    def of_login(self, login: str) -> Session:
        """The one session of somebody whom a proxy names in each request. It needs no cookie."""
        with self._lock:
            if login not in self._vouched:
                self._make_room()
                self._vouched[login] = Session("", self._clock(), login, is_vouched=True)
            session = self._vouched[login]
            session.last_seen = self._clock()
        return session

    def held_by(self, login: str) -> list[Session]:
        """The sessions that a login has signed in to."""
        with self._lock:
            return self._held_by(login)

    def close(self, session: Session) -> None:
        with self._lock:
            self._by_key.pop(session.key, None)

    def _held_by(self, login: str | None) -> list[Session]:
        return [it for it in self._by_key.values() if it.login == login]

    def _make_room(self) -> None:
        """Forget the sessions that are over, now and then. Raises `CrowdedError` if still full."""
        now = self._clock()
        if self._is_full() or now - self._swept > _SWEEP_SECONDS:
            self._swept = now
            for table in (self._by_key, self._vouched):
                for key in [key for key, session in table.items() if session.is_over(now)]:
                    del table[key]
        if self._is_full():
            raise CrowdedError

    def _is_full(self) -> bool:
        return len(self._by_key) + len(self._vouched) >= self._most


def cookie_name(request: HTTPConnection) -> str:
    """The name of the cookie that holds a session's key."""
    return cookies.name_of(request, cookies.SESSION)
