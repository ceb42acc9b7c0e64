import sqlite3
from contextlib import closing
from pathlib import Path

import filelock
import pytest

from coshare.graph_store.embedded import database
from coshare.graph_store.errors import StoreError, StoreInputError
from coshare.graph_store.opening import open_store
from tests.graph_store import processes
from tests.graph_store.processes import other_process
from tests.graph_store.samples import UNIVERSITY, chain, load, publish, results
from tests.support.writing import update


@pytest.fixture
def store_location(embedded_location):
    return embedded_location


def run_sql(location, statement):
    with closing(sqlite3.connect(location, isolation_level=None)) as connection:
        connection.execute(statement)


@pytest.mark.parametrize("content", [b"x", b"id,name\nr1,Researcher 1\n" * 100])
def test_another_kind_of_file_is_refused_and_left_intact(store_location, content):
    Path(store_location).write_bytes(content)
    with pytest.raises(StoreInputError, match="is not a coshare store"):
        open_store(store_location)
    assert Path(store_location).read_bytes() == content


def test_another_programs_database_is_refused_and_left_intact(store_location):
    run_sql(store_location, "CREATE TABLE researchers (id)")
    before = Path(store_location).read_bytes()
    with pytest.raises(StoreInputError, match="is not a coshare store"):
        open_store(store_location)
    assert Path(store_location).read_bytes() == before


def test_a_folder_is_refused(tmp_path):
    with pytest.raises(StoreInputError, match="is a folder: name a file"):
        open_store(str(tmp_path))


def test_missing_folders_are_created_but_not_by_readers(tmp_path):
    location = tmp_path / "new folder" / "file?mode=ro#1.db"
    with pytest.raises(StoreInputError, match="there is no store"):
        open_store(str(location), create=False)
    assert not location.parent.exists()
    with open_store(str(location)):
        assert location.is_file()


def test_a_closed_store_can_be_copied_as_one_file(store_location, tmp_path):
    with open_store(store_location) as store:
        load(store, UNIVERSITY)
        publish(store, 1)
    (tmp_path / "copy").write_bytes(Path(store_location).read_bytes())
    with open_store(str(tmp_path / "copy"), create=False) as copy:
        assert copy.results() == results(1)


def test_a_cut_off_file_is_reported_with_a_remedy(store_location):
    with open_store(store_location) as store:
        load(store, chain(2000))
    file = Path(store_location)
    file.write_bytes(file.read_bytes()[:100_000])
    with pytest.raises(StoreError, match="restore a backup"), open_store(store_location) as store:
        store.snapshot()


def test_a_damaged_run_is_reported_with_a_remedy(store, store_location):
    publish(store, 1)
    run_sql(store_location, "UPDATE runs SET archive = substr(archive, 1, 50)")
    with pytest.raises(StoreError, match="a stored run is damaged: restore a backup"):
        store.results()


def test_a_full_disk_loses_nothing_and_the_next_write_works(store_location):
    with open_store(store_location) as store:
        load(store, UNIVERSITY)
        publish(store, 1)
    with other_process(processes.write_to_a_full_disk, store_location) as writer:
        assert "space" in writer.hear()
        assert "space" in writer.hear()
        with open_store(store_location) as store:
            assert (store.snapshot(), store.results()) == (UNIVERSITY, results(1))
            writer.pipe.send("there is room again")
            assert writer.hear() == "written"
            assert store.results() == results(2)


def test_readers_do_not_wait_for_a_writer(store, store_location):
    load(store, UNIVERSITY)

    def read_meanwhile(_):
        with open_store(store_location) as other:
            assert other.snapshot() == UNIVERSITY
        return chain(3)

    assert update(store, read_meanwhile)


def test_no_write_starts_while_another_process_may_be_checkpointing(
    store, store_location, monkeypatch
):
    monkeypatch.setattr(database, "WAIT_SECONDS", 0)
    with (
        filelock.FileLock(f"{store_location}.write.lock"),
        pytest.raises(StoreError, match="is being written: try again"),
    ):
        load(store, UNIVERSITY)


def test_a_lock_held_by_another_program_is_named_once_patience_ends(
    store, store_location, monkeypatch
):
    monkeypatch.setattr(database, "WAIT_SECONDS", 0)
    with closing(sqlite3.connect(store_location, isolation_level=None)) as other:
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(StoreError, match="wait for the program that is writing"):
            load(store, UNIVERSITY)
    assert load(store, UNIVERSITY)


def test_a_restored_backup_lets_readers_and_writers_work_side_by_side(tmp_path):
    with open_store(str(tmp_path / "live.db")) as store:
        load(store, UNIVERSITY)
    restored = tmp_path / "restored.db"
    with closing(sqlite3.connect(tmp_path / "live.db")) as connection:
        connection.execute("VACUUM INTO ?", [str(restored)])
    with open_store(str(restored)) as store, closing(sqlite3.connect(restored)) as reader:
        assert reader.execute("PRAGMA journal_mode").fetchone() == ("wal",)
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM researchers").fetchall()
        assert load(store, chain(3))
