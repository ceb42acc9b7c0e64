"""The inbox, on a clock that the tests move."""

import errno
import os
from pathlib import Path

import pytest

from coshare.campaign.core.log import Editor
from coshare.campaign.deliveries import import_delivery
from coshare.config import Config
from coshare.errors import CoshareError
from coshare.graph_store.errors import StoreError
from coshare.graph_store.opening import open_store
from coshare.ingest.config import ReadOptions
from coshare.ingest.reading import read
from coshare.messages import Message, worded
from coshare.service.inbox import INCOMPLETE_WAIT, Inbox
from coshare.service.shelves import Shelves
from tests.coshare.service.support import UNIVERSITY, paper_csv
from tests.support.writing import update

SETTLE = 5


class Tray:
    """An inbox on a real store, with a clock that the test moves."""

    def __init__(self, folder, store):
        self.folder, self.store, self.now = folder, store, 0
        self.rejections = []
        self.after_reading = lambda: None
        self.restart()

    def restart(self):
        self.shelves = Shelves(self.folder, self.folder.with_name("stuck.json"))
        self._inbox = Inbox(
            self.shelves, SETTLE, self._take, lambda: self.rejections.append(1), lambda: self.now
        )

    def _take(self, paths):
        delivery = read(paths, ReadOptions(Config().settings().rules))
        self.after_reading()
        import_delivery(self.store, delivery, Editor("inbox"))

    def drop(self, name, text):
        file = self.folder / name
        file.parent.mkdir(exist_ok=True)
        with file.open("a") as stream:
            stream.write(text)
        return file

    def wait(self, seconds=SETTLE):
        self._inbox.sweep()
        self.now += seconds
        self._inbox.sweep()

    def scores(self):
        stored = self.store.snapshot().publications
        return {key: stored[key].score for key in stored.keys() - UNIVERSITY.publications.keys()}

    def shelf(self, name):
        return sorted(path.name for path in (self.folder / name).glob("*/*"))

    def reasons(self):
        return [file.read_text() for file in (self.folder / "rejected").glob("*.reason.txt")]


@pytest.fixture
def tray(tmp_path, embedded_location):
    with open_store(embedded_location) as store:
        update(store, lambda _: UNIVERSITY)
        yield Tray(tmp_path / "inbox", store)


def test_a_file_is_imported_once_it_has_settled_and_is_kept(tray):
    file = tray.drop("new.csv", paper_csv("new", 1, "p1"))
    os.utime(file, (0, 0))  # as a copy that keeps the original's time
    tray.wait(SETTLE - 1)
    assert tray.scores() == {}
    tray.wait(1)
    assert (tray.scores(), tray.shelf("imported"), file.exists()) == (
        {"new": 1},
        ["new.csv"],
        False,
    )


def test_a_file_that_keeps_growing_waits(tray):
    tray.drop("new.csv", paper_csv("new", 1))
    for number in range(3):
        tray.drop("new.csv", f"p1,new-{number},1\n")
        tray.wait(SETTLE - 1)
        assert tray.scores() == {}
    tray.wait()
    assert len(tray.scores()) == 3


def test_a_writer_that_stalls_within_a_line_gets_more_time(tray):
    tray.drop("new.csv", paper_csv("new", 0.7, "p1")[:-3])
    tray.wait((INCOMPLETE_WAIT - 1) * SETTLE)
    assert tray.scores() == {}
    tray.drop("new.csv", ".7\n")
    tray.wait()
    assert tray.scores() == {"new": 0.7}


def test_half_a_workbook_waits_and_is_rejected_only_in_the_end(tray):
    tray.drop("new.xlsx", "PK\x03\x04 and no more\n")
    tray.wait()
    assert tray.shelf("rejected") == []
    tray.wait(INCOMPLETE_WAIT * SETTLE)
    assert tray.shelf("rejected") == ["new.xlsx"]


def test_a_file_without_a_last_line_break_is_imported_in_the_end(tray):
    tray.drop("new.csv", paper_csv("new", 1, "p1").strip())
    tray.wait(INCOMPLETE_WAIT * SETTLE)
    assert tray.scores() == {"new": 1}


@pytest.mark.parametrize("name", [".new.csv", "new.csv.part", "new.TMP", "~$new.xlsx", "a/b.part"])
def test_names_that_say_unfinished_wait_for_ever(tray, name):
    file = tray.drop(name, paper_csv("new", 1, "p1"))
    tray.wait(10**6)
    assert (tray.scores(), file.exists()) == ({}, True)


def test_a_bad_file_is_set_aside_with_its_reason_and_stops_nothing(tray):
    tray.drop("a.csv", paper_csv("bad", -1, "p1"))
    tray.drop("b.csv", paper_csv("good", 1, "p1"))
    tray.wait()
    assert (tray.scores(), tray.shelf("rejected")) == ({"good": 1}, ["a.csv"])
    (reason,) = tray.reasons()
    assert "a.csv, row 2" in reason
    assert len(tray.rejections) == 1


def test_a_file_that_breaks_the_reader_is_set_aside_too(tray):
    tray.after_reading = lambda: 1 / 0
    tray.drop("a.csv", paper_csv("new", 1, "p1"))
    tray.wait()
    assert "ZeroDivisionError" in tray.reasons()[0]


@pytest.mark.parametrize("folder", ["", "delivery/"])
@pytest.mark.parametrize("beside_a_bad_file", [False, True])
def test_tables_that_need_each_other_are_imported_in_any_order(tray, folder, beside_a_bad_file):
    tray.drop(f"{folder}authorships.csv", "researcher_id,publication_id\np1,new\n")
    tray.drop(f"{folder}publications.csv", "id,score\nnew,1\n")
    if beside_a_bad_file:
        tray.drop("bad.csv", "nothing\n")
    tray.wait()
    assert ("p1", "new") in tray.store.snapshot().authorships
    assert tray.shelf("rejected") == ["bad.csv"] * beside_a_bad_file


