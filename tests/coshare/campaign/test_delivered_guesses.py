"""Delivered reviews and chances through merging, undoing, other rules and small posts."""

import pytest

from coshare.assessment.rules import load_rules
from coshare.campaign.core.edit import Edit
from coshare.campaign.core.log import rows_of
from coshare.campaign.core.partial_edit import PartEdit
from coshare.campaign.deliveries import import_delivery
from coshare.campaign.grades import review, set_chances, withdraw_review
from coshare.campaign.settings import set_profile
from coshare.campaign.undo import undo
from coshare.errors import InputError
from coshare.graph_store.protocol import OFFICE_ONLY
from coshare.ingest.derivation.graph import derive
from coshare.ingest.reading import read_records
from tests.coshare.campaign.support import (
    ANNA,
    EXPORT,
    OPTIONS,
    PAPERS,
    RULES,
    STAFF,
    graph,
    judge,
    load,
)
from tests.coshare.ingest.samples import deliver, options, save

REVIEWS = "id,grade\nP1,Eccellente\nP2,Eccellente\nP3,Discreto\n"


def test_the_anonymous_reviews_of_both_records_count_and_return_when_parted(store):
    load(store, staff=STAFF, papers=PAPERS, reviews=REVIEWS)
    apart = store.snapshot()
    judge(store, "P1", "confirmed")
    merged = store.snapshot()
    assert sorted(it.publication_id for it in merged.office.reviews) == ["P1", "P1", "P3"]
    assert merged.publications["P1"].score > apart.publications["P1"].score
    assert load(store, reviews=REVIEWS).entry is None
    judge(store, "P1", "rejected")
    parted = store.snapshot()
    assert (parted.publications, parted.office.reviews) == (
        apart.publications,
        apart.office.reviews,
    )


def test_a_new_row_on_either_record_replaces_the_reviewers_old_one(store):
    load(store, staff=STAFF, papers=PAPERS, reviews="id,grade,reviewer\nP1,Limitato,Reader A\n")
    judge(store, "P1", "confirmed")
    load(store, reviews="id,grade,reviewer\nP2,Elevato,Reader A\n")
    [review] = store.snapshot().office.reviews
    assert (review.publication_id, review.grade, review.made_on) == ("P1", "Elevato", "P2")


def told(effect, field):
    return {it.code: it.fields[field] for it in effect.notes if it.warning and field in it.fields}


def test_what_gives_way_on_merged_records_is_named_once(store):
    load(
        store,
        staff=STAFF,
        papers=PAPERS,
        reviews="id,grade,reviewer\nP1,Elevato,A\nP2,Limitato,A\nP1,Elevato,B\nP2,Elevato,B\n",
        chances="id,class,probability\nP1,Elevato,1\nP2,Discreto,1\n",
        panel="id,awarded\nP1,Eccellente\nP2,Elevato\n",
    )
    assert told(judge(store, "P1", "confirmed"), "pairs") == {
        "reviews_merged_away": ["A: P2 Limitato → P1 Elevato"],
        "chances_merged_away": ["P2 → P1"],
        "awards_merged_away": ["P2 Elevato → P1 Eccellente"],
    }
    assert told(load(store, panel="id,awarded\nP2,Discreto\n"), "pairs") == {
        "awards_merged_away": ["P2 Discreto → P1 Eccellente"]
    }


@pytest.mark.parametrize("dry_run", [True, False])
def test_a_delivery_names_what_it_overwrites_of_the_work_by_hand(store, dry_run):
    reviews = "id,grade,reviewer\nP3,Elevato,A\nP3,Elevato,B\nP4,Elevato,A\nP4,Elevato,B\n"
    chances = "id,class,probability\nP5,Elevato,1\n"
    load(store, staff=STAFF, papers=PAPERS, reviews=reviews, chances=chances)
    review(store, RULES, ANNA, "P3", "Limitato", "A")
    withdraw_review(store, RULES, ANNA, "P3", "B")
    set_chances(store, RULES, ANNA, "P5", {"Discreto": 1})
    undo(store, ANNA, withdraw_review(store, RULES, ANNA, "P4", "A").entry.number)
    corrected = reviews.replace("P4,Elevato", "P4,Discreto")
    files = deliver(save("reviews.csv", corrected), save("chances.csv", chances))
    assert told(import_delivery(store, files, ANNA, dry_run=dry_run), "rows") == {
        "reviews_overwritten": ["P3 (A: Limitato → Elevato)", "P3 (B: – → Elevato)"],
        "chances_overwritten": ["P5"],
    }


def test_a_product_that_a_name_brings_need_not_wait_for_its_grade(store):
    unscored = EXPORT.replace("Three,2012,0.4", "Three,2012,")
    load(store, staff=STAFF, scopus=unscored, assumptions="assumption,value\nhit_rate,0.7\n")
    effect = judge(store, "C", "confirmed")
    assert [it.fields["ids"] for it in effect.notes if it.code == "not_yet_graded"] == [["E3"]]
    assert store.snapshot().publications["E3"].grade_source == "none"


