"""Nothing here opens a socket: the checks come before the service listens."""

import re
import tomllib

import pytest

from coshare.config import Config, explicit_config, load_config
from coshare.errors import InputError
from coshare.service.checks import check_config
from tests.coshare.desk.support import BEHIND_A_PROXY
from tests.coshare.service.support import READ_TOKEN
from tests.support.environment import ROOT

URL = "https://research.invalid/coshare"
OIDC = {"issuer": "https://id.invalid", "client_id": "coshare", "client_secret": "a"}


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("service", "code"),
    [
        ({"public_url": URL}, "public_and_open"),
        ({"user_header": "X-User"}, "no_proxies"),
        (BEHIND_A_PROXY | {"trusted_proxies": ["0.0.0.0/0"]}, "every_proxy"),
        (BEHIND_A_PROXY | {"trusted_proxies": ["127.0.0.1", "::/0"]}, "every_proxy"),
        (BEHIND_A_PROXY | {"trusted_proxies": ["::ffff:0:0/96"]}, "every_proxy"),
        (BEHIND_A_PROXY | {"trusted_proxies": ["0.0.0.0/1", "128.0.0.0/1"]}, "every_proxy"),
        ({"oidc": OIDC}, "oidc_incomplete"),
        ({"oidc": {"client_id": "coshare"}}, "oidc_incomplete"),
        ({"oidc": OIDC | {"client_secret": ""}, "public_url": URL}, "oidc_incomplete"),
    ],
)
def test_settings_that_would_let_anybody_or_nobody_in_are_refused(service, code):
    with pytest.raises(InputError) as caught:
        check_config(Config(service=service))
    assert caught.value.code == f"service.sign_in.{code}"


@pytest.mark.parametrize(
    "service",
    [
        {"public_url": "https://localhost:8443/coshare"},
        {"public_url": URL, "oidc": OIDC, "host": "0.0.0.0", "read_token": READ_TOKEN},
        {"public_url": URL, **BEHIND_A_PROXY},
    ],
)
def test_the_institutions_sign_in_stands_in_for_the_token(service):
    check_config(Config(service=service))


@pytest.mark.parametrize(
    "url",
    [
        *("research.invalid", "ftp://a.invalid", "https://", "https://user:secret@a.invalid"),
        *("https://a.invalid:0", "https://a.invalid:65536", "https://a.invalid/a?b"),
        *("https://a.invalid/a;b", "https://a.invalid//a", "https://a.invalid/a/.."),
        *("https://a.invalid/a\n", "https://ü.invalid", "https://a.invalid/desk"),
    ],
)
def test_a_public_url_is_a_scheme_a_host_a_port_and_a_plain_path(url):
    with pytest.raises(InputError, match=r"service\.public_url") as caught:
        explicit_config(service={"public_url": url})
    assert "secret" not in str(caught.value)


@pytest.mark.parametrize(
    "issuer", ["http://id.invalid", "id.invalid", "https://id.invalid?a", "https://id.invalid:x"]
)
def test_an_issuer_beyond_loopback_needs_https(issuer):
    with pytest.raises(InputError, match=r"service\.oidc\.issuer"):
        explicit_config(service={"oidc": {"issuer": issuer}})


@pytest.mark.parametrize("scopes", ["email groups", '["email", "openid", "groups"]'])
def test_variables_add_to_the_files_provider(tmp_path, monkeypatch, caplog, scopes):
    (tmp_path / "coshare.toml").write_text('[service.oidc]\nissuer = "https://id.invalid"\n')
    given = {"CLIENT_ID": "0123", "CLIENT_SECRET": "4567890", "SCOPES": scopes, "ISSUER": ""}
    for name, value in given.items():
        monkeypatch.setenv(f"COSHARE_SERVICE__OIDC__{name}", value)
    monkeypatch.setenv("COSHARE_SERVICE__TRUSTED_PROXIES", '["127.0.0.1"]')
    monkeypatch.setenv("COSHARE_SERVICE_OIDC_LOGIN_CLAIM", "email")
    options = load_config().service
    oidc = options.oidc
    assert (oidc.issuer, oidc.client_id, oidc.login_claim) == ("https://id.invalid", "0123", "sub")
    assert (oidc.scopes, len(options.trusted_proxies)) == ("openid email groups", 1)
    assert oidc.client_secret.get_secret_value() == "4567890"
    assert "4567890" not in repr(options)
    assert "Did you mean COSHARE_SERVICE__OIDC__LOGIN_CLAIM?" in caplog.text


def test_the_manuals_settings_are_accepted(monkeypatch):
    page = (ROOT / "docs" / "sign-in.md").read_text("utf-8")
    blocks = re.findall(r"(?s)```toml\n(.*?)```", page)
    assert len(blocks) == 2
    for block in blocks:
        with monkeypatch.context() as patch:
            if "oidc" in block:
                patch.setenv("COSHARE_SERVICE__OIDC__CLIENT_SECRET", "a")
            check_config(Config(**tomllib.loads(block)))


@pytest.mark.parametrize("text", ["127.0.0.1, 10.1.0.0/16", '["127.0.0.1", "10.1.0.0/16"]'])
def test_the_proxies_may_be_listed_plainly_in_a_variable(monkeypatch, text):
    monkeypatch.setenv("COSHARE_SERVICE__TRUSTED_PROXIES", text)
    assert list(map(str, load_config().service.trusted_proxies)) == ["127.0.0.1/32", "10.1.0.0/16"]
