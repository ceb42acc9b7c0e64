import os

import pytest

from coshare.config import Config
from coshare.graph_store.errors import StoreError
from coshare.graph_store.opening import open_store
from coshare.ingest.config import ReadOptions
from coshare.ingest.importing import import_delivery
from coshare.ingest.reading import read
from coshare.service.inbox import PATIENCE, Inbox
from tests.coshare.service.support import UNIVERSITY, paper_csv

SETTLE = 5


class Desk:
    """An inbox on a real store, with a clock that the test moves."""

    def __init__(self, folder, store):
        self.folder, self.store, self.now = folder, store, 0
        self.rejections = []
        self.after_reading = lambda: None
        self._inbox = Inbox(
            folder, SETTLE, self._take, lambda: self.rejections.append(1), lambda: self.now
        )

    def _take(self, paths):
        delivery = read(paths, ReadOptions(Config().settings().rules))
        self.after_reading()
        import_delivery(self.store, delivery)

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
def desk(tmp_path, embedded_location):
    with open_store(embedded_location) as store:
        store.update(lambda _: UNIVERSITY)
        yield Desk(tmp_path / "inbox", store)


def test_a_file_is_imported_once_it_has_settled_and_is_kept(desk):
    file = desk.drop("new.csv", paper_csv("new", 1, "p1"))
    os.utime(file, (0, 0))  # as a copy that keeps the original's time
    desk.wait(SETTLE - 1)
    assert desk.scores() == {}
    desk.wait(1)
    assert (desk.scores(), desk.shelf("imported"), file.exists()) == (
        {"new": 1},
        ["new.csv"],
        False,
    )


def test_a_file_that_keeps_growing_waits(desk):
    desk.drop("new.csv", paper_csv("new", 1))
    for number in range(3):
        desk.drop("new.csv", f"p1,new-{number},1\n")
        desk.wait(SETTLE - 1)
        assert desk.scores() == {}
    desk.wait()
    assert len(desk.scores()) == 3


def test_a_writer_that_stalls_within_a_line_gets_more_time(desk):
    desk.drop("new.csv", paper_csv("new", 0.7, "p1")[:-3])
    desk.wait((PATIENCE - 1) * SETTLE)
    assert desk.scores() == {}
    desk.drop("new.csv", ".7\n")
    desk.wait()
    assert desk.scores() == {"new": 0.7}


def test_half_a_workbook_waits_and_is_rejected_only_in_the_end(desk):
    desk.drop("new.xlsx", "PK\x03\x04 and no more\n")
    desk.wait()
    assert desk.shelf("rejected") == []
    desk.wait(PATIENCE * SETTLE)
    assert desk.shelf("rejected") == ["new.xlsx"]


def test_a_file_without_a_last_line_break_is_imported_in_the_end(desk):
    desk.drop("new.csv", paper_csv("new", 1, "p1").strip())
    desk.wait(PATIENCE * SETTLE)
    assert desk.scores() == {"new": 1}


@pytest.mark.parametrize("name", [".new.csv", "new.csv.part", "new.TMP", "~$new.xlsx", "a/b.part"])
def test_names_that_say_unfinished_wait_for_ever(desk, name):
    file = desk.drop(name, paper_csv("new", 1, "p1"))
    desk.wait(10**6)
    assert (desk.scores(), file.exists()) == ({}, True)


def test_a_bad_file_is_set_aside_with_its_reason_and_stops_nothing(desk):
    desk.drop("a.csv", paper_csv("bad", -1, "p1"))
    desk.drop("b.csv", paper_csv("good", 1, "p1"))
    desk.wait()
    assert (desk.scores(), desk.shelf("rejected")) == ({"good": 1}, ["a.csv"])
    (reason,) = desk.reasons()
    assert "a.csv, row 2" in reason
    assert len(desk.rejections) == 1