def test_awards_outlive_a_replacement_unless_it_has_their_column(store):
    def awards():
        return {key: it.score for key, it in store.snapshot().publications.items() if it.awarded}

    load(store, staff=STAFF, papers=PAPERS)
    first = load(store, panel="id,awarded\nP3,Discreto\n").number
    assert load(store, replace=True, staff=STAFF, papers=PAPERS).entry is None
    load(store, replace=True, staff=STAFF, papers=PAPERS.replace("A,P3", "B,P3"))
    assert awards() == {"P3": 0.4}
    load(store, replace=True, staff=STAFF, papers=PAPERS, panel="id,awarded\nP1,Elevato\n")
    assert awards() == {"P1": 0.7}
    undo(store, ANNA)
    assert awards() == {"P3": 0.4}
    undo(store, ANNA, first)
    assert awards() == {}


def test_a_large_import_keeps_the_log_small_and_is_undone_and_redone(store):
    load(store, staff=STAFF, papers=PAPERS)
    before = graph(store)
    reviews = "id,grade\n" + "P3,Elevato\n" * 300
    journals = "issn,percentile\n" + "".join(f"1000-{it:04},50\n" for it in range(300))
    entry = load(store, reviews=reviews, journals=journals).entry
    after = store.snapshot()
    assert len(rows_of(entry)["journals"].added) == 300
    assert max(len(repr(it)) for it in store.snapshot(OFFICE_ONLY).office.log) < 1000
    undone = undo(store, ANNA).number
    office = store.snapshot().office
    assert (graph(store), office.reviews, office.journals) == (before, set(), set())
    undo(store, ANNA, undone)
    redone = store.snapshot()
    assert (redone.publications, redone.office.journals) == (
        after.publications,
        after.office.journals,
    )


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("reviews", REVIEWS),
        ("chances", "id,class,probability\nP3,Discreto,1\n"),
        ("assumptions", "assumption,value,guess,grade\nchance,1,Discreto,Elevato\n"),
        ("panel", "id,awarded\nP3,Discreto\n"),
    ],
)
def test_rules_that_lack_a_class_are_refused(store, name, text):
    load(store, staff=STAFF, papers=PAPERS, **{name: text})
    before = store.snapshot()
    with pytest.raises(InputError, match=r"Discreto|Eccellente"):
        set_profile(store, ANNA, load_rules("ref-2021"))
    assert store.snapshot() == before


@pytest.mark.parametrize(
    "tables",
    [
        {"publications": [{"id": "N1", "score": "Elevato+"}]},
        {"publications": [{"id": "N1"}]},
        {"publications": [{"id": "P3", "score": 1}, {"id": "P4", "awarded": "Elevato"}]},
        {"authorships": [{"researcher_id": "B", "publication_id": "P3"}]},
        {"reviews": [{"id": "P3", "grade": "Elevato"}, {"id": "P4", "grade": "Limitato"}]},
        {"chances": [{"id": "P5", "class": "Elevato", "probability": 1}]},
    ],
)
def test_a_small_post_among_guesses_needs_only_its_part(store, tables, monkeypatch):
    load(store, staff=STAFF, papers=PAPERS, reviews=REVIEWS)
    scopes, write = [], Edit.write
    monkeypatch.setattr(PartEdit, "write", lambda it, tx: (scopes.append(it.scope), write(it, tx)))
    before, post = Edit(store).basis, read_records(tables, OPTIONS)
    expected = import_delivery(store, post, ANNA, dry_run=True).changes
    effect = import_delivery(store, post, ANNA)
    assert (len(scopes), effect.changes) == (1, expected)
    assert derive(Edit(store).basis).dataset.publications == store.snapshot().publications
    undo(store, ANNA)
    assert Edit(store).basis == before


@pytest.mark.parametrize(
    "tables",
    [
        {"publications": [{"id": "N1", "score": 1, "year": 2015}]},
        {"publications": [{"id": "N1", "issn": "0028-0836"}]},
    ],
)
def test_a_small_post_keeps_the_estimates_right(store, tables):
    cited = {"researcher_id": "A", "year": 2012}
    first = {
        "flat": [cited | {"publication_id": f"P{it}", "citations": it} for it in range(3)],
        "journals": [{"issn": "0028-0836", "percentile": 99}],
        "assumptions": [{"assumption": "hit_rate", "value": 0.7}],
    }
    import_delivery(store, read_records(first, options(estimate_scores=True)), ANNA)
    import_delivery(store, read_records(tables, OPTIONS), ANNA)
    assert derive(Edit(store).basis).dataset.publications == store.snapshot().publications
