"""Matches are kept in the store, take effect without the files, and can be taken back."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest
from typer.testing import CliRunner

from coshare.campaign import verdicts as campaign
from coshare.campaign.core.log import Editor, entries
from coshare.cli import app
from coshare.errors import InputError
from coshare.graph_store.opening import open_store
from coshare.ingest import review
from tests.coshare.ingest.samples import as_csv, bring, deliver, options, save, understood
from tests.support.environment import real_data

STAFF = "id,name\nR1,ALFANI MARIO\nR2,BETANI ANNA\nR3,BETANI ANNA\nR4,GAMMANI LIA\n"
EXPORT = [
    ["EID", "Author full names", "Title", "Year", "Cited by"],
    ["E1", "Alfani, Mario (11); Betani, Anna (22)", "One", 2021, 9],
    ["E2", "Betani, Anna (22)", "Two", 2021, 5],
    ["E3", "Alfani, Mario (11)", "Three", 2021, 0],
]
TITLE = "On the tides of a made-up sea"
TWICE = [
    ["researcher_id", "publication_id", "score", "title", "year", "doi"],
    ["R1", "P1", 1, TITLE, 2021, ""],
    ["R1", "P2", 0.7, TITLE.upper(), 2022, "10.1/a"],
    ["R2", "P2", 0.7, TITLE.upper(), 2022, "10.1/a"],
]


def load_export(store, mirror=False, **settings):
    inputs = save("staff.csv", STAFF), save("scopus.csv", EXPORT)
    delivery = deliver(*inputs, estimate_scores=True, **settings)
    return bring(store, delivery, replace=mirror)


def settle(store, **statuses):
    """Decide the match of each candidate."""
    ids = {it.candidate: it.id for it in review.proposals(store.snapshot(), None)}
    verdicts = {ids[candidate]: status for candidate, status in statuses.items()}
    return campaign.settle(store, Editor("Office", "Checked"), verdicts, options())


def graph(store):
    stored = store.snapshot()
    return stored.publications, stored.authorships


def test_a_confirmed_author_brings_papers_and_estimates_and_rules_out_the_namesake(store):
    load_export(store)
    assert graph(store) == ({}, set())
    settle(store, R1="confirmed", R2="confirmed")
    stored = store.snapshot()
    assert stored.authorships == {("R1", "E1"), ("R1", "E3"), ("R2", "E1"), ("R2", "E2")}
    assert [stored.publications[key].score for key in ("E1", "E2", "E3")] == [0.4127, 0.35, 0.2913]
    assert not stored.office.held
    assert [it.candidate for it in review.proposals(stored, "rejected")] == ["R3"]
    assert [it.id for it in review.staff_without_publications(stored)] == ["R3", "R4"]
    logged = {(it.action, it.researcher_id, it.by, it.note) for it in entries(stored.office)[:-1]}
    assert logged == {("match_confirmed", key, "Office", "Checked") for key in ("R1", "R2")}


def test_a_verdict_that_is_taken_back_leaves_the_graph_as_it_was(store):
    load_export(store, match_names=True)
    before = graph(store)
    settle(store, R2="confirmed")
    settle(store, R3="confirmed")
    assert {key for key, _ in graph(store)[1]} == {"R1", "R3"}
    settle(store, R3="proposed")
    assert graph(store) == before
    settle(store, R1="rejected")
    assert graph(store) == ({}, set())


@pytest.mark.parametrize("mirror", [False, True])
def test_verdicts_outlive_imports_even_with_match_names(store, mirror):
    load_export(store)
    assert not load_export(store, mirror).changes
    settle(store, R1="rejected", R3="confirmed")
    decided = graph(store)
    load_export(store, mirror, match_names=True)
    assert graph(store) == decided
    assert not review.proposals(store.snapshot())


def test_a_second_source_does_not_credit_the_namesake_of_a_known_author():
    staff = save("staff.csv", "id,name,scopus_id\nR2,BETANI ANNA,22\nR3,BETANI ANNA,\n")
    scopus = save(
        "s.csv", 'EID,Author full names,Title,DOI,score\nE1,"Betani, Anna (22)",T,10.1/a,1'
    )
    wos = save("w.csv", 'UT,AF,TI,DI\nWOS:1,"Betani, Anna",T,10.1/a\n')
    assert understood(staff, scopus, wos, match_names=True).authorships == {("R2", "E1")}


def test_an_accepted_name_is_reopened_when_a_namesake_joins_the_staff(store):
    load_export(store, match_names=True)
    newcomer = save("new.csv", "id,name\nR5,ALFANI MARIO\n")
    bring(store, deliver(newcomer, "scopus.csv", estimate_scores=True))
    assert graph(store) == ({}, set())


def test_a_proposal_lapses_once_the_staff_list_has_the_id(store):
    load_export(store)
    mended = save("ids.csv", "id,scopus_id\nR1,11\n")
    bring(store, deliver(mended, "scopus.csv", estimate_scores=True))
    assert {it.candidate for it in review.proposals(store.snapshot(), None)} == {"R2", "R3"}
    assert graph(store)[1] == {("R1", "E1"), ("R1", "E3")}


def test_one_author_cannot_be_confirmed_as_two_people_nor_over_a_colleagues_verdict(store):
    load_export(store)
    with pytest.raises(InputError, match="confirmed as each of 'R2', 'R3'"):
        settle(store, R2="confirmed", R3="confirmed")
    shown = review.proposals(store.snapshot())[0]
    settle(store, R1="rejected")
    with pytest.raises(campaign.StaleMatchError):
        campaign.settle(
            store, Editor("B"), {shown.id: "confirmed"}, options(), seen={shown.id: "proposed"}
        )


def test_a_confirmed_paper_without_a_score_waits_for_one(store):
    inputs = save("staff.csv", STAFF), save("scopus.csv", EXPORT)
    bring(store, deliver(*inputs, save("scores.csv", "id,score\nE1,1\n")))
    assert "for want of a score: 1 publication, 'E3'" in " ".join(
        settle(store, R1="confirmed").notes
    )
    bring(store, deliver(save("scores.csv", "id,score\nE3,0.4\n")))
    assert graph(store)[1] == {("R1", "E1"), ("R1", "E3")}


def test_a_staff_list_without_ids_may_come_first_and_may_come_again(store):
    names = save("docenti.csv", "Cognome e Nome;Dipartimento\nALFANI Mario;Fisica\n")
    bring(store, deliver(save("staff.csv", STAFF)))
    bring(store, deliver(names))
    assert store.snapshot().researchers["R1"].department == "Fisica"
    assert len(store.snapshot().researchers) == 4
    bring(store, deliver(save("s.csv", EXPORT), estimate_scores=True, match_names=True))
    assert graph(store)[1] == {("R1", "E1"), ("R1", "E3")}


def test_a_matches_table_written_by_hand_goes_by_an_id_or_a_name():
    table = "kind,subject,candidate,status\nauthor,scopus_id:22,R4,yes\n"
    inputs = save("staff.csv", STAFF), save("matches.csv", table), save("scopus.csv", EXPORT)
    assert understood(*inputs, estimate_scores=True).authorships == {("R4", "E1"), ("R4", "E2")}
    save("matches.csv", 'kind,subject,candidate,status\nauthor,"Deltani, L.",R4,confirmed\n')
    save("scopus.csv", 'EID,Author full names,score\nE1,"DELTANI, L.",1\n')
    assert understood(*inputs).authorships == {("R4", "E1")}


def test_a_confirmed_duplicate_is_one_product_until_it_is_reopened(store):
    bring(store, deliver(save("flat.csv", TWICE)))
    before = graph(store)
    [proposal] = review.proposals(store.snapshot())
    assert "Gli anni sono diversi: 2022 e 2021." in [it.worded("it") for it in proposal.evidence]
    settle(store, P1="confirmed")
    merged = (
        {"P1": replace(before[0]["P1"], doi="10.1/a", other_ids="P2")},
        {("R1", "P1"), ("R2", "P1")},
    )
    assert graph(store) == merged
    for mirror in (False, True):
        bring(store, deliver("flat.csv"), replace=mirror)
        assert graph(store) == merged
    settle(store, P1="rejected")
    assert graph(store) == before
    assert not bring(store, deliver("flat.csv")).changes


def test_papers_that_a_confirmed_name_brings_are_checked_for_duplicates(store):
    export = [EXPORT[0], *([key, "Alfani, Mario (11)", TITLE, 2021, 1] for key in ("E1", "E2"))]
    inputs = save("staff.csv", STAFF), save("scopus.csv", export)
    bring(store, deliver(*inputs, estimate_scores=True))
    settle(store, R1="confirmed")
    assert [it.kind for it in review.proposals(store.snapshot())] == ["duplicate"]


def test_a_pin_follows_a_merged_record_but_its_exclusion_does_not(store):
    decisions = "publication_id,decision,researcher_id\nP2,pin,R2\nP2,exclude,R1\n"
    bring(store, deliver(save("flat.csv", TWICE), save("decisions.csv", decisions)))
    settle(store, P1="confirmed")
    found = {(it.publication_id, it.decision) for it in store.snapshot().office.decisions}
    assert found == {("P1", "pin"), ("P2", "exclude")}


def test_the_duplicates_of_a_real_university_are_flagged_and_its_prefaces_are_not():
    found = understood(real_data("trento"))
    titles = {proposal.subject_label for proposal in review.proposals(found)}
    assert "Current state and perspectives of Space Weather science in Italy" in titles
    assert not titles & {"Introduction", "Prefazione", "Presentazione"}
    assert len(found.publications) == 4473


def run(*arguments):
    done = CliRunner().invoke(app, arguments)
    assert done.exit_code == 0, done.exception
    return done


@pytest.mark.parametrize("table", ["review.csv", "review.xlsx"])
def test_the_command_lists_settles_and_writes_a_table_that_can_be_imported(table):
    inputs = save("staff.csv", STAFF), save("scopus.csv", EXPORT)
    assert "coshare matches" in run("import", *inputs, "--estimate-scores").stderr
    listing = run("matches").stdout
    assert "'Alfani, Mario' (scopus_id:11) = 'ALFANI MARIO' (R1), 2 records" in listing
    assert "Staff with no publication (4)" in listing
    assert "Authorships: 2 added" in run("matches", "--accept-unambiguous").stdout
    assert "Authorships: 2 removed" in run("matches", "--reject", listing.split()[0]).stdout

    run("matches", "--out", table, "--lang", "it")
    assert run("import", table).stdout.startswith("No changes")
    run("matches", "--out", "review.csv")
    rows = list(csv.reader(Path("review.csv").read_text("utf-8-sig").splitlines()))
    rows[1][0] = "confermato"
    run("import", save("review.csv", as_csv(rows, delimiter=";")))
    with open_store("coshare.db") as store:
        assert graph(store)[1] == {("R2", "E1"), ("R2", "E2")}
