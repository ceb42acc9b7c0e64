"""Small made-up deliveries in the forms that offices really have, each with its right result."""

import shutil
import tomllib
from pathlib import Path

import pytest

from coshare.ingest.delivery import Merged
from tests.coshare.ingest.samples import bare, complaint, deliver, holding, notes, understood

CASES = Path(__file__).with_name("cases")
STAFF = ["R01", "R02", "R03"]
NAMES = [f"RESEARCHER0{number} Test" for number in (1, 2, 3)]
SCOPUS_IDS = [f"5700000000{number}" for number in (1, 2, 3)]
OPENALEX_IDS = [f"A500000000{number}" for number in (1, 2, 3)]


def case(name, config="coshare.toml"):
    """Copy a case into the working folder. Returns the columns that its configuration maps."""
    shutil.copytree(CASES / name, ".", dirs_exist_ok=True)
    return tomllib.loads(Path(config).read_text())["columns"] if Path(config).exists() else {}


def papers(dataset):
    """The score and the authors of each publication, the best first."""
    found = [
        (item.score, sorted(person for person, key in dataset.authorships if key == item.id))
        for item in dataset.publications.values()
    ]
    return sorted(found, reverse=True)


def three_papers(first, second, third):
    return [(1, [first, second]), (0.7, [second]), (0.4, [third])]


BY_ID = [
    ("crossref-json", "staff.csv crossref.json", STAFF),
    ("dspace-csv", "staff.csv 2318-1.csv", STAFF),
    ("openalex-2026-csv", "staff.csv works.csv", STAFF),
    ("openalex-2026-csv-mapped", "staff.csv works.csv", STAFF),
    ("openalex-row-per-author", "staff.csv publications.csv", OPENALEX_IDS),
    ("pure-json", "staff.csv outputs.json", STAFF),
    ("row-number-beats-matricola", "docenti.csv iris.xlsx", ["3", "7", "12"]),
    ("scival-export", "staff.csv Publications_at_University.csv", STAFF),
    ("scopus-id-as-url", "staff.csv scopus.csv", STAFF),
    ("staff-keyed-by-scopus-id", "staff.csv scopus.csv", SCOPUS_IDS),
    ("staff-keyed-by-scopus-id", "people.csv scopus.csv", SCOPUS_IDS),
    ("symplectic-report", "report.csv", STAFF),
    ("two-sources-same-paper", "staff.csv scopus.csv works.json", STAFF),
    ("wos-plain", "staff.csv savedrecs.txt", STAFF),
    ("wos-tab", "staff.csv savedrecs.txt", STAFF),
    ("wos-xls", "staff.csv savedrecs.xls", STAFF),
]
BY_NAME = [
    ("dimensions-csv", "staff.csv Dimensions-Publication.csv", STAFF),
    ("iris-bibtex", "staff.csv iris.bib", STAFF),
    ("iris-public-excel", "staff.csv export.xlsx", STAFF),
    ("iris-staff-by-matricola", "docenti.csv iris.xlsx", ["000001", "000002", "000003"]),
    ("lens-csv", "staff.csv lens.csv", STAFF),
    ("pure-ris", "staff.csv Pure.ris", STAFF),
    ("staff-names-only", "docenti.csv scopus.csv", NAMES),
    ("staff-names-only", "staff.csv scopus.csv", STAFF),
    ("stale-scopus-id", "staff.csv scopus.csv", STAFF),
]


@pytest.mark.parametrize(("name", "files", "people"), BY_ID)
def test_ids_alone_give_the_three_papers(name, files, people):
    for columns in (case(name), case(name, "mapped/coshare.toml"), {}):
        found = understood(*files.split(), "scores.csv", columns=columns)
        assert list(found.researchers) == people
        assert papers(found) == three_papers(*people)
        assert {item.year for item in found.publications.values()} == {2022}
        assert not found.office.matches


@pytest.mark.parametrize(("name", "files", "people"), BY_NAME)
def test_names_are_proposed_and_on_request_give_the_three_papers(name, files, people):
    case(name)
    inputs = [*files.split(), "scores.csv"]
    assert papers(understood(*inputs, match_names=True)) == three_papers(*people)
    assert len(understood(*inputs).authorships) < 4
    assert "Proposed" in notes(*inputs)
    assert "No publication was found for" in notes(*inputs)


def test_a_blank_citation_count_is_named_and_stays_out_of_the_ranking():
    case("blank-citations")
    delivery = deliver("outputs.csv", rules="ref-2021", estimate_scores=True)
    _, found, said = delivery.onto(Merged())
    assert [found.publications[key].score for key in ("P1", "P2")] == [2.5503, 2.246]
    blank = found.publications["P3"]
    assert (blank.unscored, blank.score_estimated, blank.merit_class) == (True, False, None)
    assert [it.fields["ids"] for it in said if it.code == "no_citation_count"] == [["P3", "P4"]]


def test_the_ministrys_staff_list_gives_departments_and_sectors():
    case("cerca-universita-department")
    people = understood("docenti.xlsx", "flat.csv", rules="vqr-2020-2024").researchers.values()
    assert [(it.id, it.department, it.sector) for it in people] == [
        ("000001", "FISICA", "FIS/07"),
        ("000002", "CHIMICA", "FIS/07"),
    ]


