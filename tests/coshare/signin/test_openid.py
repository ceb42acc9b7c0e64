"""OpenID Connect, through a real nginx and against a real provider."""

import asyncio
import json
import socket
import time
from base64 import urlsafe_b64decode, urlsafe_b64encode
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from joserfc import jwt
from joserfc.jwk import OctKey, RSAKey

from benchmarks.desk import DeskUser
from coshare.campaign.core.identities import identity_of
from coshare.campaign.core.log import entries
from coshare.service.config import OidcConfig
from coshare.service.desk.routes.signin import MOST_ATTEMPTS
from coshare.service.signin.attempts import ATTEMPT_SECONDS, Attempts
from coshare.service.signin.provider import Provider
from coshare.service.signin.refusals import SignInError
from tests.coshare.desk.support import DUST, notice, stranger
from tests.coshare.service.support import TOKEN
from tests.support.campus import campus

TOKEN_ENDPOINT, DISCOVERY = "/oauth2/token", "/.well-known/openid-configuration"


def is_in(client):
    return client.get("/desk/log").status_code == 200


def outcome(site, subject="vera"):
    """Why a new browser's sign-in was refused, or None."""
    with site.client() as client:
        page = client.get(site.callback(client, subject))
        refused = page.url.params.get("refused")
        assert (client.get("/desk/log").status_code == 401) == bool(refused)
    return refused


def reissue(site, key=None, algorithm="RS256", **changes):
    """Have the provider issue ID tokens with other claims. One that is None is left out."""

    def change(answer):
        claims = json.loads(urlsafe_b64decode(answer["id_token"].split(".")[1] + "==")) | changes
        claims = {name: value for name, value in claims.items() if value is not None}
        own = site.provider.storage.jwk.as_dict(is_private=True)
        header = {"alg": algorithm, "kid": own["kid"]}
        if algorithm == "none":
            parts = (urlsafe_b64encode(json.dumps(it).encode()) for it in (header, claims))
            answer["id_token"] = "".join(f"{part.decode().rstrip('=')}." for part in parts)
        else:
            answer["id_token"] = jwt.encode(header, claims, key or RSAKey.import_key(own))

    site.provider.alter[TOKEN_ENDPOINT] = change


def test_a_person_returns_to_their_page_and_the_log_has_their_verified_name(site):
    site.provider.set_user("vera", name="Vera  Nicolò")
    with site.client() as client:
        page = client.get(site.callback(client, "vera", back="desk/log?q=a%26b"))
        assert (page.status_code, page.url) == (200, site.at("desk/log?q=a%26b"))
        assert not [name for name in client.cookies if "attempt" in name]
        DeskUser(client).send("decide", publication=DUST, decision="pin")
    last = entries(site.http.service.store.snapshot().office)[0]
    assert (last.by, last.login) == ("Vera Nicolò (vera)", "vera")


@pytest.mark.parametrize(
    "back",
    ["//localhost:9/", "http://localhost:9/", "reports/../../x", "reports/.%2e\\x", "desk/?" * 999],
    ids=lambda back: back[:20],
)
def test_no_sign_in_leads_out_of_the_service(site, back):
    with site.client(follow_redirects=False) as client:
        answer = client.get(site.callback(client, "vera", back[:3000]))
    assert answer.headers["location"] == site.at("desk/")


def test_a_replayed_sign_in_is_refused_even_with_its_cookie_and_a_new_code(site):
    with site.client() as client, site.client() as copy:
        start = client.get("/desk/sign-in/start", follow_redirects=False).headers["location"]
        first, second = (site.provider.authorize(start, "vera") for _ in range(2))
        cookies = httpx.Cookies(client.cookies)
        client.get(first)
        for callback in (first, second):
            copy.cookies = cookies
            assert copy.get(callback).url.params["refused"] == "expired"
        assert (is_in(client), is_in(copy)) == (True, False)


def test_a_sign_in_that_another_browser_began_is_refused(site):
    with site.client() as one, site.client() as other:
        foreign, own = (httpx.URL(site.callback(it, "vera")) for it in (one, other))
        assert other.get(foreign).url.params["refused"] == "expired"
        injected = own.copy_set_param("code", foreign.params["code"])
        assert other.get(injected).url.params["refused"] == "invalid"
        assert not is_in(other)


