"""RIS and PubMed in the forms that real programs write, and how a refusal names a record."""

import json
import pickle
import time

import pytest

from coshare.ingest.delivery import Merged
from coshare.ingest.problems import BadDataError, Origin, Place, as_csv
from tests.coshare.ingest.samples import deliver, save, understood
from tests.coshare.ingest.test_cases import case, papers, three_papers

STAFF = "id,name,orcid\nR1,Anna Alfa,\nR2,Bruno Beta,0000-0000-0000-001X\n"
RIS = (
    "TY  - JOUR\nAU  - Alfa, Anna\nAU  - Beta, Bruno\nTI  - On tides\nPY  - 2021\n"
    "DO  - 10.1000/a\nER  - \n"
)
PUBMED = """
PMID- 7
DP  - 2021 Dec-2022 Jan
TI  - On tides, and the winds that
      drive them.
LID - S1 [pii]
LID - 10.1000/a [doi]
FAU - Alfa, Anna
AU  - Alfa A
AD  - Institute of Tides,
      Alfaville.
AD  - School of Winds.
AU  - Zeta B
AUID- ORCID: 000000000000001X
CN  - The Tides Team
FIR - Gamma, Gina
IR  - Gamma G
AUID- ORCID: 0000-0000-0000-0028
PT  - Comparative Study
PT  - Journal Article
"""


def records(name, text):
    """The values and the authors of each publication, as they were read."""
    found = deliver(save(name, text)).records
    return [(found.publications[it.publication_id].values, it.authors) for it in found.bylines]


def problems(*inputs, **settings):
    with pytest.raises(BadDataError) as caught:
        deliver(*inputs, **settings).onto(Merged())
    return caught.value.problems


@pytest.mark.parametrize(
    "name",
    ["pubmed-nbib", "ris-authors-on-one-line", "ris-doi-with-trailing-text", "ris-two-spaces"],
)
def test_a_folder_gives_its_three_papers(name):
    case(name)
    found = understood(".", match_names=True)
    assert papers(found) == three_papers("R1", "R2", "R3")
    assert sorted((it.doi, it.year, it.author_count) for it in found.publications.values()) == [
        ("10.1000/p1", 2022, 2),
        ("10.1000/p2", 2022, 2),
        ("10.1000/p3", 2022, 1),
    ]


def test_a_subject_class_is_no_type():
    case("ovid-subject-as-type")
    assert [it.type for it in understood(".", match_names=True).publications.values()] == [
        "Article"
    ]


@pytest.mark.parametrize(
    ("genre", "kind"),
    [
        ("Erratum", "Erratum"),
        ("Conference paper", "Conference paper"),
        ("Book Reviewing & Criticism [2600]", "Article"),
        ("Print", "Article"),
        ("doi: 10.1000/paper", "Article"),
    ],
)
def test_ris_takes_a_finer_type_only_from_a_kind_of_work(genre, kind):
    [(values, _)] = records("a.ris", RIS.replace("ER", f"M3  - {genre}\nER"))
    assert values["type"] == kind