def test_an_html_table_saved_as_xls_is_read():
    case("cerca-universita-html-xls")
    people = deliver("docenti.xls").onto(Merged()).dataset.researchers.values()
    assert [(it.name, it.department) for it in people] == [(name, "FISICA") for name in NAMES]


def test_an_orcid_beside_another_persons_name_credits_nobody():
    case("iris-staff-by-matricola")
    said = notes("docenti.csv", "iris.xlsx", "scores.csv")
    assert "of '000001' also stands beside the name 'RESEARCHER09, Test'" in said
    assert "1 of the 3 staff: '000002 RESEARCHER02 Test'" in said


@pytest.mark.parametrize("rules", ["vqr-2015-2019", "vqr-2020-2024"])
def test_the_lowest_class_is_known_by_its_official_name(rules):
    case("official-class-name")
    assert papers(understood("flat.csv", rules=rules)) == [(0.8, ["1"]), (0, ["1"])]


def test_one_page_of_several_is_pointed_out_and_a_list_of_pages_is_whole():
    case("openalex-pages")
    assert "counts 3 works, but only 2" in notes("staff.csv", "page1.json", estimate_scores=True)
    delivery = deliver("staff.csv", "pages.json", estimate_scores=True)
    assert (len(delivery.dataset().publications), len(delivery.dataset().authorships)) == (3, 4)
    assert not any(note.warning for note in delivery.whole().notes)


def test_retracted_works_and_errata_are_ineligible():
    case("retracted-and-errata")
    delivery = deliver("staff.csv", "works.json", "scopus.csv", estimate_scores=True)
    items = delivery.dataset().publications.values()
    assert [(it.id, it.score) for it in items if it.eligible is not False] == [
        ("W4000000001", 0.3654)
    ]
    assert "ineligible 4 retracted works" in " ".join(delivery.whole().notes)


def test_a_file_without_a_header_is_called_that():
    case("sapienza-headerless")
    assert complaint("res.csv", "val.csv", "expectedpub.csv").count("is data and not a header") == 3


def test_a_scopus_export_without_author_ids_is_refused_unless_names_are_matched():
    case("scopus-no-author-ids")
    inputs = "staff.csv", "scopus.csv", "scores.csv"
    assert "no column 'Author(s) ID'. Export it again" in complaint(*inputs)
    assert papers(understood(*inputs, match_names=True)) == three_papers(*STAFF)


def test_one_part_of_an_export_may_have_none_of_the_staff():
    case("scopus-part-without-staff")
    found = understood("staff.csv", "scopus.csv", "scopus (1).csv", "scores.csv")
    assert papers(found) == three_papers(*STAFF)


@pytest.mark.parametrize("first", ["part1.csv", "part2.csv"])
def test_estimates_do_not_depend_on_the_order_of_imports(first):
    case("scopus-parts-one-by-one")
    together = understood("staff.csv", "part1.csv", "part2.csv", estimate_scores=True)
    scores = [item.score for item in together.publications.values()]
    assert scores == [0.4288, 0.3654, 0.3349, 0.2773]
    stored = understood("staff.csv", first, estimate_scores=True)
    [second] = {"part1.csv", "part2.csv"} - {first}
    assert bare(deliver(second, estimate_scores=True).onto(holding(stored)).dataset) == together


def test_of_a_score_and_a_class_the_one_that_fits_the_rules_is_read():
    case("score-and-class")
    items = understood("P.xlsx", rules="vqr-2020-2024").publications.values()
    assert [(item.score, item.author_count) for item in items] == [(1, 5), (0.8, 3), (0, 2)]
    assert "the scores are in 'Class'" in notes("P.xlsx", rules="vqr-2020-2024")


@pytest.mark.parametrize(
    ("census_date", "department"), [(None, "Chimica"), ("2022-10-31", "Fisica")]
)
def test_somebody_who_moved_is_in_the_department_of_the_census_day(census_date, department):
    case("staff-changed-department")
    people = deliver("docenti.csv", census_date=census_date).onto(Merged()).dataset.researchers
    assert [person.department for person in people.values()] == [department, "Fisica"]


def test_a_newer_id_under_the_same_name_is_pointed_out():
    case("stale-scopus-id")
    said = notes("staff.csv", "scopus.csv", "scores.csv")
    assert "'Researcher03, Test' (scopus_id:57000000033) for 'R03'" in said
    assert "1 of the 3 staff: 'R03 " in said


def test_two_sources_give_one_product_with_both_ids_in_either_order():
    case("two-sources-same-paper")
    found = understood("staff.csv", "scopus.csv", "works.json", estimate_scores=True)
    assert {key: item.other_ids for key, item in found.publications.items()} == {
        f"2-s2.0-8500000000{number}": f"W400000000{number}" for number in (1, 2, 3)
    }
    stored = understood("staff.csv", "works.json", estimate_scores=True)
    later = deliver("scopus.csv", estimate_scores=True).onto(holding(stored)).dataset
    assert later.publications.keys() == stored.publications.keys()
    assert papers(later) == papers(found)
    assert deliver("scopus.csv", estimate_scores=True).onto(holding(later)).dataset == later
