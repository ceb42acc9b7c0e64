from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from coshare.graph_store.changes import compare, fingerprint
from coshare.graph_store.errors import NoStoreError, StoreInputError
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher
from coshare.graph_store.opening import open_store
from coshare.graph_store.protocol import Scope
from coshare.graph_store.values import MAX_KEY_LENGTH
from tests.graph_store.samples import (
    AWKWARD_TEXTS,
    UNIVERSITY,
    chain,
    dataset,
    load,
    publish,
    with_records,
    without,
)
from tests.support.writing import update


def test_a_new_store_is_empty(store):
    assert store.snapshot() == Dataset()
    assert (store.runs(), store.results(), store.solutions()) == ([], None, {})


def test_a_missing_store_is_refused_and_not_created_by_readers(store_location):
    for _ in range(2):
        with pytest.raises(NoStoreError, match=r"there is no store .*coshare import"):
            open_store(store_location, create=False)


def test_data_outlives_the_connection(store_location):
    with open_store(store_location) as store:
        assert load(store, UNIVERSITY) == compare(Dataset(), UNIVERSITY)
    with open_store(store_location, create=False) as store:
        assert store.snapshot() == UNIVERSITY


def test_repeating_an_update_changes_nothing(store):
    load(store, UNIVERSITY)
    assert not load(store, UNIVERSITY)


def test_an_edit_that_raises_leaves_the_store_as_it_was(store):
    load(store, UNIVERSITY)
    with pytest.raises(ZeroDivisionError):
        update(store, lambda _: 1 / 0)
    assert store.snapshot() == UNIVERSITY


@pytest.mark.parametrize(
    ("bad", "complaint"),
    [
        (dataset([], [Publication("p", float("nan"))]), "score of publication 'p' is nan"),
        (dataset([], [Publication("p", -1.0)]), "0 or more"),
        (dataset([], [Publication("p", 1.0, year=2020.5)]), "whole number"),
        (dataset([], [Publication("p", 1.0, year=2**63)]), "whole number"),
        (dataset([Researcher("")]), "text of 1 to"),
        (dataset([Researcher("r" * (MAX_KEY_LENGTH + 1))]), "text of 1 to"),
        (dataset([Researcher("r", "\ud800")]), "must be text"),
        (dataset([Researcher("r", department="")]), "department of researcher 'r'"),
        (dataset([Researcher("r")], seats=[("", "r")]), "committee of researcher 'r'"),
        (dataset([Researcher("r")], [], [("r", "p")]), "unknown publication 'p'"),
        (dataset(seats=[("Ethics", "r")]), "unknown researcher 'r'"),
    ],
)
def test_data_that_cannot_be_stored_is_refused_whole(store, bad, complaint):
    load(store, UNIVERSITY)
    with pytest.raises(StoreInputError, match=complaint):
        load(store, bad)
    assert store.snapshot() == UNIVERSITY


def test_text_stays_text(store):
    keys = [*AWKWARD_TEXTS, "😀" * MAX_KEY_LENGTH]
    data = dataset(
        [Researcher(key, key, key, sector="") for key in keys],
        [Publication(key, 1.0, key * 20) for key in keys],
        zip(keys, keys, strict=True),
        zip(keys, keys, strict=True),
    )
    load(store, data)
    publish(store, 1, data)
    assert store.snapshot() == store.results().dataset == data
    named = store.query(
        """MATCH (c:Committee)<-[:SITS_ON]-(r:Researcher)-[:SUBMITS]->(p:Publication)
           WHERE r.id IN $keys RETURN c.name, r.name, r.sector, p.id""",
        {"keys": keys},
    )
    assert sorted(named.rows) == sorted((key, key, "", key) for key in keys)


def test_numbers_have_one_fingerprint_however_they_were_typed(store):
    def data(one, zero, two):
        products = [Publication("p", one), Publication("q", zero)]
        return dataset([Researcher("r", quota=two, fte=one)], products)

    load(store, data(1, -0.0, 2.0))
    assert fingerprint(store.snapshot()) == fingerprint(data(1.0, 0.0, 2))


def test_more_rows_than_fit_in_one_statement_are_all_written_and_read(store):
    data = chain(2600)
    load(store, data)
    seen = []
    update(store, lambda old: seen.append(old) or old, Scope(data.researchers, data.publications))
    assert seen == [data]


def test_a_scoped_update_sees_and_replaces_only_its_scope(store):
    load(store, UNIVERSITY)
    added = Publication("p9", 0.4)

    def edit(old):
        assert old == without(UNIVERSITY, "r1", "r4", "r5", "p1", "p3", "p4", "p5")
        return replace(with_records(old, added), authorships=frozenset([Authorship("r2", "p9")]))

    update(store, edit, Scope(["r2", "r3"], ["p2", "p9"]))
    links = UNIVERSITY.authorships - {("r2", "p2"), ("r3", "p2")} | {("r2", "p9")}
    assert store.snapshot() == replace(with_records(UNIVERSITY, added), authorships=links)


def test_removing_a_record_in_scope_removes_its_links_outside(store):
    load(store, UNIVERSITY)
    update(store, lambda _: Dataset(), Scope(["r3"], ["p1"]))
    assert store.snapshot() == without(UNIVERSITY, "r3", "p1")


def test_a_scoped_update_cannot_write_outside_its_scope(store):
    load(store, UNIVERSITY)
    with pytest.raises(StoreInputError, match="'r1' is outside the update's scope"):
        update(store, lambda old: with_records(old, Researcher("r1")), Scope(["r2"], []))


def test_a_neighbourhood_ends_at_the_coauthors(store):
    load(store, UNIVERSITY)
    beyond = ("r3", "r4", "r5", "p2", "p3", "p4", "p5")
    assert store.neighbourhood("r1") == without(UNIVERSITY, *beyond)
    assert store.neighbourhood("r5") == dataset([UNIVERSITY.researchers["r5"]])
    assert store.neighbourhood("unknown") == store.neighbourhood("\ud800") == Dataset()


@st.composite
def datasets(draw):
    def maybe(*values):
        return st.sampled_from([None, *values])

    def some(values):
        return draw(st.sets(st.sampled_from(values))) if values else set()

    people, products = sorted(some(["a", "b", "c"])), sorted(some(["a", "p", "q"]))
    person = (maybe("Name"), maybe("Law", "Arts"), maybe(), maybe(0, 1), maybe(0.5), maybe(False))
    product = (st.sampled_from([0.0, 0.7]), maybe("", "Title"), maybe(2020), maybe(), st.booleans())
    return dataset(
        [Researcher(key, *draw(st.tuples(*person))) for key in people],
        [Publication(key, *draw(st.tuples(*product))) for key in products],
        some([(author, key) for author in people for key in products]),
        some([(name, member) for name in ("Law", "Ethics") for member in people]),
    )


@settings(
    max_examples=15,
    derandomize=True,
    deadline=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.differing_executors],
)
@given(computed=datasets(), later=datasets())
def test_any_dataset_can_replace_any_other(store, computed, later):
    load(store, computed)
    publish(store, 1, computed)
    assert load(store, later) == compare(computed, later)
    assert store.snapshot() == later
