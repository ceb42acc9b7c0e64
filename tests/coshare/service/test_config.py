"""Nothing here opens a socket: the checks come before the service listens."""

import re

import pytest

from coshare.config import Config, explicit_config, load_config, variables
from coshare.errors import InputError, RefusalError
from coshare.service.checks import check_config, read_schedule
from tests.coshare.service.support import READ_TOKEN, TOKEN
from tests.support.environment import ROOT


@pytest.fixture(autouse=True)
def toml(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path / "coshare.toml"


def test_flags_override_the_environment_which_overrides_the_file(toml, monkeypatch):
    toml.write_text('seed = 1\n[service]\nport = 1\nschedule = "@daily"\ndelay_seconds = 1\n')
    monkeypatch.setenv("COSHARE_SERVICE__PORT", "2")
    monkeypatch.setenv("COSHARE_SERVICE__DELAY_SECONDS", "2")
    monkeypatch.setenv("COSHARE_SERVICE__SCHEDULE", "")
    config = load_config(seed=None, service={"port": 3})
    assert (config.service.port, config.service.delay_seconds) == (3, 2)
    assert (config.service.schedule, config.seed) == ("@daily", 1)


def test_an_explicit_configuration_ignores_both_and_is_checked_all_the_same(toml, monkeypatch):
    toml.write_text("seed = 1\n")
    monkeypatch.setenv("COSHARE_DELTA", "0.5")
    config = explicit_config(epsilon=0.2, seed=None)
    assert (config.epsilon, config.seed, config.delta) == (0.2, 0, 0.01)
    with pytest.raises(InputError, match="epsilon = 2"):
        explicit_config(epsilon=2)


def test_a_token_of_digits_stays_text_and_is_never_shown(monkeypatch):
    monkeypatch.setenv("COSHARE_SERVICE__TOKEN", "1234567890123456")
    config = load_config()
    assert config.service.token.get_secret_value() == "1234567890123456"
    assert "123456" not in repr(config)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('token = "123456"', "service.token: use 16 or more"),
        ('token = "123456 123456 123456"', "service.token: use 16 or more"),
        ("token = 1234567890123456", "service.token: input should be a valid string"),
        ("tokn = 1234567890123456", "service.tokn: no such setting"),
        ("port = 70000", "service.port = 70000"),
        ("poll_seconds = nan", "service.poll_seconds"),
        ('host = "http://localhost"', "service.host"),
        ("port = ", "coshare.toml is not TOML"),
    ],
)
def test_a_bad_setting_is_named_without_quoting_a_secret(toml, line, words):
    toml.write_text(f"[service]\n{line}\n")
    with pytest.raises(InputError, match=words) as caught:
        load_config()
    assert "123456" not in str(caught.value)


def test_a_named_file_must_exist(monkeypatch):
    monkeypatch.setenv("COSHARE_CONFIG", "absent.toml")
    with pytest.raises(InputError, match=r"absent\.toml"):
        load_config()


def test_a_variable_with_one_underscore_too_few_is_pointed_out(monkeypatch, caplog):
    monkeypatch.setenv("COSHARE_SERVICE_TOKEN", TOKEN)
    monkeypatch.setenv("COSHARE_SEED", "1")
    assert load_config().service.token is None
    assert caplog.messages == [
        "COSHARE_SERVICE_TOKEN is ignored. Did you mean COSHARE_SERVICE__TOKEN?"
    ]


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "localhost.invalid"])
def test_any_address_but_loopback_needs_a_token(host):
    with pytest.raises(InputError, match="needs a token"):
        check_config(Config(service={"host": host}))
    check_config(Config(service={"host": host, "token": TOKEN}))


def test_the_default_address_is_loopback():
    assert Config().service.host == "127.0.0.1"
    for host in ("127.0.0.1", "::1", "localhost"):
        check_config(Config(service={"host": host}))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"service": {"read_token": READ_TOKEN}}, "would hide nothing"),
        ({"service": {"read_token": TOKEN, "token": TOKEN}}, "would hide nothing"),
        ({"service": {"replace": True}}, "warehouse.source"),
        (
            {"service": {"replace": True, "inbox": "in"}, "warehouse": {"source": "sqlite:///w"}},
            "would delete what came",
        ),
        ({"service": {"inbox": "."}}, "holds the working folder"),
        ({"service": {"inbox": "in", "folder": "in/own"}}, "holds service.folder"),
        ({"service": {"inbox": "in"}, "store": "in/coshare.db"}, "holds the store"),
        ({"rules": "vqr-1900"}, "vqr-1900"),
        ({"workers": "many"}, "workers is 'many'"),
    ],
)
def test_settings_that_cannot_work_are_refused_before_the_start(keys, words):
    with pytest.raises((InputError, RefusalError), match=words):
        check_config(Config(**keys))


def test_the_schedule_is_read_in_the_configured_zone():
    options = Config(service={"schedule": "@daily", "timezone": "Asia/Bangkok"}).service
    assert str(read_schedule(options).zone) == "Asia/Bangkok"


@pytest.mark.parametrize(
    "options",
    [{"timezone": "Rome"}, {"timezone": "Europe"}, {"timezone": "/"}, {"schedule": "nightly"}],
)
def test_a_bad_schedule_or_zone_is_named(options):
    ((key, text),) = options.items()
    with pytest.raises(InputError, match=key) as caught:
        read_schedule(Config(service=options).service)
    assert repr(text) in str(caught.value)


def test_the_manual_lists_every_key_and_no_other():
    page, listed = (ROOT / "docs" / "configuration.md").read_text("utf-8"), []
    for section in page.split("\n## ")[1:]:
        table = section[1 : section.index("]")] + "." if section.startswith("[") else ""
        for cell in re.findall(r"(?m)^\| (`.+?) \|", section):
            listed += [table + key.strip("`") for key in cell.split(", ")]
    assert sorted(listed) == sorted(variables())
