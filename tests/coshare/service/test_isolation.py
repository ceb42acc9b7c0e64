"""Files are read in another process, whose hang, abort or blow-up costs one refusal."""

import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from coshare.ingest.problems import BadDataError
from coshare.ingest.reading import read
from coshare.messages import worded
from coshare.service.config import ServiceConfig
from coshare.service.inbox import Inbox
from coshare.service.isolation import HarmfulFileError, Isolation, NoReaderError
from coshare.service.shelves import Shelves
from tests.coshare.desk.support import shown, signed_in, upload
from tests.coshare.ingest.samples import options
from tests.coshare.ingest.test_cases import CASES
from tests.coshare.ingest.test_opendocument import cell, row, spreadsheet, table
from tests.coshare.service.support import TOKEN, eventually, paper_csv, run, value
from tests.coshare.service.test_process import serve
from tests.support import misreading

posix = pytest.mark.skipif(os.name != "posix", reason="it takes signals and named pipes")

# Within every limit of the reader's own, and hundreds of megabytes to read.
SWELLING = spreadsheet(
    table(
        row(*map(cell, ["researcher_id", "publication_id", "score"])),
        row(*map(cell, ["p1", "P", "1"]), copies=1_900_000),
    )
)


def isolation(stopping=None, **limits):
    return Isolation(ServiceConfig(**limits), stopping or threading.Event())


def readers(parent=None):
    found = []
    for child in psutil.Process(parent).children():
        with suppress(psutil.Error):
            found += [child] if "coshare.service.isolated" in child.cmdline() else []
    return found


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_delivery_and_a_refusal_come_back_as_they_were_made(tmp_path):
    good, bad = tmp_path / "good.csv", tmp_path / "bad.ods"
    good.write_text(paper_csv("P1", 1, "R1"))
    bad.write_bytes(spreadsheet(table(row(cell("x"), copies=10**7))))
    assert isolation()(read)([good], options()) == read([good], options())
    refusals = []
    for reader in (read, isolation()(read)):
        with pytest.raises(BadDataError) as caught:
            reader([bad], options(), root=tmp_path)
        refusals.append((type(caught.value), caught.value.problems, worded(caught.value, "it")))
    assert refusals[0] == refusals[1]


@pytest.mark.parametrize(
    ("reader", "limits", "code"),
    [
        (misreading.hang, {"read_seconds": 2}, "read_too_slowly"),
        (misreading.swell, {"read_megabytes": 200}, "read_out_of_memory"),
        (misreading.ask_too_much, {}, "read_out_of_memory"),
        (misreading.abort, {}, "reader_crashed"),
        (misreading.fail, {}, "reader_crashed"),
    ],
)
def test_a_reader_that_misbehaves_costs_one_refusal_and_leaves_no_process(
    tmp_path, reader, limits, code
):
    with pytest.raises(HarmfulFileError) as caught:
        isolation(**limits)(reader)(tmp_path / "a.bib")
    assert [(it.place.source, it.code) for it in caught.value.problems] == [("a.bib", code)]
    assert readers() == []


def test_neither_printing_nor_a_module_in_the_working_folder_disturbs_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [it for it in sys.path if it])
    Path("pickle.py").write_text("raise SystemExit")
    assert isolation()(misreading.chatter)("a.csv") == "a.csv"


@pytest.mark.parametrize("name", ["sys.executable", "coshare.service.isolated.__name__"])
def test_a_process_that_cannot_begin_is_no_fault_of_the_file(tmp_path, monkeypatch, name):
    monkeypatch.setattr(name, str(tmp_path / "missing"))
    with pytest.raises(NoReaderError):
        isolation()(misreading.chatter)("more than a pipe holds" * 100_000)


def test_stopping_ends_a_reading_and_leaves_its_file_in_the_inbox(tmp_path):
    stopping, shelves = threading.Event(), Shelves(tmp_path / "inbox", tmp_path / "stuck.json")
    (entry := shelves.inbox / "a.csv").write_text("id\n")
    inbox = Inbox(shelves, 0, isolation(stopping)(misreading.hang), lambda: None)
    with ThreadPoolExecutor() as pool:
        sweep = pool.submit(inbox.sweep)
        eventually(readers)
        stopping.set()
        assert isinstance(sweep.exception(), NoReaderError)
    assert (entry.exists(), readers()) == (True, [])


