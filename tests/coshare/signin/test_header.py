"""A login in a header, which counts only from a trusted proxy."""

import httpx
import pytest

from benchmarks.desk import DeskUser
from coshare.campaign.core.log import entries
from coshare.service.signin import header
from tests.coshare.desk.support import BEHIND_A_PROXY, DUST, USER_HEADER, person, stranger
from tests.coshare.service.support import TOKEN
from tests.support.campus import campus


def status(http, *headers):
    with stranger(http) as client:
        return client.get("/desk/log", headers=list(headers)).status_code


def test_the_header_counts_by_the_peers_own_address_whatever_is_forwarded(serving, caplog):
    header._warn_once.cache_clear()
    vera = USER_HEADER, "vera"
    with serving(service=BEHIND_A_PROXY) as http:
        assert status(http, vera, ("X-Forwarded-For", "127.0.0.9")) == 200
        assert status(http) == 401
    with serving(service=BEHIND_A_PROXY | {"trusted_proxies": ["127.0.0.9"]}) as http:
        for name in ("X-Forwarded-For", "X-Real-IP"):
            assert status(http, vera, (name, "127.0.0.9")) == 401
        assert http.get("/v1/status", headers=[vera]).status_code == 401
    assert caplog.text.count("is ignored from 127.0.0.1") == 1


def test_a_header_that_does_not_name_exactly_one_person_signs_nobody_in(serving):
    unclear = [b"", b"(null)", b";", b"vera;", b"vera;rita", b"rita, vera", b"vera\xff", b"v" * 256]
    unclear += ["vera\N{NO-BREAK SPACE}".encode(), b"vera\tx"]
    with serving(service=BEHIND_A_PROXY) as http:
        assert [it for it in unclear if status(http, (USER_HEADER, it)) != 401] == []
        assert status(http, (USER_HEADER, "vera"), (USER_HEADER, "vera")) == 401
        assert status(http, (USER_HEADER.replace("-", "_"), "vera")) == 401
        assert status(http, (USER_HEADER.lower(), "VERA;vera")) == 200
        page = http.get("/desk/", headers={USER_HEADER: "nicolò".encode()})
        assert (page.status_code, "nicolò" in page.text) == (403, True)


def test_there_is_no_sign_out_and_the_token_is_offered_only_if_there_is_one(serving):
    for token in (None, TOKEN):
        with serving(service=BEHIND_A_PROXY | {"token": token}) as http:
            with person(http, "vera") as vera:
                assert "desk/sign-out" not in vera.open().text
                assert 'name="token"' not in vera.open("sign-in").text
            with stranger(http) as nobody:
                assert ('name="token"' in nobody.get("/desk/").text) == bool(token)
                assert ("desk/sign-out" in DeskUser(nobody, "A", TOKEN).open().text) == bool(token)


@pytest.mark.parametrize("proxy", ["127.0.0.1", "::ffff:127.0.0.0/120"])
def test_nginx_names_whom_it_signed_in_and_not_whom_the_visitor_claims(serving, proxy):
    service = {"user_header": USER_HEADER, "trusted_proxies": [proxy]}
    nginx = {"passwords": {"vera": "one", "rita": "two"}}
    with campus(serving, service=service, nginx=nginx) as site:
        with site.client(
            auth=httpx.BasicAuth("rita", "two"), headers={USER_HEADER: "vera"}
        ) as rita:
            assert rita.get("/desk/log").status_code == 403
        with site.client(auth=httpx.BasicAuth("vera", "one")) as vera:
            DeskUser(vera).send("decide", publication=DUST, decision="pin")
        assert entries(site.http.service.store.snapshot().office)[0].login == "vera"
