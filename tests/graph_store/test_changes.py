from dataclasses import replace

import pytest

from coshare.graph_store.changes import TableChanges, compare, fingerprint
from coshare.graph_store.columns import columns_of
from coshare.graph_store.model import Publication, Researcher
from tests.graph_store.samples import UNIVERSITY, with_records, without


def test_changes_list_what_was_added_changed_and_removed():
    added, changed = Researcher("r6"), Publication("p2", 0.1)
    changes = compare(UNIVERSITY, with_records(without(UNIVERSITY, "r1"), added, changed))
    assert changes.researchers == TableChanges((added,), (), (UNIVERSITY.researchers["r1"],))
    assert changes.publications == TableChanges(changed=(changed,))
    assert changes.authorships == TableChanges(removed=(("r1", "p1"),))
    assert changes.seats == TableChanges(removed=(("Science", "r1"),))


def test_the_fingerprint_ignores_the_order_of_rows():
    backwards = dict(reversed(UNIVERSITY.researchers.items()))
    assert fingerprint(replace(UNIVERSITY, researchers=backwards)) == fingerprint(UNIVERSITY)


@pytest.mark.parametrize("record", [UNIVERSITY.researchers["r1"], UNIVERSITY.publications["p1"]])
def test_the_fingerprint_covers_every_field_but_the_role_and_the_login(record):
    for column in columns_of(type(record))[1:]:
        other = with_records(
            UNIVERSITY,
            replace(
                record,
                **{column.name: column.kind(1) if getattr(record, column.name) is None else None},
            ),
        )
        assert (fingerprint(other) == fingerprint(UNIVERSITY)) == (column.name in ("role", "login"))


@pytest.mark.parametrize("links", ["authorships", "seats"])
def test_the_fingerprint_covers_the_links(links):
    assert fingerprint(replace(UNIVERSITY, **{links: frozenset()})) != fingerprint(UNIVERSITY)
