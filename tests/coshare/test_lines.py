"""No note, name or file name can pose as another line of a list or of a log."""

import csv
import io
import logging
import sys
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from coshare.cli.printing import complain, echo_csv
from coshare.errors import InputError
from coshare.service.logs import EntryFormatter
from coshare.text import one_line
from tests.support.commands import attempt, invoke

BREAKS = "\n\r\t\x0b\x0c\x1b\x1e\x85\x9b\u2028\u2029\u202e\u2067"
FORGED = "   9  2026-01-01T00:00:00+00:00  Rector: forged"
NOTE = "".join(f"a{character}{FORGED}" for character in BREAKS)
NAME = "Ada\x9b2K\u202eforged"
"""Files are read with their line breaks as spaces, but may hold these."""


def lines_of(output):
    assert not set(output) & set(BREAKS[1:])
    return output.splitlines()


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def _decided():
    file = Path(f"flat\n{FORGED}.csv".replace(":", ""))
    rows = (
        f"researcher_id,name,department,publication_id,title,score\nR1,{NAME},{NAME},P1,{NAME},1\n"
    )
    file.write_text(rows, encoding="utf-8")
    invoke("import", file, "--by", NOTE)
    invoke("decide", "pin", "P1", "R1", "--note", NOTE)


@given(st.text(st.characters() | st.sampled_from(BREAKS)))
def test_a_line_holds_nothing_that_ends_or_reorders_it(text):
    line = one_line(text)
    assert len(f"{line}.".splitlines()) == 1
    assert not {unicodedata.category(it) for it in line} & {"Cc", "Cs", "Zl", "Zp"}
    overrides = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}
    assert not set(map(unicodedata.bidirectional, line)) & overrides


@pytest.mark.parametrize("text", ["Nicolò\xa0D’Amico", "می\u200cشود", "שלום", r"C:\new"])
def test_names_in_any_script_stay_as_they_are(text):
    assert one_line(text) == text


@pytest.mark.usefixtures("_decided")
def test_each_entry_of_the_log_is_one_line_and_programs_get_the_note_itself():
    lines = lines_of(invoke("log"))
    assert [line.split()[0] for line in lines] == [str(n + 1) for n in range(len(lines))]
    assert not [line for line in lines if FORGED in line]
    entries = list(csv.DictReader(io.StringIO(invoke("log", "--csv"), newline="")))
    assert len(entries) == len(lines)
    assert "\n" in entries[-1]["note"]


@pytest.mark.usefixtures("_decided")
@pytest.mark.parametrize(
    "command",
    [
        ("decide", "list"),
        ("decide", "grade", "P1", "0.4", "--note", NOTE),
        ("undo", "--note", NOTE),
        ("select", "--out", f"out\n{FORGED[:8]}"),
        ("query", "MATCH (r:Researcher) RETURN r.name"),
        ("status",),
    ],
    ids=lambda command: command[0],
)
def test_other_lists_keep_their_lines(command):
    code, output = attempt(*command)
    assert code == 0
    assert not [line for line in lines_of(output) if line.startswith(FORGED[:8])]


def test_each_problem_of_a_file_is_one_line(capsys):
    file = Path("flat\n  other.csv\x9b.csv")
    file.write_text("researcher_id,publication_id,score\nR1,P1,-1\nR1,P2,-2\n")
    complain(InputError(attempt("import", file)[1]))
    assert len(lines_of(capsys.readouterr().err)) == 1 + 2


def test_csv_for_a_terminal_has_a_line_for_each_row(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    echo_csv([["number", "note"], [1, NOTE]])
    assert len(lines_of(capsys.readouterr().out)) == 2


def test_only_the_start_of_an_entry_is_at_the_margin_of_the_services_log():
    error = ValueError(NOTE.replace(FORGED, "2026-01-01T00:00:00+0000 INFO forged"))
    fields = {"msg": "Reading %s failed.", "args": (NOTE,)}
    assert len(lines_of(EntryFormatter().format(logging.makeLogRecord(fields)))) == 1
    record = logging.makeLogRecord(fields | {"exc_info": (ValueError, error, None)})
    _, *traceback = lines_of(EntryFormatter().format(record))
    assert traceback
    assert all(line.startswith("    ") for line in traceback)
