"""Signing in, at the institution's OpenID provider or with the service's token, and signing out."""

import logging
from typing import get_args

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse
from starlette.concurrency import run_in_threadpool

from coshare.campaign.core.identities import bind
from coshare.service.api.callers import roles_of_token
from coshare.service.desk import cookies
from coshare.service.desk.addresses import address, link_to, own_page
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import PageReader, Text, TheReader, TheVisit
from coshare.service.signin.attempts import ATTEMPT_SECONDS
from coshare.service.signin.logins import plain_name
from coshare.service.signin.provider import SignedIn
from coshare.service.signin.refusals import Refusal, SignInError

MOST_ATTEMPTS = 5
"""How many sign-ins a browser may have under way. Each is a cookie, and proxies limit those."""
_LONGEST_BACK = 600
_ATTEMPT = "attempt_"

router = APIRouter()
log = logging.getLogger(__name__)


def sign_in_page(
    reader: PageReader, back: str | None, name: str = "", refusal: str | None = None
) -> Response:
    """The page that offers the ways to sign in, and then leads to `back`.

    `refusal` is the key, under `desk.sign_in`, of what went wrong.
    """
    options, caller, back = reader.service.config.service, reader.caller, own_page(back)
    status = 401 if refusal or not (caller.roles.office or caller.login) else 200
    start = link_to(reader.request, address("sign-in/start", back=back))
    response = reader.page(
        "sign-in",
        503 if refusal == "refused.provider_down" else status,
        back=back,
        name=name,
        provider_link=reader.desk.provider and start,
        by_proxy=bool(options.user_header),
        asks_name=bool(options.token or caller.roles.office),
        asks_token=not caller.roles.office,
        form_refused=refusal in ("no_name", "wrong_token", "read_token"),
        notice=refusal and Notice("refused", reader.text(f"sign_in.{refusal}")),
    )
    if response.status_code == 401:  # not Basic, for which a browser would open its own dialog
        response.headers["WWW-Authenticate"] = 'Bearer realm="coshare"'
    return response


@router.get("/sign-in")
def show_sign_in(reader: TheReader, back: str = "", refused: str = "") -> Response:
    refusal = f"refused.{refused}" if refused in get_args(Refusal) else None
    return sign_in_page(reader, back, refusal=refusal)


@router.post("/sign-in")
def sign_in(
    reader: TheReader,
    name: Text = "",
    token: Text = "",
    back: Text = "",
) -> Response:
    """Sign in with a name and, where the service has one, its token. Nothing verifies the name."""
    name = plain_name(name)
    given = roles_of_token(token.strip().encode(errors="replace"), reader.service.config.service)
    if reader.caller.login:
        return sign_in_page(reader, back, refusal="not_twice")
    if not (reader.caller.roles.office or given.office):
        return sign_in_page(reader, back, name, "read_token" if given.reader else "wrong_token")
    if not name:
        return sign_in_page(reader, back, name, "no_name")
    return _enter(reader, back, name)


@router.get("/sign-in/start")
async def go_to_provider(reader: TheReader, back: str = "") -> Response:
    """Send the browser to the OpenID provider.

    A link leads here and not a form, since the pages' policy lets no form end at another site.
    """
    request, provider = reader.request, reader.desk.provider
    if provider is None:
        return reader.redirect(address("sign-in"))
    attempt = reader.desk.attempts.begin(own_page(back if len(back) <= _LONGEST_BACK else None))
    try:
        response = RedirectResponse(await provider.address_for(attempt), 303)
    except SignInError as error:
        return _refuse(reader, error, attempt.back)
    for oldest in cookies.kinds(request, _ATTEMPT)[: 1 - MOST_ATTEMPTS]:
        if oldest.isascii() and oldest.isidentifier():  # or it is none of ours, and cannot be set
            cookies.drop(request, response, oldest)
    cookies.keep(request, response, _ATTEMPT + attempt.state, attempt.cookie, ATTEMPT_SECONDS)
    return response


@router.get("/sign-in/callback")
async def return_from_provider(reader: TheReader, state: str = "", error: str = "") -> Response:
    """Finish a sign-in when the provider sends the browser back.

    Every outcome is a redirect, which takes the provider's code out of the address bar.
    """
    request, provider, attempts = reader.request, reader.desk.provider, reader.desk.attempts
    if provider is None:
        return reader.redirect(address("sign-in"))
    try:
        attempt = attempts.resume(state, cookies.read(request, _ATTEMPT + state))
    except SignInError as late:  # some providers send an error without the state
        return _refuse(reader, _reported(error, logged=False) if error else late, None)
    try:
        if error:
            raise _reported(error, logged=True)
        person = await provider.person_of(attempt, request.query_params)
        attempts.spend(attempt)
        response = await run_in_threadpool(_enter_as, reader, attempt.back, person)
    except SignInError as failure:
        response = _refuse(reader, failure, attempt.back)
    cookies.drop(request, response, _ATTEMPT + attempt.state)
    return response


@router.post("/sign-out")
def sign_out(visit: TheVisit) -> Response:
    visit.desk.end(visit.session)
    response = visit.redirect(address())
    cookies.drop(visit.request, response, cookies.SESSION)
    return response


def _enter_as(reader: PageReader, back: str, person: SignedIn) -> Response:
    """Begin the session of a verified person, unless their login is bound to another account."""
    login = person.identity.login
    binding = bind(reader.service.store, person.identity)
    if binding == "taken":
        raise SignInError(refusal="taken", cause="the login is bound to another account")
    if binding == "new":  # whoever bore it before the office released it
        for session in reader.desk.sessions.held_by(login):
            reader.desk.end(session)
    return _enter(reader, back, person.name, login)


def _enter(reader: PageReader, back: str, name: str, login: str | None = None) -> Response:
    """Begin a session under a new key, in place of any that the browser had."""
    earlier = reader.desk.sessions.of(reader.request)
    session = reader.desk.sessions.open(name, login)
    if earlier:
        reader.desk.end(earlier)
        if login and earlier.login == login:  # the forms in their other tabs stay good
            session.form_token = earlier.form_token
    response = reader.redirect(own_page(back))
    cookies.keep(reader.request, response, cookies.SESSION, session.key)
    return response


def _reported(error: str, *, logged: bool) -> SignInError:
    """The failure that a provider names in `error=`. Anybody can write one, so it is not shown."""
    is_down = error in ("server_error", "temporarily_unavailable")
    cause = f"the provider answered {error!r}" if logged else ""
    return SignInError(refusal="provider_down" if is_down else "denied", cause=cause)


def _refuse(reader: PageReader, error: SignInError, back: str | None) -> Response:
    if error.cause:
        log.warning("A sign-in failed: %s", error.cause)
    return reader.redirect(address("sign-in", refused=error.refusal, back=back))
