"""Every route with every role: nobody reads or changes what is not theirs.

The routes are found in the source, and what each role may ask is written out here. So a new route
fails these tests unless it is the office's alone.
"""

import html
import io
import pkgutil
import re
from contextlib import ExitStack
from importlib import import_module
from zipfile import ZipFile

import pytest

from coshare.service import api
from coshare.service.desk import routes as desk
from tests.coshare.desk.support import (
    BEHIND_A_PROXY,
    USER_HEADER,
    compute,
    person,
    signed_in,
    stranger,
    take,
)
from tests.coshare.service.support import READ_TOKEN, TOKEN, at_rest, bearer, serve

ANYBODY = {
    *("GET /", "GET /healthz", "GET /readyz", "GET /docs", "GET /openapi.json", "GET /v1/me"),
    *("GET /desk/assets/{name}", "GET /shared/{secret}", "POST /desk/sign-out"),
    *("GET /desk/sign-in", "POST /desk/sign-in"),
    *("GET /desk/sign-in/start", "GET /desk/sign-in/callback"),
}
READER = {
    *("GET /metrics", "GET /public-reports", "GET /public-reports/{path:path}"),
    *("GET /v1/institution", "GET /v1/forecast"),
    *("GET /v1/departments", "GET /v1/departments/{name:path}"),
    *("GET /v1/committees", "GET /v1/committees/{name:path}"),
}
RESEARCHER = {
    *("GET /desk/me", "GET /desk/me/value"),
    *("POST /desk/me/rank", "POST /desk/me/claim", "POST /desk/me/withdraw"),
    *(
        "GET /v1/ranking",
        "PUT /v1/ranking",
        "GET /v1/claims",
        "POST /v1/claims",
        "DELETE /v1/claims",
    ),
}
DIRECTOR = {
    *("GET /desk/director", "GET /desk/director/person", "GET /desk/director/change"),
    *("GET /desk/director/report", "GET /desk/director/workbook"),
    *("POST /desk/director/change", "POST /desk/director/approve"),
    *("GET /v1/approval", "POST /v1/approval"),
}
LANDING = {"GET /desk", "GET /desk/"}
"""The office's first page, which leads anybody else with a role on to their own."""

# Ada and Bo are in Physics, and Zed in Zoology. Each has three papers, and Ada and Bo one together.
PEOPLE = {"ada": "Physics", "bo": "Physics", "zed": "Zoology"}
FILES = {
    "researchers": "id,name,department,login\n"
    + "".join(f"{it},Name-{it},{unit},{it}@example.org\n" for it, unit in PEOPLE.items()),
    "publications": "id,title,score\nboth,Title-both,Standard\n"
    + "".join(f"{it}-{n},Title-{it}-{n},Standard\n" for it in PEOPLE for n in range(3)),
    "authorships": "researcher_id,publication_id\nada,both\nbo,both\n"
    + "".join(f"{it},{it}-{n}\n" for it in PEOPLE for n in range(3)),
    "reviews": "publication_id,grade,reviewer\nada-0,Eccellente+,Reviewer-Q\n",
}
OF_THE_OFFICE = r"Reviewer-Q|Eccellente\+|Office-note"
NOT_ADAS = rf"{OF_THE_OFFICE}|Title-bo-|Claim-bo|bo@|zed\b|Zoology"
NOT_THE_DIRECTORS = rf"{OF_THE_OFFICE}|Claim-|zed\b|Zoology"


def every_route():
    """Each as its method and its path."""
    found = {"GET /openapi.json"}
    for package in api, desk:
        for module in pkgutil.iter_modules(package.__path__):
            router = getattr(import_module(f"{package.__name__}.{module.name}"), "router", None)
            prefix = "" if package is api else "/shared" if module.name == "shared" else "/desk"
            for route in router.routes if router else ():
                found.update(f"{method} {prefix}{route.path}" for method in route.methods)
    return found


@pytest.fixture(scope="module")
def university(tmp_path_factory):
    options = {"token": TOKEN, "read_token": READ_TOKEN, **BEHIND_A_PROXY}
    with (
        serve(tmp_path_factory.mktemp("roles"), data=None, service=options) as http,
        signed_in(http) as office,
    ):
        office.send("start", rules="vqr-2020-2024")
        take(office, **FILES)
        office.send("decide", publication="ada-0", decision="pin", note="Office-note")
        office.send("users/add", login="clerk", role="office")
        office.send("users/add", login="dean", role="reader")
        office.send("users/add", login="head", role="director", department="Physics")
        http.claims = {}
        for key in PEOPLE:
            claim = {"kind": "missing", "title": f"Claim-{key}"}
            made = http.post("/v1/claims", params={"researcher_id": key}, json=claim)
            http.claims[key] = made.json()["number"]
        compute(office)
        at_rest(http)
        yield http


