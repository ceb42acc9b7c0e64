import pytest
from starlette.requests import Request

from benchmarks.desk import DeskUser
from coshare.service.desk.sessions import IDLE_SECONDS, Sessions
from tests.coshare.desk.support import DUST, desk_routes, notice, shown, signed_in, stranger
from tests.coshare.service.support import READ_TOKEN, TOKEN, bearer

PIN = {"publication": DUST, "decision": "pin"}


def test_no_page_or_form_answers_without_a_session(http):
    before = http.service.store.snapshot()
    for headers in ({}, bearer(READ_TOKEN), bearer(TOKEN)):
        with stranger(http, headers=headers) as nobody:
            for method in ("GET", "POST"):
                assert len(desk_routes(method)) > 15
                for path in desk_routes(method):
                    page = nobody.request(method, path)
                    assert 'desk/sign-in"' in page.text, path
                    assert ('name="token"' in page.text) == (headers != bearer(TOKEN))
    assert http.service.store.snapshot() == before


def test_every_form_needs_the_form_token_of_its_own_session(http, user):
    before = http.service.store.snapshot()
    with signed_in(http, "Other") as other:
        foreign = other.open().text.split('name="form_token" value="')[1].split('"')[0]
    for path in desk_routes("POST"):
        for token in ("", "é", foreign):
            page = user.send(path.removeprefix("/desk/"), form_token=token, **PIN)
            assert page.status_code == 403, path
    for headers in ({"Origin": "http://localhost:9"}, {"Sec-Fetch-Site": "same-site"}):
        user.http.headers = headers
        assert user.send("decide", **PIN).status_code == 403
    assert http.service.store.snapshot() == before


def test_only_the_full_token_with_a_name_signs_in(http):
    with stranger(http) as client:
        for name, token, reason in (
            ("A", TOKEN[:-1], "not the service’s token"),
            ("A", READ_TOKEN, "only reads the public reports"),
            (" ", TOKEN, "give your name"),
        ):
            page = client.post("/desk/sign-in", data={"name": name, "token": token})
            assert page.status_code == 401
            assert reason in notice(page)
            assert token not in page.text
            assert client.get("/desk/log").status_code == 401


@pytest.mark.parametrize(
    ("back", "reached"), [("desk/log?q=a", "/desk/log"), ("//localhost:9/desk", "/desk/")]
)
def test_signing_in_returns_to_a_page_of_the_desk_and_no_other(http, back, reached):
    form = {"name": "A", "token": TOKEN, "back": back}
    with stranger(http, headers={"Origin": f"https://{http.base_url.netloc.decode()}"}) as client:
        answer = client.post("/desk/sign-in", data=form, follow_redirects=False)
    assert answer.next_request.url.path == reached
    cookie = answer.headers["set-cookie"]
    assert all(flag in cookie for flag in ("HttpOnly", "SameSite=lax", "Secure"))
    assert TOKEN not in cookie


def test_a_session_opens_the_reports_but_not_the_api_and_ends_for_good(user):
    assert user.http.get("/").url.path == "/reports/"
    assert user.http.get("/reports/shapley.csv").is_success
    assert user.http.get("/v1/researchers").status_code == 401
    assert user.http.post("/v1/runs").status_code == 401
    cookies = dict(user.http.cookies)
    user.send("sign-out")
    user.http.cookies = cookies
    assert user.http.get("/reports/").status_code == 401
    assert "nothing was changed" in notice(user.send("decide", **PIN))


def test_a_session_ends_after_idle_hours():
    now = 0
    sessions = Sessions(clock=lambda: now)
    session = sessions.open("Office")
    cookie = f"coshare_session_80={session.key}".encode()
    request = Request({"type": "http", "server": ("", 80), "headers": [(b"cookie", cookie)]})
    for _ in range(2):
        now += IDLE_SECONDS - 1
        assert sessions.of(request) is session
    now += IDLE_SECONDS + 1
    assert sessions.of(request) is None


def test_an_empty_service_without_a_token_leads_to_a_desk_that_asks_only_for_a_name(serving):
    with serving(data=None, service={"token": None, "read_token": None}) as http:
        page = http.get("/")
        assert (page.status_code, page.url.path) == (200, "/desk/")
        assert 'name="token"' not in page.text
        assert "Set up your assessment" in shown(DeskUser(http, "Office").open())
        proxied = {"X-Forwarded-For": "::1"}
        assert http.get("/desk/", headers=proxied).status_code == 403
        assert http.post("/desk/sign-in", data={"name": "A"}, headers=proxied).status_code == 403
