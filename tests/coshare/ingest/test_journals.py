"""The table of journals, and the ISSNs that tie products to it."""

import pytest

from coshare.graph_store.office import Journal
from tests.coshare.ingest.college import codes, folder, load, merged
from tests.coshare.ingest.samples import deliver, save


def test_journals_by_any_of_their_issns(college):
    first = load(college, journals="issn,percentile\n0028-0836,0.9\n0028-0836,0.5\n,0.1\n")
    assert {"percentiles_scaled", "journals_repeated", "journals_skipped"} <= codes(first)
    assert college.snapshot().office.journals == {Journal("00280836", 90)}
    load(college, journals="issn,percentile\n1476-4687 0028-0836,0.5%\n")
    assert college.snapshot().office.journals == {Journal("00280836;14764687", 0.5)}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", 'EID,Author full names,Title,ISSN\nE1,"Alfani, M. (1)",T,280836\n'),
        ("a.txt", "PT\tAU\tTI\tSN\tEI\tUT\nJ\tAlfani, M\tT\t\t0028-0836\tE1\n"),
        ("a.txt", "FN Web\nVR 1.0\nPT J\nAU Alfani, M\nTI T\nSN 0028-0836\nUT E1\nER\n"),
        ("a.ris", "TY  - JOUR\nAU  - Alfani, M\nTI  - T\nSN  - 00280836 (ISSN)\nER  - \n"),
        ("a.bib", "@article{a, author={Alfani, M}, title={T}, issn={0028-0836}}"),
        ("a.nbib", "PMID- 1\nIS  - 0028-0836 (Print)\nTI  - T\nFAU - Alfani, M\n"),
        ("a.json", '{"DOI": "10.1000/a", "ISSN": ["0028-0836"], "author": []}'),
        (
            "a.json",
            '{"id": "W1", "authorships": [], '
            '"primary_location": {"source": {"issn": ["0028-0836"]}}}',
        ),
    ],
)
def test_an_exports_issn_is_read(name, text):
    [record] = deliver(save(name, text)).records.publications.values()
    assert record.values["issn"] == "00280836"


def test_two_records_of_a_paper_pool_their_issns():
    text = (
        "id,score,doi,title,issn\nP1,3,10.1000/a,Tides,0028-0836\nP2,3,10.1000/a,Tides,2434-561x\n"
    )
    [product] = merged(folder(publications=text)).dataset.publications.values()
    assert product.issn == "00280836;2434561X"
