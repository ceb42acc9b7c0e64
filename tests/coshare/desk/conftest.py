"""The service with a token, and somebody signed in at its desk."""

import pytest

from tests.coshare.desk.support import COLLEGE, signed_in
from tests.coshare.service.conftest import _templates_compiled_once  # noqa: F401
from tests.coshare.service.support import READ_TOKEN, TOKEN, at_rest, serve


@pytest.fixture
def serving(tmp_path):
    def start(data=COLLEGE, service=None, **keys):
        options = {"token": TOKEN, "read_token": READ_TOKEN, **(service or {})}
        return serve(tmp_path, data=data, service=options, **keys)

    return start


@pytest.fixture
def http(serving):
    with serving() as client:
        at_rest(client)
        yield client


@pytest.fixture
def user(http):
    with signed_in(http) as signed:
        yield signed


@pytest.fixture
def page(browser):
    """A tab that fails its test on a script error, a dialog, or a request to another machine."""
    faults = []

    def check_request(request):
        if not request.url.startswith(("http://127.0.0.1:", "data:")):
            faults.append(request.url)

    def check_message(message):
        if "Failed to load resource" not in message.text:  # as Chromium says of a 401 or a 404
            faults.append(message.text)

    with browser.new_context(locale="en-GB") as context:
        context.set_default_timeout(180_000)
        tab = context.new_page()
        tab.on("request", check_request)
        tab.on("console", check_message)
        for event in ("pageerror", "dialog"):
            tab.on(event, lambda fault: faults.append(fault))
        yield tab
    assert faults == []


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
