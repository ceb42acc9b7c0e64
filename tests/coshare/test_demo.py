"""The demo's guesses, by each way that it is loaded."""

from collections import Counter

import pytest

from coshare import demo
from coshare.assessment.rules import built_in, load_rules
from coshare.assessment.rules.model import Rules
from coshare.ingest.config import ReadOptions
from coshare.ingest.reading import read, read_records


def loaded(rules):
    return read_records(demo.as_rows(demo.demo_university(), rules), ReadOptions(rules)).dataset()


@pytest.mark.parametrize("name", built_in())
def test_the_demo_has_every_kind_of_guess_under_any_rules(name):
    dataset = loaded(load_rules(name))
    sources = Counter(item.grade_source for item in dataset.publications.values())
    assert [source for source, _ in sources.most_common()] == [
        "grade",
        "reviews",
        "none",
        "chances",
    ]
    assert {it.reviewer for it in dataset.office.reviews} == {f"Reader {it}" for it in "ABCDEF"}
    assert {it.grade[-1] for it in dataset.office.reviews} >= {"+", "-"}
    assert [(it.assumption, it.value) for it in dataset.office.assumptions] == [("hit_rate", 0.6)]


def test_under_rules_without_classes_the_demo_has_plain_scores():
    products = loaded(Rules("ours", 2)).publications.values()
    assert {(it.score, it.chances) for it in products} == {
        (it, None) for it in (0, 0.2, 0.5, 0.8, 1)
    }


def test_the_offices_files_and_the_tables_give_the_same_chances(tmp_path):
    university, rules = demo.demo_university(), load_rules(demo.RULES)
    demo.write_tables(university, tmp_path / "tables")
    demo.write_office_files(university, tmp_path / "files")
    options = ReadOptions(rules, match_names=True)
    tables, files = (read([tmp_path / it], options).dataset() for it in ("tables", "files"))
    assert tables.publications == loaded(rules).publications
    by_doi = [{it.doi: it.chances for it in got.publications.values()} for got in (tables, files)]
    assert by_doi[1].items() < by_doi[0].items()
    assert len(by_doi[0]) - len(by_doi[1]) == 3  # those of the namesakes alone wait for a verdict