def test_a_file_that_breaks_the_reader_is_set_aside_too(desk):
    desk.after_reading = lambda: 1 / 0
    desk.drop("a.csv", paper_csv("new", 1, "p1"))
    desk.wait()
    assert "ZeroDivisionError" in desk.reasons()[0]


@pytest.mark.parametrize("folder", ["", "delivery/"])
@pytest.mark.parametrize("beside_a_bad_file", [False, True])
def test_tables_that_need_each_other_are_imported_in_any_order(desk, folder, beside_a_bad_file):
    desk.drop(f"{folder}authorships.csv", "researcher_id,publication_id\np1,new\n")
    desk.drop(f"{folder}publications.csv", "id,score\nnew,1\n")
    if beside_a_bad_file:
        desk.drop("bad.csv", "nothing\n")
    desk.wait()
    assert ("p1", "new") in desk.store.snapshot().authorships
    assert desk.shelf("rejected") == ["bad.csv"] * beside_a_bad_file


def test_tables_that_cannot_stand_alone_are_imported_together(desk):
    desk.drop("publications.csv", "id,title\nnew,A title\n")
    desk.drop("scores.csv", "publication_id,score\nnew,0.7\n")
    desk.wait()
    assert desk.scores() == {"new": 0.7}


def test_a_table_waits_for_the_one_that_is_still_arriving(desk):
    desk.drop("authorships.csv", "researcher_id,publication_id\np1,new\n")
    desk.wait(SETTLE - 1)
    desk.drop("publications.csv", "id,score\nnew,1\n")
    desk.wait(1)
    desk.wait()
    assert desk.shelf("imported") == ["authorships.csv", "publications.csv"]


def test_of_two_files_that_disagree_the_newer_wins(desk):
    for name, score, modified in (("a.csv", 0.7, 2), ("b.csv", 0.1, 1)):
        os.utime(desk.drop(name, paper_csv("new", score, "p1")), (modified, modified))
    desk.wait()
    assert desk.scores() == {"new": 0.7}


def test_a_name_can_be_used_again_and_both_files_are_kept(desk):
    for score in (0.1, 0.7):
        desk.drop("new.csv", paper_csv("new", score, "p1"))
        desk.wait()
    assert (desk.scores(), desk.shelf("imported")) == ({"new": 0.7}, ["new.csv"] * 2)


def test_rows_added_while_a_file_is_read_are_not_lost(desk):
    desk.drop("new.csv", paper_csv("new", 1, "p1"))
    desk.after_reading = lambda: desk.drop("new.csv", "p2,late,1\n")
    desk.wait()
    desk.after_reading = lambda: None
    desk.wait()
    assert desk.scores() == {"new": 1, "late": 1}


def test_a_file_stays_while_the_store_is_down(desk):
    def down():
        raise StoreError("cannot reach the store")

    desk.drop("new.csv", paper_csv("new", 1, "p1"))
    desk.after_reading = down
    with pytest.raises(StoreError):
        desk.wait()
    desk.after_reading = lambda: None
    desk.wait()
    assert (desk.scores(), desk.reasons()) == ({"new": 1}, [])


def test_a_file_that_cannot_be_moved_is_not_imported_over_newer_data(desk, caplog):
    (desk.folder / "imported").rmdir()
    (desk.folder / "imported").touch()
    desk.drop("old.csv", paper_csv("new", 0.1, "p1"))
    desk.wait()
    desk.store.update(lambda _: UNIVERSITY)
    desk.wait()
    assert desk.scores() == {}
    assert "Cannot move 'old.csv'" in caplog.text


def test_links_and_pipes_are_set_aside_unread(desk, tmp_path):
    (tmp_path / "elsewhere.csv").write_text(paper_csv("new", 1, "p1"))
    (desk.folder / "link.csv").symlink_to(tmp_path / "elsewhere.csv")
    os.mkfifo(desk.folder / "pipe.csv")
    desk.wait(PATIENCE * SETTLE)
    assert (desk.scores(), desk.shelf("rejected")) == ({}, ["link.csv", "pipe.csv"])
