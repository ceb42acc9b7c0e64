import html
import re
from itertools import chain
from typing import get_args

import pytest

from coshare.assessment.rules import built_in
from coshare.graph_store.office import TABLES
from coshare.graph_store.selection import BrokenRule
from coshare.messages import LANGUAGES, catalogue
from coshare.service.desk.previews import UNLISTED_TABLES
from tests.coshare.desk.support import COMETS, DUST, MIRRORS, compute, notice, stranger, upload
from tests.coshare.reports.reading import english_in, spoken
from tests.test_messages import sentences


def test_every_rule_set_and_every_broken_rule_has_its_words():
    wanted = [f"desk.rules.{name}" for name in built_in()]
    wanted += [f"broken.{code}" for code in get_args(BrokenRule)]
    assert [key for key in wanted if key not in catalogue("en")] == []


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_entry_of_the_log_is_a_whole_sentence(language):
    entries = (it for code, it in catalogue(language).items() if code.startswith("desk.entry."))
    assert [it for it in chain(*map(sentences, entries)) if not it.endswith(".")] == []


def test_every_table_that_a_preview_may_list_has_a_name():
    listed = TABLES.keys() - {"log", *UNLISTED_TABLES}
    assert [name for name in listed if f"desk.table.{name}" not in catalogue("en")] == []


def test_no_problem_or_note_of_an_upload_sends_its_reader_to_the_terminal():
    never_shown = re.compile(
        "would_delete|names_proposed|names_doubtful|no_cypher|no_year|directors_workbook"
    )
    sections = {"problems": "remedy", "notes": "import_note", "warnings": "import_note"}
    naming_flags = [
        key.replace(f"import.{section}.", f"desk.{own}.")
        for section, own in sections.items()
        for key, message in catalogue("en").items()
        if key.startswith(f"import.{section}.") and not never_shown.search(key)
        if re.search("--[a-z]|`coshare", str(message))
    ]
    assert naming_flags
    assert [key for key in naming_flags if key not in catalogue("en")] == []


def test_the_italian_desk_and_its_links_have_no_english(http, user):
    pages = [user.open(lang="it"), user.send("decide", publication=DUST, decision="pin")]
    pages += [user.send("decide", publication=COMETS, decision="pin", researcher="ada")]
    pages += [user.send("decide", publication=MIRRORS, decision="pin", researcher="ada")]
    assert "non possono valere tutte insieme" in notice(pages[-1])
    compute(user)
    pages += map(user.open, ("upload", "review", "select", "divide", "share", "log", "absent"))
    pages += [
        user.open("department", name="Physics"),
        user.open("person", id="ada"),
        user.open("product", id=DUST),
        user.open("search", q="o"),
        upload(user, ricercatori="id,nominativo,quota\nx,Ics,tanti\n", altro="a,b\n1,2\n"),
    ]
    assert [page.status_code for page in pages].count(404) == 1
    shared = [user.send("share/directors"), user.send("share/researchers", person="verdi")]
    links = re.findall(r'readonly value="([^"]+)"', "".join(page.text for page in shared))
    assert links
    with stranger(http, headers={"Accept-Language": "it"}) as holder:
        pages += [*shared, *map(holder.get, ["/desk/", *map(html.unescape, links)])]
    # The id of a link is random, and its hexadecimal digits may spell "be".
    texts = {str(page.url): re.sub(r"\b[0-9a-f]{8,}\b", "", spoken(page.text)) for page in pages}
    assert {url: english for url, text in texts.items() if (english := english_in(text))} == {}
