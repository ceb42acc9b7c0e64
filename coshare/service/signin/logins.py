"""The login and the name that the claims of an ID token give."""

from collections.abc import Mapping
from typing import Any

from coshare.assessment.logins import plain_login
from coshare.service.signin.refusals import SignInError
from coshare.text import printable

LONGEST_NAME = 100
_MAIL_CLAIMS = "email", "mail"


def plain_name(text: object) -> str:
    """A person's name as one short line, or else nothing."""
    return " ".join(printable(text).split())[:LONGEST_NAME] if isinstance(text, str) else ""


def claims_needed(login_claim: str) -> set[str]:
    """The claims that `login_in` reads."""
    return {login_claim, "email_verified"} if login_claim in _MAIL_CLAIMS else {login_claim}


def login_in(claims: Mapping[str, Any], login_claim: str) -> str:
    """The login that a provider gives. A mail address counts only if it has verified that one."""
    value = claims.get(login_claim)
    if (login := plain_login(value)) is None:
        cause = f"no usable claim {login_claim!r} among {', '.join(sorted(claims))}"
        raise SignInError(refusal="no_login", cause=cause)
    is_verified = claims.get("email_verified") in (True, "true")
    if login_claim in _MAIL_CLAIMS and not (is_verified and claims.get("email", value) == value):
        raise SignInError(refusal="no_login", cause="the mail address is not verified")
    return login
