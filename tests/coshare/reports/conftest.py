import pytest

from coshare.assessment.selection.choice import select
from coshare.demo import demo_university
from coshare.graph_store.office import Decision
from coshare.reports.site import write_reports
from coshare.synthetic import synthetic_university
from tests.coshare.reports.samples import college, settings, solved, with_office


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def exact():
    return solved(college())


@pytest.fixture(scope="session")
def estimated():
    """A university whose largest component is sampled, and only roughly."""
    results = solved(synthetic_university(), epsilon=0.03)
    assert any(person.method == "sampled" for person in results.researchers.values())
    return results


@pytest.fixture(scope="session")
def steered():
    """The demonstration under today's rules, sampled, with a decision of each kind."""
    dataset = demo_university()
    selection = select(dataset, settings("vqr-2020-2024").rules)
    dear = [row.publication_id for row in selection.left_out.values() if row.cost]
    best = [row.publication_id for row in selection.submissions if row.score == 1]
    decisions = [
        Decision(dear[0], "pin", note="Asked for by the director"),
        Decision(best[0], "exclude"),
        Decision(best[-1], "ineligible"),
    ]
    return solved(with_office(dataset, decisions=decisions), "vqr-2020-2024", tolerance=0.2)


@pytest.fixture(scope="session")
def index(exact, tmp_path_factory):
    return write_reports(exact, tmp_path_factory.mktemp("college"))
