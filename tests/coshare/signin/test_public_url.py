"""Links, redirects and cookies behind a real nginx with TLS and a path prefix."""

import pytest
from typer.testing import CliRunner

from benchmarks.desk import DeskUser
from benchmarks.service import eventually, launch
from coshare.cli import app
from coshare.service.desk.addresses import HOME, SHARED
from coshare.service.public_url import OWN_FOLDERS
from tests.coshare.desk.support import made, signed_in, stranger
from tests.coshare.service.support import TOKEN, at_rest, bearer
from tests.support.campus import campus
from tests.support.nginx import PREFIX

FORM = {"name": "A", "token": TOKEN}


@pytest.mark.parametrize("strips_prefix", [True, False])
def test_every_address_and_cookie_follows_the_public_url(serving, strips_prefix):
    nginx = {"strips_prefix": strips_prefix}
    with campus(serving, service={"token": TOKEN}, nginx=nginx) as site:
        at_rest(site.http)
        with site.client(headers=bearer(TOKEN), follow_redirects=False) as program:
            for path, target in (("/", "reports/"), ("/public-reports", "public-reports/")):
                assert program.get(path).headers["location"] == site.at(target)
            location = program.post("/v1/runs").headers["location"]
            assert location.startswith(site.at("v1/run-requests/"))
            assert program.get(location).is_success
            assert program.get("/openapi.json").json()["servers"] == [{"url": site.url}]
            assert site.url in program.get("/docs").text
        misleading = {"Referer": "http://localhost:9/desk/share", "X-Forwarded-Host": "localhost:9"}
        with site.signed_in("vera") as client, site.client() as outsider:
            client.headers = misleading
            user = DeskUser(client)
            (link,) = made(user.send("share/directors", department="Physics")).values()
            assert link.startswith(site.at("shared/"))
            assert outsider.get(link).is_success
            cookies = [(it.secure, it.path, it.name[:9]) for it in client.cookies.jar]
            assert cookies == [(True, f"{PREFIX}/", "__Secure-")] * 2
            user.send("sign-out")
            assert not [name for name in client.cookies if "session" in name]


def test_a_form_is_taken_from_the_public_origin_alone_under_nginxs_default_host(site):
    def post(**headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        with site.client(follow_redirects=False) as client:
            return client.post("/desk/sign-in", data=FORM, headers=headers)

    origin = site.url.removesuffix(PREFIX)
    for answer in (post(Origin=origin), post(Origin="null", Sec_Fetch_Site="same-origin")):
        assert (answer.status_code, answer.headers["location"]) == (303, site.at("desk/"))
        assert "Secure" in answer.headers["set-cookie"]
    listening = str(site.http.base_url).rstrip("/")
    for foreign in ("null", listening, origin.replace("https", "http"), f"{origin}0"):
        assert post(Origin=foreign).status_code == 403


def test_the_guard_sees_a_path_the_same_with_and_without_the_prefix(site):
    with stranger(site.http, follow_redirects=False) as nobody:
        assert nobody.get(PREFIX).headers["location"] == site.at()
        assert nobody.get(f"{PREFIX}/healthz").is_success
        for path in ("/v1/log", f"{PREFIX}/v1/log", f"{PREFIX * 2}/healthz", f"{PREFIX}x/healthz"):
            assert nobody.get(path).status_code == 401


def test_no_prefix_can_be_mistaken_for_a_route(site):
    paths = [*site.http.get("/openapi.json").json()["paths"], HOME, SHARED]
    assert {path.split("/")[1] for path in paths} <= set(OWN_FOLDERS)


def test_services_on_one_host_have_cookies_of_different_names(serving):
    names = []
    for url in ("https://localhost", "https://localhost/a", "https://localhost/a/b"):
        with serving(data=None, service={"token": TOKEN, "public_url": url}) as http:
            answer = http.post("/desk/sign-in", data=FORM, follow_redirects=False)
        names.append(answer.headers["set-cookie"].partition("=")[0])
    assert len(set(names)) == 3
    assert [name.partition("-")[0] for name in names] == ["__Host", "__Secure", "__Secure"]


def test_without_a_public_url_only_a_referer_of_the_same_origin_shapes_a_link(serving):
    with serving(service={"token": TOKEN}) as http, signed_in(http) as user:
        own, proxied = str(http.base_url).rstrip("/"), "https://localhost:9"
        for headers, top in (
            ({}, own),
            ({"Referer": f"{proxied}/a/desk/share"}, own),
            ({"Referer": f"{own}0/desk/share", "Origin": own}, own),
            ({"Referer": f"{proxied}/a/desk/share?q=b", "Origin": proxied}, f"{proxied}/a"),
        ):
            user.http.headers = {"Sec-Fetch-Site": "same-origin", **headers}
            (link,) = made(user.send("share/directors", department="Physics")).values()
            assert link.startswith(f"{top}/shared/")
        told = {"Origin": "null", "Sec-Fetch-Site": "same-origin", "X-Forwarded-Proto": "https"}
        answer = http.post("/desk/sign-in", data=FORM, headers=told, follow_redirects=False)
        assert "Secure" in answer.headers["set-cookie"]


def test_the_log_names_the_public_desk_and_the_redirect_uri(site, tmp_path):
    variables = {
        "COSHARE_SERVICE__PUBLIC_URL": site.url,
        "COSHARE_SERVICE__OIDC__ISSUER": site.provider.issuer,
        "COSHARE_SERVICE__OIDC__CLIENT_ID": "coshare",
        "COSHARE_SERVICE__OIDC__CLIENT_SECRET": "unused",
    }
    with launch(tmp_path, ["serve", "--port", "0"], variables) as started:
        eventually(lambda: site.at("desk/sign-in/callback") in started.log.read_text())
        assert f"The desk is at {site.at('desk')}\n" in started.log.read_text()


def test_the_command_makes_links_under_the_public_url(site, monkeypatch):
    monkeypatch.setenv("COSHARE_SERVICE__PUBLIC_URL", site.url)
    command = ["share", "--department", "Physics", "--store", site.http.service.config.store]
    link = CliRunner().invoke(app, command).stdout.split(",")[-1].strip()
    assert link.startswith(site.at("shared/"))
    with site.client() as outsider:
        assert outsider.get(link).is_success
