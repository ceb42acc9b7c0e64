"""Why a sign-in fails. The visitor is told the kind of failure, and the log its cause."""

from typing import Literal

Refusal = Literal["provider_down", "denied", "expired", "invalid", "no_login", "taken"]
"""The kinds of failure. Each is worded under `desk.sign_in.refused`."""


class SignInError(Exception):
    """A refused sign-in. `cause` is for whoever runs the service, and holds no secret."""

    def __init__(self, *, refusal: Refusal, cause: str = "") -> None:
        super().__init__(refusal, cause)
        self.refusal = refusal
        self.cause = cause[:300]  # it may quote a visitor