def ask(client, route, token="", **fields):
    """Ask with these fields wherever the route might look for them."""
    method, path = route.split()
    path = re.sub(r"\{.*?\}", "x", path)
    if path.startswith("/v1/"):
        body = fields.pop("json", None)
        return client.request(method, path, params=fields, json=body, follow_redirects=False)
    form = {"form_token": token, **fields} if method == "POST" else None
    return client.request(method, path, params=fields, data=form, follow_redirects=False)


def form_token(desk, headers):
    """That of whomever the proxy names. Not everybody has a page with a form on it."""
    login = headers.get(USER_HEADER)
    return desk.sessions.of_login(login).form_token if login else ""


def content(answer):
    """All that an answer says, the cells of a workbook included."""
    if not answer.content.startswith(b"PK"):
        return html.unescape(answer.text)
    with ZipFile(io.BytesIO(answer.content)) as book:
        return "".join(book.read(name).decode() for name in book.namelist())


def test_the_walk_has_every_route_that_the_service_describes(university):
    paths = university.get("/openapi.json").json()["paths"]
    described = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    assert described <= {route.replace(":path}", "}") for route in every_route()}
    assert every_route() >= ANYBODY | READER | RESEARCHER | DIRECTOR | LANDING


@pytest.mark.parametrize(
    ("headers", "own"),
    [
        pytest.param({}, set(), id="anonymous"),
        pytest.param(bearer(READ_TOKEN), READER, id="read token"),
        pytest.param({USER_HEADER: "visitor"}, set(), id="no role"),
        pytest.param({USER_HEADER: "dean"}, READER | LANDING, id="reader"),
        pytest.param({USER_HEADER: "ada@example.org"}, RESEARCHER | LANDING, id="researcher"),
        pytest.param({USER_HEADER: "head"}, DIRECTOR | LANDING, id="director"),
    ],
)
def test_every_other_route_refuses_a_role_and_tells_it_nothing(university, headers, own):
    revision = university.service.store.revision()
    fields = {"id": "ada", "name": "Physics", "publication": "ada-0", "number": 1}
    with stranger(university, headers=headers) as client:
        token = form_token(university.desk, headers)
        answers = {it: ask(client, it, token, **fields) for it in every_route() - own - ANYBODY}
    assert {route for route, it in answers.items() if it.status_code not in (401, 403)} == set()
    assert not any(re.search("Title-|Name-bo|Zoology", it.text) for it in answers.values())
    assert university.service.store.revision() == revision


def test_a_reader_sees_no_person_and_no_product(university):
    with person(university, "dean") as dean:
        answers = [ask(dean.http, route) for route in READER]
    assert [it.url for it in answers if it.status_code in (401, 403)] == []
    assert not any(re.search("Title-|Name-", it.text) for it in answers)


def researchers_requests(key, claim):
    """By route: what to send so as to read or change one researcher's things."""
    return {
        "GET /desk/me": {"id": key},
        "GET /desk/me/value": {"id": key},
        "POST /desk/me/rank": {"id": key, f"place:{key}-1": "1"},
        "POST /desk/me/claim": {"id": key, "publication": f"{key}-2"},
        "POST /desk/me/withdraw": {"id": key, "number": claim},
        "GET /v1/ranking": {"researcher_id": key},
        "PUT /v1/ranking": {"researcher_id": key, "json": {"publications": [f"{key}-2"]}},
        "GET /v1/claims": {"researcher_id": key},
        "POST /v1/claims": {"researcher_id": key, "json": {"kind": "missing", "title": "New"}},
        "DELETE /v1/claims": {"number": claim},
    }


def directors_requests(name, key):
    """By route: what to send so as to read or change one department's things."""
    change = {"name": name, "withdraw": f"{key}-1", "stamp": "any"}
    return {
        "GET /desk/director": {"name": name},
        "GET /desk/director/person": {"name": name, "id": key},
        "GET /desk/director/change": change,
        "GET /desk/director/report": {"name": name},
        "GET /desk/director/workbook": {"name": name},
        "POST /desk/director/change": change,
        "POST /desk/director/approve": {"name": name, "stamp": "any"},
        "GET /v1/approval": {"department": name},
        "POST /v1/approval": {"json": {"department": name, "stamp": "any"}},
    }


