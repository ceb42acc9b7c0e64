"""The service within the test's own process: a real embedded store, and a loopback port."""

from functools import partial

import pytest
from jinja2 import Environment, FileSystemBytecodeCache

from tests.coshare.service.support import READ_TOKEN, TOKEN, at_rest, serve


@pytest.fixture(scope="package", autouse=True)
def _templates_compiled_once(tmp_path_factory):
    """Every run writes two reports, and compiling their templates would be most of the work."""
    cache = FileSystemBytecodeCache(str(tmp_path_factory.mktemp("templates")))
    with pytest.MonkeyPatch.context() as patch:
        cached = partial(Environment, bytecode_cache=cache)
        patch.setattr("coshare.reports.rendering.Environment", cached)
        yield


@pytest.fixture
def serving(tmp_path):
    """`with serving(**config) as http`. Each use is a restart on the same store and folder."""
    return lambda **options: serve(tmp_path, **options)


@pytest.fixture
def http(serving):
    """A service of the test's own, without tokens, after its first run."""
    with serving() as client:
        at_rest(client)
        yield client


@pytest.fixture(scope="package")
def shared(tmp_path_factory):
    """A service with both tokens, for tests that change nothing."""
    options = {
        "token": TOKEN,
        "read_token": READ_TOKEN,
        "max_body_bytes": 200_000,
        "poll_seconds": 3600,
    }
    with serve(tmp_path_factory.mktemp("shared"), service=options) as client:
        at_rest(client)
        yield client
