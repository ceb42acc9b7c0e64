"""Signing in with the service's token and a name for the log, and signing out."""

from typing import Annotated

from fastapi import APIRouter, Form, Response

from coshare.service.api.callers import roles_of_token
from coshare.service.desk.addresses import address, own_page
from coshare.service.desk.sessions import Notice, cookie_name
from coshare.service.desk.visit import PageReader, TheReader, TheVisit
from coshare.text import printable

LONGEST_NAME = 100

router = APIRouter()


def sign_in_page(
    reader: PageReader, back: str | None, name: str = "", refusal: str | None = None
) -> Response:
    asks_token = not reader.caller.roles.office
    response = reader.page(
        "sign-in",
        401 if asks_token or refusal else 200,
        back=own_page(back),
        name=name,
        asks_token=asks_token,
        notice=refusal and Notice("refused", reader.text(f"sign_in.{refusal}")),
    )
    if response.status_code == 401:  # not Basic, for which a browser would open its own dialog
        response.headers["WWW-Authenticate"] = 'Bearer realm="coshare"'
    return response


@router.get("/sign-in")
def show_sign_in(reader: TheReader) -> Response:
    return sign_in_page(reader, None)


@router.post("/sign-in")
def sign_in(
    reader: TheReader,
    name: Annotated[str, Form()] = "",
    token: Annotated[str, Form()] = "",
    back: Annotated[str, Form()] = "",
) -> Response:
    request = reader.request
    name = " ".join(printable(name).split())[:LONGEST_NAME]
    given = roles_of_token(token.strip().encode(errors="replace"), reader.service.config.service)
    if reader.caller.login or not (reader.caller.roles.office or given.office):
        refusal = "read_token" if given.reader else "wrong_token"
        return sign_in_page(reader, back, name, refusal)
    if not name:
        return sign_in_page(reader, back, name, "no_name")
    response = reader.redirect(own_page(back))
    response.set_cookie(
        cookie_name(request),
        reader.desk.sessions.open(name).key,
        httponly=True,
        # Behind a proxy, only the browser knows that it speaks HTTPS.
        secure=request.headers.get("origin", str(request.url)).startswith("https:"),
    )
    return response


@router.post("/sign-out")
def sign_out(visit: TheVisit) -> Response:
    visit.desk.uploads.discard(visit.session.key)
    visit.desk.sessions.close(visit.session)
    response = visit.redirect(address())
    response.delete_cookie(cookie_name(visit.request))
    return response
