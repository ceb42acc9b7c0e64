"""A college of one person and two products, and ways to deliver guesses at their grades."""

from dataclasses import replace

import pytest

from coshare.graph_store.office import Review
from coshare.ingest.problems import BadDataError
from coshare.ingest.reading import read
from tests.coshare.ingest.samples import bring, deliver, options, save

RULES = "ref-2021"
TABLES = {
    "researchers": [["id", "department"], ["A", "Art"]],
    "publications": [["id", "score", "doi"], ["P1", "3*", "10.1000/one"], ["P2", "2*", None]],
    "authorships": [["researcher_id", "publication_id"], ["A", "P1"], ["A", "P2"]],
}
REVIEWS = [["publication_id", "grade", "reviewer"], ["P1", "4*", "Reader A"], ["P1", "3*+", None]]
STORED = {Review("P1", "4*", "Reader A"), Review("P1", "3*+", number=1)}


def folder(**tables):
    for name, rows in (TABLES | tables).items():
        save(f"in/{name}.csv", rows)
    return "in"


def load(store, whole=(), **files):
    paths = [save(f"{name}.csv", text) for name, text in files.items()]
    return bring(store, read(paths, replace(options(RULES), whole=frozenset(whole))))


def merged(*inputs, **settings):
    return deliver(*inputs, rules=RULES, **settings).whole()


def problems(**tables):
    with pytest.raises(BadDataError) as caught:
        merged(folder(**tables))
    return [(it.code, it.place.source, it.place.row) for it in caught.value.problems]


def named(outcome, code):
    return told(outcome, code, "ids")


def told(outcome, code, field):
    return [it for note in outcome.notes if note.code == code for it in note.fields[field]]


def codes(outcome):
    return {note.code for note in outcome.notes}
