"""Sign-ins that have gone to the provider, and have yet to come back.

Each is held by its browser, in a signed cookie of its own. So an answer counts only in the browser
that asked for it, tabs do not disturb each other, and a stranger's attempts take no memory here.
"""

import hmac
import secrets
import time
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Callable
from typing import NamedTuple

from coshare.service.signin.refusals import SignInError

ATTEMPT_SECONDS = 15 * 60


class Attempt(NamedTuple):
    """One sign-in, with the three secrets of the authorization code flow."""

    state: str
    nonce: str
    verifier: str
    """The code verifier of PKCE. Neither the browser nor its cookie has it."""
    back: str
    """The page to return to."""
    cookie: str


class Attempts:
    """Begins and checks attempts, which count once and for 15 minutes.

    It signs them with a key that ends with the process. Only the event loop may use it.
    """

    def __init__(self, clock: Callable[[], float] = time.time) -> None:
        self._clock = clock
        self._key = secrets.token_bytes(32)
        self._spent: dict[str, float] = {}
        """When each recent attempt succeeded, by its state."""

    def begin(self, back: str) -> Attempt:
        """Begin a sign-in that is to return to the page `back`."""
        content = f"{int(self._clock())}.{urlsafe_b64encode(back.encode()).decode().rstrip('=')}"
        return self._attempt(secrets.token_hex(16), content)

    def resume(self, state: str, cookie: str | None) -> Attempt:
        """The attempt that a provider answers. Refuses one that is foreign, late or spent."""
        content, _, signature = (cookie or "").rpartition(".")
        expected = self._signed("cookie", state, content)
        if not hmac.compare_digest(signature.encode(errors="replace"), expected.encode()):
            raise SignInError(refusal="expired")
        if state in self._spent or self._clock() - int(content.split(".")[0]) > ATTEMPT_SECONDS:
            raise SignInError(refusal="expired")
        return self._attempt(state, content)

    def spend(self, attempt: Attempt) -> None:
        """Let an attempt succeed, once. It is remembered until it has expired anyway."""
        now = self._clock()
        self._spent = {it: at for it, at in self._spent.items() if now - at <= ATTEMPT_SECONDS}
        if attempt.state in self._spent:
            raise SignInError(refusal="expired")
        self._spent[attempt.state] = now

    def _attempt(self, state: str, content: str) -> Attempt:
        return Attempt(
            state,
            nonce=self._signed("nonce", state),
            verifier=self._signed("verifier", state),
            back=urlsafe_b64decode(content.partition(".")[2] + "==").decode(),
            cookie=f"{content}.{self._signed('cookie', state, content)}",
        )

    def _signed(self, *parts: str) -> str:
        return hmac.new(self._key, ascii(parts).encode(), "sha256").hexdigest()
