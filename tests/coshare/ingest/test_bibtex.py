"""BibTeX as people write it: comments, strings, joined values, and very long lists of authors."""

import pytest

from coshare.ingest import limits
from coshare.ingest.problems import BadDataError, Origin
from coshare.ingest.sources.bibtex import read_bibtex
from tests.coshare.ingest.samples import deliver, save, understood
from tests.coshare.ingest.test_cases import CASES


def column(text, name="title"):
    sheet = read_bibtex("a.bib", text)
    return [row[sheet.header.index(name)] for row in sheet.rows]


def refusal(text):
    with pytest.raises(BadDataError) as caught:
        read_bibtex("a.bib", text)
    [problem] = caught.value.problems
    return problem.code, dict(problem.fields)


def test_a_row_of_comment_marks_is_passed_over():
    records = deliver(CASES / "limit-bibtex-comment" / "comment.bib").records
    assert [values["title"] for _, values in records.publications.values()] == ["On tides"]


@pytest.mark.parametrize(
    "text",
    [
        '@misc{a, title = "On " # "tides"}',
        "@misc{a, title = {On} # { } #\n {ti{des}}}",
        '@string{on = "On"} @misc{a, title = ON # " tides"}',
        '@STRING(on = {On})\n@string{all = on # " tides",}\n@misc(a, title = all)',
        "@string{t = {On tides}}\n@string{t = {On tides}}\n@misc{a, title = t}",
        '@string{t = {On}}\n@string{t = t # " tides"}\n@misc{a, title = t}',
        "@misc{a, title = t}\n@string{t = {On tides}}",
        '@string{t = "On"}@misc{a, title = {Old}, title = t # { tides}}',
        '@misc{a, % to do: ask, or {not\n title = {On tides}, % 5" = x\n %title = {Old},\n}',
        "@misc{a, title = {On tides}% checked\n}",
        "% @misc{old,\n%  title = {Old}\n% }\n@misc{a, title = {On tides}}\n% the end",
        "@comment{50% done}\nfree {text\n@misc{a%20b, title = {On tides}}",
        '@misc(a, note = {up (5%)\n% of "all"}, abstract = "x\n% y", title = {On tides})',
        "@misc{a, url = https://example.org/?a=b#c, title = {On tides}}",
        "\ufeff@misc{a,\r % note\r\xa0title\xa0=\xa0{On\xa0tides}\r}\r",
    ],
)
def test_every_way_to_write_a_value_gives_its_text(text):
    assert column(text) == ["On tides"]


def test_a_string_holds_until_it_is_defined_again():
    entry = "@misc{same, title = t # 1}\n"
    assert column(f"@string{{t = {{A}}}}{entry}@string{{T = {{B}}}}{entry}") == ["A1", "B1"]


def test_marks_within_a_value_are_text():
    assert column('@misc{a, title = {C# = 5% "up"}}') == ['C# = 5% "up"']
    assert column(r'@misc{a, title = "M\"uller # {F#}"}') == ["Müller # F#"]


def test_joined_names_are_split_where_no_braces_hold_them():
    text = '@string{a = "Alfa, A."} @misc{a, author = a # " AND\n" # {{Tides and Winds}}}'
    assert column(text, "authors") == ["Alfa, A.|Tides and Winds"]


def test_a_missing_comma_is_refused_at_its_entry_whatever_the_line_ends():
    text = "% one\n@misc{a, title = {A}}\n@misc{b, journal = {J}\n year = 2021}"
    for ending in ("\n", "\r\n", "\r"):
        assert refusal(text.replace("\n", ending)) == ("bad_bibtex", {"line": 3})


def test_strings_that_double_each_other_stop_at_the_limit_of_a_field():
    text = "@string{s = {ha}}" + "@string{s = s # s}" * 60 + "@misc{a, title = s}"
    assert refusal(text) == ("field_too_long", {"most": limits.RAW_FIELD})


def test_a_long_string_counts_wherever_it_is_used(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2_000_000)
    text = f"@string{{s = {{{'x' * 10_000}}}}}" + "@misc{a, title = s}" * 300
    assert refusal(text) == ("unpacks_too_large", {"megabytes": 2})


@pytest.mark.parametrize(
    ("opening", "closing"),
    [(r"\sqrt[", ""), (r"\begin{array}[", ""), (r"\frac{", "}"), (r"\hat{a", "}")],
)
def test_macros_that_are_nested_to_any_depth_are_soon_read(opening, closing):
    [title] = column(f"@misc{{a, title = {{On tides {opening * 60}{closing * 60}}}}}")
    assert title.startswith("On tides")


def test_a_refusal_names_an_entry_by_its_line_and_key():
    entry = "@misc{{{},\n title = {{{}}},\n author = {{Alfa, Anna}}}}\n"
    export = save("a.bib", "% made up\n" + entry.format("a21", "Tides") + entry.format("", "Winds"))
    staff = save("staff.csv", "id,name\nR1,Anna Alfa\n")
    scores = save("scores.csv", "doi,score\n10.1000/other,1\n")
    with pytest.raises(BadDataError) as caught:
        understood(staff, export, scores, match_names=True)
    origins = {problem.place.origin for problem in caught.value.problems}
    assert origins == {Origin(2, "a21"), Origin(5, "Winds")}


def test_the_thousands_of_authors_of_a_collaboration_are_all_read():
    names = " and ".join(rf"Alf{{\`a}}{number}, A." for number in range(3000))
    for authors in column(f"@article{{a, author = {{{names}}}}}\n" * 10, "authors"):
        assert authors.split("|") == [f"Alfà{number}, A." for number in range(3000)]


def test_no_author_is_lost_to_an_undefined_string_or_a_repeated_field():
    joined = '@misc{a, author = {Alfa, A.} # " and " # beta}'
    assert refusal(joined) == ("undefined_string", {"line": 1, "name": "beta"})
    repeated = "@misc{a, author = {Alfa, A.}, author = {Beta, B.}}"
    assert column(repeated, "authors") == ["Alfa, A.|Beta, B."]


@pytest.mark.parametrize("name", ["a.bib", "a.ris", "a.txt"])
def test_a_file_with_ris_records_too_is_refused(name):
    text = "@misc{a, title = {On tides}}\n\nTY  - JOUR\nTI  - On winds\nER  - \n"
    with pytest.raises(BadDataError) as caught:
        deliver(save(name, text))
    assert [problem.code for problem in caught.value.problems] == ["mixed_formats"]
