"""The college behind nginx, with an OpenID provider. Vera is of the office, and Rita reads."""

from dataclasses import replace

import pytest

from coshare.graph_store.users import Grant
from tests.coshare.desk.support import COLLEGE
from tests.coshare.service.conftest import _templates_compiled_once  # noqa: F401
from tests.coshare.service.support import TOKEN, at_rest, serve
from tests.support.campus import campus

GRANTS = frozenset(
    {Grant("vera", "office"), Grant("vera@example.org", "office"), Grant("rita", "reader")}
)
STAFFED = replace(COLLEGE, office=replace(COLLEGE.office, grants=GRANTS))


def _serving(folder):
    return lambda data=STAFFED, **keys: serve(folder, data=data, **keys)


@pytest.fixture
def serving(tmp_path):
    return _serving(tmp_path)


@pytest.fixture(scope="package")
def _site(tmp_path_factory):
    with campus(_serving(tmp_path_factory.mktemp("campus")), service={"token": TOKEN}) as site:
        at_rest(site.http)
        yield site


@pytest.fixture
def site(_site):
    """One campus for many tests. Its provider is put back in order after each."""
    yield _site
    _site.provider.alter.clear()
    _site.provider.stop()
    _site.provider.start()