def test_an_attempt_expires_and_cannot_be_altered_or_spent_twice():
    now = 0
    attempts = Attempts(clock=lambda: now)
    attempt, other = attempts.begin("desk/log"), attempts.begin("desk/")
    now = ATTEMPT_SECONDS
    assert attempts.resume(attempt.state, attempt.cookie) == attempt
    assert attempt.verifier not in attempt.cookie + attempt.state + attempt.nonce
    for cookie in (None, "", "é.é.é", other.cookie, f"9{attempt.cookie}"):
        with pytest.raises(SignInError):
            attempts.resume(attempt.state, cookie)
    attempts.spend(other)
    with pytest.raises(SignInError):
        attempts.spend(other)
    now += 1
    with pytest.raises(SignInError):
        attempts.resume(attempt.state, attempt.cookie)


@pytest.mark.parametrize(
    "changes",
    [
        {"exp": 1},
        {"exp": None},
        {"exp": "never"},
        {"nbf": time.time() + 86_400},
        {"iss": "http://localhost:9"},
        {"iss": None},
        {"aud": "another"},
        {"aud": None},
        {"azp": "another"},
        {"nonce": "another"},
        {"nonce": None},
        {"sub": None},
        {"sub": ""},
        {"sub": 7},
        {"at_hash": "another"},
        {"algorithm": "none"},
        {"algorithm": "HS256", "key": OctKey.generate_key(256)},
        {"key": RSAKey.generate_key(2048)},
    ],
    ids=lambda changes: "-".join(changes),
)
def test_an_id_token_that_is_not_for_this_sign_in_is_refused(site, changes):
    reissue(site, **changes)
    assert outcome(site) == "invalid"


def test_an_id_token_for_several_audiences_must_name_this_client_as_its_party(site):
    ours = site.http.service.config.service.oidc.client_id
    reissue(site, aud=[ours, "another"])
    assert outcome(site) == "invalid"
    reissue(site, aud=[ours, "another"], azp=ours)
    assert outcome(site) is None


@pytest.mark.parametrize(
    ("path", "changes"),
    [
        (TOKEN_ENDPOINT, {"id_token": None}),
        (TOKEN_ENDPOINT, {"id_token": "a.b.c"}),
        ("/jwks", {"keys": []}),
        ("/jwks", {"keys": ["é"]}),
    ],
)
def test_a_malformed_answer_of_the_provider_is_refused(site, path, changes):
    site.provider.alter[path] = lambda answer: answer.update(changes)
    assert outcome(site) == "invalid"


@pytest.mark.parametrize("changes", [{"issuer": "http://localhost:9"}, {"jwks_uri": None}])
def test_nobody_is_sent_to_a_provider_that_describes_itself_wrongly(site, changes):
    site.provider.alter[DISCOVERY] = lambda answer: answer.update(changes)
    with site.client() as client:
        assert client.get("/desk/sign-in/start").url.params["refused"] == "invalid"


def test_a_new_key_counts_at_once_and_the_old_one_no_longer(site):
    assert outcome(site) is None
    old = site.provider.storage.jwk
    site.provider.storage.jwk = type(old).generate_key(is_private=True)
    site.provider.alter["/jwks"] = lambda answer: answer["keys"].insert(0, {"kty": "future"})
    assert outcome(site) is None
    reissue(site, key=RSAKey.import_key(old.as_dict(is_private=True)))
    assert outcome(site) == "invalid"


@pytest.mark.parametrize(
    ("query", "refused"),
    [
        ({"error": "access_denied", "error_description": "Ring 555"}, "denied"),
        ({"error": "Ring 555", "state": ""}, "denied"),
        ({"error": "temporarily_unavailable"}, "provider_down"),
        ({"iss": "http://localhost:9"}, "invalid"),
        ({"code": ""}, "invalid"),
        ({"state": "é; a=b"}, "expired"),
    ],
)
def test_an_answer_that_is_no_success_gives_a_page_in_our_own_words(site, query, refused):
    with site.client() as client:
        page = client.get(httpx.URL(site.callback(client, "vera")).copy_merge_params(query))
        assert (page.url.params["refused"], is_in(client)) == (refused, False)
    assert notice(page)
    assert "Ring 555" not in page.text


def test_a_provider_that_is_down_gives_a_clear_page_and_stops_nothing_else(site, caplog):
    with site.signed_in("vera") as early, site.client() as late:
        callback = site.callback(late, "vera", back="desk/log")
        site.provider.stop()
        for page in (late.get(callback), late.get("/desk/sign-in/start?back=desk/log")):
            assert (page.status_code, page.url.params["back"]) == (503, "desk/log")
            assert "not answering" in notice(page)
        assert is_in(early)
        assert DeskUser(late, "Office", TOKEN).open("log").is_success
    assert "ConnectError" in caplog.text
    assert httpx.URL(callback).params["code"] not in caplog.text
    site.provider.start()
    assert outcome(site) is None