def test_a_harmful_file_is_tried_alone_just_once_while_others_come_and_go(tmp_path):
    shelves, tries = Shelves(tmp_path / "inbox", tmp_path / "stuck.json"), []

    def take(paths):
        tries.append(sorted(path.name for path in paths))
        if "a.csv" in tries[-1]:
            raise HarmfulFileError([])

    for name, text in {"a.csv": "id\n", "b.csv": "id\n", "arriving.csv": "i"}.items():
        (shelves.inbox / name).write_text(text)
    now = 0
    inbox = Inbox(shelves, 1, take, lambda: None, lambda: now)
    for now in range(4):  # noqa: B007
        inbox.sweep()
    assert sorted(tries) == [["a.csv"], ["a.csv", "b.csv"], ["b.csv"]]
    assert [rejection.name for rejection in shelves.rejections()] == ["a.csv"]


def test_the_desk_and_a_pull_read_under_the_limits(serving, tmp_path):
    (source := tmp_path / "flat.csv").write_text(paper_csv("P1", 1, "p1"))
    limited = {"token": TOKEN, "read_seconds": 0.001}
    with serving(service=limited, warehouse={"source": str(source)}) as http:
        assert "service.read_seconds" in run(http, pull=True)["error"]
        with signed_in(http) as user:
            assert "service.read_seconds" in shown(upload(user, flat=source.read_text()))
            assert "service.read_seconds" in shown(user.open("choice", file="flat.csv"))


def test_a_real_service_sets_harmful_files_aside_for_good(embedded_location, tmp_path):
    (inbox := tmp_path / "inbox").mkdir()
    (inbox / "swelling.ods").write_bytes(SWELLING)
    for file in CASES.glob("limit-ods-*/*"):
        (inbox / file.name).write_bytes(file.read_bytes())
    limit = {"COSHARE_SERVICE__READ_MEGABYTES": "150"}
    for restart, score in enumerate((0.4, 0.7)):
        (inbox / "good.csv").write_text(paper_csv("P1", score, "p1"))
        with serve(tmp_path, embedded_location, "--inbox", "inbox", **limit) as (service, http):
            eventually(lambda score=score: value(http, "p1") == score)
            eventually(lambda: len(list(inbox.glob("rejected/*/*.ods"))) == 3)
            assert ("Rejected" in service.log.read_text()) == (not restart)
    [swelling] = inbox.glob("rejected/*/swelling.ods")
    assert "150 MB" in Path(f"{swelling.parent}.reason.txt").read_text()


@posix
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGTERM"])
def test_a_reading_that_hangs_stops_no_answer_and_ends_with_the_service(
    embedded_location, tmp_path, ending
):
    os.mkfifo(pipe := tmp_path / "flat.csv")
    source = {"COSHARE_WAREHOUSE__SOURCE": str(pipe)}
    with serve(tmp_path, embedded_location, **source) as (service, http), pipe.open("w"):
        [reader] = readers(service.process.pid)
        assert http.get("/v1/status").json()["jobs"]["pull"]["running"]
        service.process.send_signal(getattr(signal, ending))
        eventually(lambda: has_ended(reader))


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it ends at its limit of time")
def test_a_reader_that_keeps_the_interpreters_lock_ends_with_its_parent_too(tmp_path):
    program = """
import sys, threading
from coshare.service.isolation import Isolation, ServiceConfig
from tests.support.misreading import hang

Isolation(ServiceConfig(), threading.Event())(hang)(sys.argv[1])
"""
    path = {"PYTHONPATH": os.pathsep.join(sys.path)}
    parent = psutil.Popen([sys.executable, "-c", program, tmp_path / "a"], env=os.environ | path)
    try:
        eventually((tmp_path / "a").exists)
        [reader] = readers(parent.pid)
    finally:
        parent.kill()
        parent.wait()
    eventually(lambda: has_ended(reader))
