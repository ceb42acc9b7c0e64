"""How long a session lasts, and how many there may be."""

import pytest
from starlette.requests import Request

from coshare.service.desk.sessions import (
    IDLE_SECONDS,
    LIFETIME_SECONDS,
    MOST_OF_A_LOGIN,
    MOST_OF_THE_TOKEN,
    CrowdedError,
    Sessions,
)
from tests.coshare.desk.support import BEHIND_A_PROXY, USER_HEADER


def is_open(sessions, session):
    cookie = f"coshare_session_80={session.key}".encode()
    request = Request({"type": "http", "server": ("", 80), "headers": [(b"cookie", cookie)]})
    return sessions.of(request) is session


def test_a_session_ends_after_its_lifetime_however_much_it_is_used():
    now = 0
    sessions = Sessions(clock=lambda: now)
    session = sessions.open("Ada", "ada")
    while (now := now + 3600) <= LIFETIME_SECONDS:
        assert is_open(sessions, session)
    assert not is_open(sessions, session)


@pytest.mark.parametrize(("login", "most"), [("bo", MOST_OF_A_LOGIN), (None, MOST_OF_THE_TOKEN)])
def test_whoever_signs_in_again_and_again_ends_only_their_own_sessions(login, most):
    sessions = Sessions(most=most + 1)
    ada = sessions.open("Ada", "ada")
    own = [sessions.open("Bo", login) for _ in range(most + 5)]
    assert is_open(sessions, ada)
    assert [is_open(sessions, it) for it in own] == [False] * 5 + [True] * most


def test_a_full_service_refuses_newcomers_until_sessions_have_ended():
    now = 0
    sessions = Sessions(clock=lambda: now, most=2)
    ada, bo = sessions.open("Ada", "ada"), sessions.of_login("bo")
    for enter in (lambda: sessions.open("Cy", "cy"), lambda: sessions.of_login("cy")):
        with pytest.raises(CrowdedError):
            enter()
    assert is_open(sessions, ada)
    assert sessions.of_login("bo") is bo
    assert not is_open(sessions, bo), "no cookie opens a session that a proxy vouches for"
    now += IDLE_SECONDS + 1
    assert sessions.of_login("cy") is not sessions.of_login("di")


def test_a_full_service_says_so(serving):
    with serving(service=BEHIND_A_PROXY) as http:
        http.desk.sessions = Sessions(most=0)
        page, answer = (http.get(it, headers={USER_HEADER: "vera"}) for it in ("/desk/", "/v1/log"))
    assert (page.status_code, "Too many people" in page.text) == (503, True)
    assert (answer.status_code, answer.json()["code"]) == (503, "http.crowded")
