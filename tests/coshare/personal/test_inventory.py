"""Whatever a store can hold is known to the erasure. A new table, field or archive fails here."""

import re
from dataclasses import fields, is_dataclass
from typing import get_args, get_type_hints

import pytest

from coshare.campaign.core.log import Editor
from coshare.campaign.personal import archive_kinds
from coshare.campaign.personal.erasure import erase
from coshare.campaign.personal.stand_in import DELETED, IDS, IMPERSONAL
from coshare.campaign.scenarios.files import KeptFiles
from coshare.campaign.storage import archives
from coshare.campaign.storage.archives import KeptDelivery
from coshare.campaign.storage.patch import Patch
from coshare.errors import CoshareError
from coshare.graph_store.embedded import layout
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.office import TABLES, LogEntry
from coshare.graph_store.results import Results, Run
from coshare.graph_store.writing import writable
from coshare.messages import catalogue
from tests.graph_store.samples import UNIVERSITY, load
from tests.support.environment import ROOT

WITHOUT_PEOPLE = {"means", "held", "assumptions", "journals"}
FREE_TEXT = {"note"}
"""The fields that are searched for the person's name, beside those of the deleted tables."""
BY_OWN_CODE = {
    *("Approval.submissions", "Review.reviewer", "Setting.key", "Signers.subjects"),
    *("Author.name", "Author.keys", "Author.affiliation", "Byline.source", "Byline.stray_keys"),
    *("ArchivedRecords.exported_staff", "ArchivedRecords.members", "KeptDelivery.renumbered"),
    *("KeptFiles.office", "KeptFiles.blanks"),
}


def leaves(hint):
    return {leaf for it in get_args(hint) for leaf in leaves(it)} if get_args(hint) else {hint}


def is_record(hint):
    return is_dataclass(hint) or hasattr(hint, "_fields")


def reachable(record, skipped=False):
    """Each field under a record, with its leaves and whether the erasure passes it by."""
    if record in (Researcher, Publication, Run, LogEntry):  # each is handled as a whole
        return
    for name, hint in get_type_hints(record).items():
        yield record, name, leaves(hint), skipped
        for inner in filter(is_record, leaves(hint)):
            passed = skipped or (name in IMPERSONAL and hint not in TABLES.values())
            yield from reachable(inner, passed)


FIELDS = [it for record in (Results, KeptDelivery, KeptFiles, Patch) for it in reachable(record)]


def test_every_text_that_is_stored_has_a_known_meaning():
    deleted = {TABLES[name] for name in DELETED}
    unknown = {
        f"{record.__name__}.{name}"
        for record, name, found, skipped in FIELDS
        if any(it is str or isinstance(it, str) for it in found)
        if not (skipped or record in deleted or name in IDS | IMPERSONAL | FREE_TEXT)
    }
    assert unknown == BY_OWN_CODE


def test_no_id_of_a_person_lies_under_a_field_that_is_passed_by():
    hidden = {
        f"{record.__name__}.{name}"
        for record, name, found, skipped in FIELDS
        if skipped and name in IDS | FREE_TEXT and str in found
    }
    assert hidden == set()


def test_every_table_of_the_office_is_exported_under_a_title_or_names_nobody():
    assert {it for it in TABLES if f"personal.holds.{it}" not in catalogue("en")} == WITHOUT_PEOPLE
    assert [it.name for it in fields(LogEntry)] == [
        *("number", "at", "by", "action", "publication_id", "researcher_id"),
        *("note", "detail", "undoes", "bulk", "login"),
    ]


def test_the_embedded_store_has_no_other_table():
    tables = re.findall(r"TABLE IF NOT EXISTS (\w+)", " ".join(layout._OTHER_TABLES))
    assert set(tables) == {
        *("authorships", "seats", "runs", "scores", "selection", "archives"),
        *("solutions", "state"),  # these hold numbers only
    }


def test_every_module_that_keeps_an_archive_keeps_a_known_kind():
    writers = {
        path.stem
        for path in (ROOT / "coshare" / "campaign").rglob("*.py")
        if re.search(r"keep_archive\(|\.archives(\[| \|?= )", path.read_text("utf-8"))
    }
    assert writers == {"actions", "deliveries", "demo", "edit", "erasure", "identities", "replay"}
    described = re.findall(r"(?m)^    ([a-z]+-?)", archives.__doc__)
    assert set(described) == {*archive_kinds.KINDS, *archive_kinds.OTHER_KINDS}


def test_an_unknown_kind_of_archive_stops_an_erasure(store):
    load(store, UNIVERSITY)
    writable(store).transact(lambda tx: tx.keep_archive("letters-1", b"Dear r1"))
    with pytest.raises(CoshareError) as refusal:
        erase(store, Editor("Anna"), "r1")
    assert refusal.value.code == "personal.unknown_archive"
    assert "r1" in store.snapshot().researchers