def test_the_service_starts_while_the_provider_is_down(site, serving):
    oidc = site.http.service.config.service.oidc
    site.provider.stop()
    with serving(service={"token": TOKEN, "public_url": site.url, "oidc": oidc}) as http:
        assert http.get("/v1/status").is_success


def test_a_silent_provider_is_given_up_on():
    async def ask(port):
        provider = Provider(OidcConfig(issuer=f"http://127.0.0.1:{port}", client_id="a"), "")
        provider.patience = 0.01
        asking = (provider.address_for(Attempts().begin("desk/")) for _ in range(3))
        return await asyncio.gather(*asking, return_exceptions=True)

    with socket.create_server(("127.0.0.1", 0)) as silent, ThreadPoolExecutor() as thread:
        failures = thread.submit(asyncio.run, ask(silent.getsockname()[1])).result()
    assert {it.refusal for it in failures} == {"provider_down"}
    assert len(set(map(id, failures))) == 1, "they share one request"


def test_signing_in_again_gives_a_new_key_and_ends_the_old_one(site):
    with site.client() as client, site.client() as thief:
        DeskUser(client, "Office", TOKEN)
        thief.cookies = httpx.Cookies(client.cookies)
        client.get(site.callback(client, "vera"))
        assert (is_in(client), is_in(thief)) == (True, False)
        DeskUser(client).send("sign-out")
        assert not is_in(client)


def test_attempts_that_are_abandoned_do_not_pile_up_in_the_browser(site):
    with site.client() as client:
        callbacks = [site.callback(client, "vera") for _ in range(MOST_ATTEMPTS + 3)]
        assert len([name for name in client.cookies if "attempt" in name]) == MOST_ATTEMPTS
        assert client.get(callbacks[-1]).url == site.at("desk/")


def test_subjects_that_differ_only_in_case_are_not_one_person(site):
    assert (outcome(site, "vera"), outcome(site, "VERA")) == (None, "taken")


def test_a_login_stays_with_its_first_account_until_the_office_releases_it(serving):
    with campus(serving, oidc={"login_claim": "preferred_username"}) as site:
        store = site.http.service.store
        for subject in ("first", "second"):
            site.provider.set_user(subject, preferred_username="Vera")
        log = store.snapshot().office.log
        with site.signed_in("first") as first:
            assert [outcome(site, it) for it in ("second", "first")] == ["taken", None]
            assert outcome(site, "nameless") == "no_login"
            assert identity_of(store, "VERA").subject == "first"
            assert (store.snapshot().office.log, is_in(first)) == (log, True)
            DeskUser(first).send("users/release", login="Vera")
            assert identity_of(store, "vera") is None
            assert [outcome(site, it) for it in ("second", "first")] == [None, "taken"]
            assert not is_in(first)


def test_a_mail_address_counts_only_if_verified_and_may_come_from_the_user_info(serving):
    with campus(serving, oidc={"login_claim": "email"}) as site:
        for verified in ({}, {"email_verified": False}, {"email_verified": "false"}):
            site.provider.set_user("v", email="vera@example.org", **verified)
            assert outcome(site, "v") == "no_login"
        site.provider.set_user("v", email="vera@example.org", email_verified=True)
        assert outcome(site, "v") is None
        reissue(site, email=None, email_verified=None)
        assert outcome(site, "v") is None
        site.provider.alter["/userinfo"] = lambda answer: answer.update(sub="another")
        assert outcome(site, "v") == "invalid"


def test_a_wrong_secret_is_named_in_the_log_and_never_quoted(serving, caplog):
    with campus(serving, oidc={"client_secret": "mistyped-secret"}) as site:
        assert outcome(site) == "invalid"
    assert "invalid_client" in caplog.text
    assert "mistyped-secret" not in caplog.text


def test_the_secret_is_posted_to_a_provider_that_takes_it_no_other_way(serving):
    method = "client_secret_post"
    with campus(serving, method=method) as site:
        offered = {"token_endpoint_auth_methods_supported": [method]}
        site.provider.alter[DISCOVERY] = lambda answer: answer.update(offered)
        assert outcome(site) is None


def test_without_a_token_nobody_gets_in_for_being_local_and_none_is_asked_for(serving):
    with campus(serving) as site, stranger(site.http, follow_redirects=False) as local:
        assert local.get("/v1/status").json()["code"] == "http.needs_sign_in"
        assert local.post("/desk/sign-in", data={"name": "A", "token": ""}).status_code == 401
        for path in ("/desk/", "/reports/"):
            page = local.get(path, headers={"Accept": "text/html"})
            assert page.status_code == 401
            assert "Basic" not in page.headers["www-authenticate"]
            assert site.at("desk/sign-in/start") in page.text
            assert "<form" not in page.text
