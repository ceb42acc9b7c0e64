"""What a report does to its folder, and how a user's templates take part."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from coshare.errors import CoshareError, InputError
from coshare.reports.folder import page_name
from coshare.reports.options import ReportOptions
from coshare.reports.site import write_reports
from tests.coshare.reports.reading import contents, page_of, text
from tests.coshare.reports.samples import HOSTILE, pooled_department, solved

OUT = Path("out")
PUBLIC = ReportOptions(public=True, min_group=1)


def own_templates(**files):
    Path("own").mkdir()
    for name, content in files.items():
        Path("own", name.replace("_", ".")).write_text(content, encoding="utf-8")
    return ReportOptions(templates=Path("own"))


def test_file_names_are_plain_and_never_collide():
    names = [HOSTILE, "..", "", "CON", "Law", "law", "Law ", "คณะนิติศาสตร์", "คณะแพทย์", "x" * 999]
    files = [page_name(name) for name in names]
    assert all(re.fullmatch(r"[a-z0-9-]{10,75}\.html", file) for file in files)
    assert len(set(files)) == len(names)


def test_pages_that_no_longer_apply_go_and_the_users_files_stay(exact):
    index = write_reports(exact, OUT, since=exact)
    mine = {
        "notes.txt": b"mine",
        "departments/copy.html": page_of(index, "departments", "Law").read_bytes(),
    }
    for name, content in mine.items():
        (OUT / name).write_bytes(content)
    smaller = solved(pooled_department())
    write_reports(smaller, OUT)
    write_reports(smaller, "fresh")
    assert contents(OUT) == contents(Path("fresh")) | mine
    assert not (OUT / "committees").exists()


def test_a_users_own_index_is_not_overwritten(exact):
    OUT.mkdir()
    (OUT / "index.html").write_text("My site")
    with pytest.raises(InputError, match="not a page of coshare's"):
        write_reports(exact, OUT)
    assert contents(OUT) == {"index.html": b"My site"}


def test_a_damaged_list_of_pages_deletes_nothing_outside(exact):
    write_reports(exact, OUT)
    Path("outside.html").write_text("mine")
    (OUT / ".coshare-pages").write_bytes(b"../outside.html\n\xff\n")
    write_reports(exact, OUT)
    assert Path("outside.html").exists()


@pytest.mark.parametrize("name", ["shapley.csv", "deep/RESULTS.XLSX", "renamed.htm", "store"])
def test_a_public_report_refuses_a_folder_with_confidential_files(exact, index, name):
    file = OUT / name
    file.parent.mkdir(parents=True)
    if name == "store":
        with closing(sqlite3.connect(file)) as database:
            database.execute("CREATE TABLE t (x)")
    else:
        file.write_bytes(index.read_bytes() if name == "renamed.htm" else b"r1,14.5")
    before = contents(OUT)
    with pytest.raises(InputError, match="may hold individual data"):
        write_reports(exact, OUT, PUBLIC)
    assert contents(OUT) == before


def test_a_public_report_replaces_an_earlier_one_beside_a_logo(exact):
    write_reports(exact, OUT, PUBLIC)
    (OUT / "logo.png").write_bytes(b"picture")
    index = write_reports(exact, OUT, ReportOptions(public=True, min_group=2))
    assert not page_of(index, "departments", "Physics").exists()
    assert (OUT / "logo.png").exists()


@pytest.mark.parametrize("folder", [OUT, OUT / "inner"])
def test_a_confidential_report_stays_out_of_a_public_folder(exact, folder):
    write_reports(exact, OUT, PUBLIC)
    with pytest.raises(InputError, match="holds a public report"):
        write_reports(exact, folder)


def test_a_folder_that_cannot_be_made_is_named(exact):
    OUT.write_text("a file")
    with pytest.raises(CoshareError, match="Cannot write to out"):
        write_reports(exact, OUT)


def test_a_user_can_extend_a_template_and_change_styles_and_words(exact):
    options = own_templates(
        base_html='{% extends "coshare/base.html" %}{% block brand %}Università{% endblock %}',
        custom_css=":root { --fair: teal; }",
        en_toml='index.title = "Our division"',
    )
    index = write_reports(exact, OUT, options)
    assert text(index).startswith("Our division Università")
    assert "--fair: teal" in index.read_text(encoding="utf-8")


def test_a_template_written_for_release_1_still_finds_its_variables(exact):
    options = own_templates(
        department_html="{{ group.filed }} {{ group.fractional|number }} {{ group.swing|number }}"
        "{% for publication, people in selection %} {{ people[0].label }}{% endfor %}"
    )
    page = page_of(write_reports(exact, OUT, options), "departments", "Physics")
    assert text(page) == "2 13.17 1.00 Researcher 1 Researcher 1"


@pytest.mark.parametrize(
    ("files", "complaint"),
    [
        ({"sectors_html": "\n{% if %}"}, "sectors.html, line 2"),
        ({"sectors_html": "\n\n{{ nonsense }}"}, "sectors.html, line 3: 'nonsense' is undefined"),
        ({"en_toml": "[broken"}, "en.toml as TOML"),
        ({"en_toml": 'index.title = "{unknown}"'}, "index.title of en.toml"),
    ],
)
def test_a_faulty_template_is_named_and_leaves_the_last_report(exact, files, complaint):
    write_reports(exact, OUT)
    before = contents(OUT)
    with pytest.raises(InputError, match=complaint):
        write_reports(solved(exact.dataset, "vqr-2004-2010"), OUT, own_templates(**files))
    assert contents(OUT) == before


def test_a_missing_templates_folder_is_refused(exact):
    with pytest.raises(InputError, match="nowhere is not a folder"):
        write_reports(exact, OUT, ReportOptions(templates=Path("nowhere")))
