import pytest

from coshare.reports.site import write_reports
from coshare.synthetic import synthetic_university
from tests.coshare.reports.samples import college, solved


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def exact():
    return solved(college())


@pytest.fixture(scope="session")
def estimated():
    """A university whose largest component is sampled, and only roughly."""
    results = solved(synthetic_university(), epsilon=0.1)
    assert any(person.method == "sampled" for person in results.researchers.values())
    return results


@pytest.fixture(scope="session")
def index(exact, tmp_path_factory):
    return write_reports(exact, tmp_path_factory.mktemp("college"))