AUTHORS = "AU  - Alfa, Anna\nAU  - Beta, Bruno"
SPELLINGS = {
    "one space": lambda text: text.replace("  - ", " - "),
    "no space before": lambda text: text.replace("  - ", "- "),
    "no space after": lambda text: text.replace("  - ", "  -"),
    "tabs": lambda text: text.replace("  - ", "\t-\t"),
    "dashes": lambda text: text.replace("  - ", "  – "),
    "indented": lambda text: " " + text.replace("\n", "\n "),
    "on one line": lambda text: text.replace("\n", " "),
    "numbered": lambda text: f"Record #1 of 1\nProvider: Tides Ltd\n\n{text}\nLink to it\n",
    "long preamble": lambda text: "Terms of use.\n" * 500 + text,
    "type not first": lambda text: text.replace("TY  - JOUR\n" + AUTHORS, AUTHORS + "\nTY  - JOUR"),
    "three-letter tag": lambda text: text.replace("DO  -", "DOI -"),
    "unknown long tag": lambda text: text.replace("TI", "PMID  - 7\nTI"),
    "labelled DOI": lambda text: text.replace("10.1000/a", "doi: 10.1000/a"),
    "DOI with a remark": lambda text: text.replace("10.1000/a", "10.1000/a, online first"),
    "authors without tags": lambda text: text.replace("AU  - Beta", "Beta"),
    "authors with and": lambda text: text.replace("\nAU  - Beta", " and Beta"),
    "authors with commas": lambda text: text.replace("\nAU  - Beta", ", Beta"),
    "wrapped authors": lambda text: text.replace("\nAU  - Beta, ", "; Beta,\n  "),
    "authors twice": lambda text: text.replace("TI", AUTHORS.replace("AU", "A1") + "\nTI"),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_ris_means_the_same_in_every_spelling(spelling):
    assert records("b.ris", SPELLINGS[spelling](RIS)) == records("a.ris", RIS)


@pytest.mark.parametrize(
    "name", ["Food and Drug Agency", "Alfa, Anna, Jr.", "Alfa, Anna, 1950-", "De Alfa, Anna Maria"]
)
def test_one_name_on_a_line_is_not_split(name):
    [(values, _)] = records("a.ris", RIS.replace("Alfa, Anna", name))
    assert values["author_count"] == 2


def test_ris_may_do_without_its_end_marks_only_throughout():
    first, second = RIS, RIS.replace("/a", "/b")
    assert len(records("a.ris", (first + second).replace("ER  - \n", ""))) == 2
    assert len(records("a.ris", first.rstrip() + second)) == 2
    for text in (first.replace("ER  - \n", ""), first.replace("ER  - \n", "") + second):
        [problem] = problems(save("a.ris", text))
        assert (problem.code, problem.place.origin) == ("record_not_ended", Origin(1, "On tides"))


@pytest.mark.parametrize("name", ["a.nbib", "a.txt", "a.ris"])
def test_pubmed_pairs_each_author_with_their_orcid_and_addresses(name):
    [(values, authors)] = records(name, PUBMED)
    assert values == {
        "title": "On tides, and the winds that drive them",
        "year": 2021,
        "doi": "10.1000/a",
        "type": "Article",
        "issn": None,
        "author_count": 3,
    }
    assert [tuple(author)[:3] for author in authors] == [
        ("Alfa, Anna", (), "Institute of Tides, Alfaville., School of Winds."),
        ("Zeta B", (("orcid", "0000-0000-0000-001X"),), None),
        ("The Tides Team", (), None),
    ]


@pytest.mark.parametrize(
    "lines",
    [
        "PT  - Retracted Publication",
        "PT  - Published Erratum",
        "PT  - Retraction of Publication",
        "RIN - J Tides. 2023;1:1. PMID: 8",
    ],
)
def test_pubmeds_retractions_and_errata_are_ineligible(lines):
    inputs = save("staff.csv", STAFF), save("a.nbib", PUBMED + lines)
    assert understood(*inputs, match_names=True).publications["PMID:7"].eligible is False


def test_pubmed_gives_translated_titles_and_books():
    text = "PMID- 1\nTI  - [On tides].\nTT  - Le maree.\n\nPMID- 2\nBTI - Winds\nFED - Alfa, Anna\n"
    (article, _), (book, [editor]) = records("a.nbib", text)
    assert article["title"] == "On tides; [Le maree]"
    assert (book["title"], book["type"], editor.name) == ("Winds", "Book", "Alfa, Anna")


def test_an_entry_without_a_score_is_named_by_its_key_and_title():
    case("bibtex-unscored-entry-not-named")
    [problem] = problems(".", match_names=True)
    assert problem.code == "no_score"
    assert problem.place == Place("dblp.bib", origin=Origin(8, "DBLP:conf/y/Betoni22"))
    assert problem.fields["id"] == "Wind stress over mountain lakes"


def openalex(number):
    return {"id": f"W{number}", "authorships": [{"author": {"display_name": "Anna Alfa"}}]}


UNSCORED = {
    "a.ris": ("\n" + RIS.replace("DO", "N1"), Origin(2, "On tides"), "On tides"),
    "a.nbib": (PUBMED.replace("1000/a", "1000/b"), Origin(2, "PMID:7"), "PMID:7"),
    "a.txt": ("FN x\nVR 1.0\nPT J\nAF Alfa, Anna\nUT WOS:1\nER\nEF", Origin(3, "WOS:1"), "WOS:1"),
    "a.json": (json.dumps([openalex(5)]), Origin(1, "W5", "record"), "W5"),
    "a.csv": ('Title,Authors\nOn tides,"Alfa, Anna"\n', None, "On tides"),
}


@pytest.mark.parametrize("name", UNSCORED)
def test_a_refusal_names_a_record_as_its_file_does(name):
    text, origin, called = UNSCORED[name]
    inputs = save("staff.csv", STAFF), save(name, text)
    scores = save("scores.csv", "doi,score\n10.1000/a,1\n")
    [problem] = problems(*inputs, scores, match_names=True)
    assert problem.place == Place(name, None if origin else 2, origin)
    assert (problem.code, problem.fields["id"]) == ("no_score", called)
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert all(called in as_csv([problem], language) for language in ("en", "it"))
    [problem] = problems(*inputs, match_names=True)
    assert (problem.code, problem.fields["id"]) == ("no_score_column", called)


def test_a_work_of_the_wrong_shape_is_named_by_its_id():
    [problem] = problems(save("a.json", json.dumps([openalex(1), {"id": "W2"}])))
    assert (problem.code, problem.place.origin) == ("not_a_work", Origin(2, "W2", "record"))


NAMES = [f"Alfa{number}, Anna" for number in range(3000)]
CROWDS = {
    "lines.ris": "TY  - JOUR\nTI  - #\n{}ER  - \n".format(
        "".join(f"AU  - {name}\nA1  - {name}\n" for name in NAMES)
    ),
    "semicolons.ris": f"TY  - JOUR\nTI  - #\nAU  - {'; '.join(NAMES)}\nER  - \n",
    "commas.ris": f"TY  - JOUR\nTI  - #\nAU  - {', '.join(NAMES)}\nER  - \n",
    "a.nbib": "PMID- #\n" + "".join(f"FAU - {name}\nAU  - Alfa A\nAD  - Here\n" for name in NAMES),
    "a.ciw": "PT J\nTI #\nAF {}\nER\n".format("\n   ".join(NAMES)),
    "a.csv": f'Title,Authors\n#,"{" and ".join(NAMES)}"\n',
}


@pytest.mark.parametrize("name", CROWDS)
def test_ten_records_of_three_thousand_authors_are_read_quickly(name):
    text = "".join(CROWDS[name].replace("#", str(number)) for number in range(10))
    began = time.process_time()
    found = records(name, text)
    assert time.process_time() - began < 3
    assert [values["author_count"] for values, _ in found] == [3000] * 10