def sent(university, user, requests):
    """Each answer, and after a form the page that it leads to."""
    token, answers = form_token(university.desk, user.http.headers), {}
    for route, fields in requests:
        answer = answers[route, repr(fields)] = ask(user.http, route, token, **fields)
        if answer.is_redirect:
            answers[route, f"after {fields}"] = user.http.send(answer.next_request)
    return answers


def leaks(answers, secrets, asked=()):
    """A page may repeat what its own request said."""
    texts = {key: content(answer) for key, answer in answers.items()}
    for word in asked:
        texts = {key: text.replace(word, "") for key, text in texts.items()}
    return {key: found[0] for key, text in texts.items() if (found := re.search(secrets, text))}


def test_a_researcher_reaches_nobody_else_by_their_id(university):
    revision, claims = university.service.store.revision(), university.claims
    with person(university, "ada@example.org") as ada:
        for other in "bo", "zed", "nobody":
            requests = researchers_requests(other, claims.get(other, 999))
            assert requests.keys() == RESEARCHER
            answers = sent(university, ada, requests.items())
            assert {it.status_code for it in answers.values()} == {403}
            assert leaks(answers, "Title-|Claim-|Name-(bo|zed)") == {}
        under_her_own_id = [
            ("POST /desk/me/rank", {"place:bo-1": "1"}),
            ("POST /desk/me/claim", {"publication": "zed-1"}),
            ("POST /desk/me/withdraw", {"id": "ada", "number": claims["bo"]}),
            ("PUT /v1/ranking", {"json": {"publications": ["bo-1"]}}),
            ("POST /v1/claims", {"json": {"kind": "not_theirs", "publication_id": "zed-1"}}),
            ("GET /v1/claims", {}),
        ]
        assert leaks(sent(university, ada, under_her_own_id), NOT_ADAS, ["zed-1"]) == {}
    assert university.service.store.revision() == revision


def test_a_director_reaches_no_other_department_by_its_name_or_its_ids(university):
    revision = university.service.store.revision()
    with person(university, "head") as head:
        for other in "Zoology", "physics", "Nowhere", "":
            requests = directors_requests(other, "zed")
            assert requests.keys() == DIRECTOR
            answers = sent(university, head, requests.items())
            assert {it.status_code for it in answers.values()} == {403}
            assert leaks(answers, "Title-|Name-") == {}
        under_its_own_name = [
            *directors_requests("Physics", "zed").items(),
            ("GET /desk/director/change", {"name": "Physics", "add": "zed-1", "under": "zed"}),
            ("GET /desk/director/change", {"name": "Physics", "add": "zed-1", "under": "ada"}),
            ("GET /desk/director/change", {"name": "Physics", "restore": "zed-1"}),
            (
                "GET /desk/director/change",
                {"name": "Physics", "withdraw": "ada-1", "restore": "zed-1"},
            ),
        ]
        assert leaks(sent(university, head, under_its_own_name), "Title-zed|Name-zed|Zoology") == {}
    assert university.service.store.revision() == revision


@pytest.mark.parametrize("language", ["en", "it"])
def test_their_own_routes_serve_them_and_show_nothing_of_others(university, language):
    with ExitStack() as stack:
        ada, head = (
            stack.enter_context(person(university, it)) for it in ("ada@example.org", "head")
        )
        for user in ada, head:
            user.http.headers["Accept-Language"] = language
            user.http.cookies.clear()
        hers = sent(university, ada, researchers_requests("ada", university.claims["ada"]).items())
        theirs = sent(university, head, directors_requests("Physics", "ada").items())
    for answers in hers, theirs:
        refused = [key for key, it in answers.items() if it.status_code not in (200, 303, 422)]
        assert refused == []
        assert "Title-both" in "".join(map(content, answers.values()))
    assert leaks(hers, NOT_ADAS) == {}
    assert leaks(theirs, NOT_THE_DIRECTORS) == {}


def test_no_route_refuses_the_office(serving):
    with serving(service=BEHIND_A_PROXY) as http:
        http.post("/v1/users", json={"login": "clerk", "role": "office"}).raise_for_status()
        with person(http, "clerk") as clerk:
            token = form_token(http.desk, clerk.http.headers)
            answers = {it: ask(clerk.http, it, token) for it in sorted(every_route() - ANYBODY)}
    assert [route for route, it in answers.items() if it.status_code in (401, 403, 500)] == []