def test_tables_that_cannot_stand_alone_are_imported_together(tray):
    tray.drop("publications.csv", "id,title\nnew,A title\n")
    tray.drop("scores.csv", "publication_id,score\nnew,0.7\n")
    tray.wait()
    assert tray.scores() == {"new": 0.7}


def test_a_table_waits_for_the_one_that_is_still_arriving(tray):
    tray.drop("authorships.csv", "researcher_id,publication_id\np1,new\n")
    tray.wait(SETTLE - 1)
    tray.drop("publications.csv", "id,score\nnew,1\n")
    tray.wait(1)
    tray.wait()
    assert tray.shelf("imported") == ["authorships.csv", "publications.csv"]


def test_of_two_files_that_disagree_the_newer_wins(tray):
    for name, score, modified in (("a.csv", 0.7, 2), ("b.csv", 0.1, 1)):
        os.utime(tray.drop(name, paper_csv("new", score, "p1")), (modified, modified))
    tray.wait()
    assert tray.scores() == {"new": 0.7}


def test_a_name_can_be_used_again_and_both_files_are_kept(tray):
    for score in (0.1, 0.7):
        tray.drop("new.csv", paper_csv("new", score, "p1"))
        tray.wait()
    assert (tray.scores(), tray.shelf("imported")) == ({"new": 0.7}, ["new.csv"] * 2)


def test_rows_added_while_a_file_is_read_are_not_lost(tray):
    tray.drop("new.csv", paper_csv("new", 1, "p1"))
    tray.after_reading = lambda: tray.drop("new.csv", "p2,late,1\n")
    tray.wait()
    tray.after_reading = lambda: None
    tray.wait()
    assert tray.scores() == {"new": 1, "late": 1}


def test_a_file_stays_while_the_store_is_down(tray):
    def down():
        raise StoreError("cannot reach the store")

    tray.drop("new.csv", paper_csv("new", 1, "p1"))
    tray.after_reading = down
    with pytest.raises(StoreError):
        tray.wait()
    tray.after_reading = lambda: None
    tray.wait()
    assert (tray.scores(), tray.reasons()) == ({"new": 1}, [])


@pytest.fixture
def jam(monkeypatch):
    """No file can be moved until `jam.undo()`. Permissions would not stop a test run by root."""

    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    monkeypatch.setattr(Path, "rename", refuse)
    return monkeypatch


def stuck_and_corrected(tray):
    file = tray.drop("old.csv", paper_csv("new", 0.1, "p1"))
    tray.wait()
    assert tray.scores() == {"new": 0.1}
    update(tray.store, lambda _: UNIVERSITY)
    return file


@pytest.mark.parametrize("event", ["nothing", "restart", "touch"])
def test_a_file_that_cannot_be_moved_is_not_imported_over_newer_data(tray, jam, event):
    file = stuck_and_corrected(tray)
    if event == "restart":
        tray.restart()
    elif event == "touch":
        os.utime(file, (1, 1))
    with pytest.raises(CoshareError, match=r"Cannot move 'old\.csv' .* Permission denied"):
        tray.wait()
    jam.undo()
    tray.wait()
    assert (tray.scores(), tray.shelf("imported"), file.exists()) == ({}, ["old.csv"], False)


def test_a_stuck_file_with_new_content_is_imported(tray, jam):
    stuck_and_corrected(tray).write_text(paper_csv("new", 0.7, "p1"))
    tray.wait()
    assert tray.scores() == {"new": 0.7}


def test_a_stuck_file_that_was_removed_may_be_sent_again(tray, jam):
    stuck_and_corrected(tray).unlink()
    tray.wait()
    stuck_and_corrected(tray)


def test_rejected_entries_are_listed_with_every_problem_even_if_stuck(tray, request):
    tray.drop("a.csv", paper_csv("x", 1) + "".join(f"p1,bad-{n},-1\n" for n in range(30)))
    tray.wait()
    request.getfixturevalue("jam")
    tray.drop("b.csv", paper_csv("bad", -1, "p1"))
    tray.wait()
    tray.restart()
    stuck, moved = tray.shelves.rejections()
    assert (stuck.name, moved.name, len(moved.problems)) == ("b.csv", "a.csv", 30)
    assert "b.csv, row 2" in stuck.reason
    assert "bad-29" in moved.path.read_text()


def test_a_reason_keeps_its_italian_over_a_restart_whether_shelved_or_stuck(tray, request):
    (tray.folder / "shelved.csv").symlink_to("nowhere.csv")
    tray.wait(INCOMPLETE_WAIT * SETTLE)
    request.getfixturevalue("jam")
    (tray.folder / "stuck.csv").symlink_to("nowhere.csv")
    tray.wait(INCOMPLETE_WAIT * SETTLE)
    tray.restart()
    reasons = [rejection.reason for rejection in tray.shelves.rejections()]
    expected = Message("service.inbox.special_file")
    assert reasons == [expected] * 2
    assert [worded(reason, "it") for reason in reasons] == [expected.worded("it")] * 2


def test_links_and_pipes_are_set_aside_unread(tray, tmp_path):
    (tmp_path / "elsewhere.csv").write_text(paper_csv("new", 1, "p1"))
    (tray.folder / "link.csv").symlink_to(tmp_path / "elsewhere.csv")
    os.mkfifo(tray.folder / "pipe.csv")
    tray.wait(INCOMPLETE_WAIT * SETTLE)
    assert (tray.scores(), tray.shelf("rejected")) == ({}, ["link.csv", "pipe.csv"])
