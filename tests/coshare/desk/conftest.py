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
