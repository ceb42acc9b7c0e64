"""A university small enough to check by hand, and made-up results for any dataset."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from coshare.graph_store.changes import fingerprint
from coshare.graph_store.columns import columns_of
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher, Seat
from coshare.graph_store.results import (
    NO_DEPARTMENT,
    GroupResult,
    ResearcherResult,
    Results,
    Run,
    Step,
    Value,
)
from coshare.graph_store.selection import SelectedProduct
from tests.support.writing import update


def dataset(researchers=(), publications=(), authorships=(), seats=()):
    return Dataset(
        {record.id: record for record in researchers},
        {record.id: record for record in publications},
        frozenset(map(Authorship._make, authorships)),
        frozenset(map(Seat._make, seats)),
    )


# r1 - p1 - r2 - p2 - r3 is a chain, r4 works alone, r5 has written nothing, p5 has no author.
UNIVERSITY = dataset(
    [
        Researcher("r1", "Researcher 1", "Physics", "FIS/01", 1, 0.5, True, "0-1", "1;2", "A1"),
        Researcher("r2", "Researcher 2", "Physics", quota=1, new_hire=False),
        Researcher("r3", "Researcher 3", "Biology", quota=1),
        Researcher("r4", "Researcher 4", "Law", quota=1, new_hire=True),
        Researcher("r5"),
    ],
    [
        Publication("p1", 1.0, "Title 1", 2021, "10.1000/1", score_estimated=True),
        Publication("p2", 0.7, year=2022),
        Publication("p3", 0.4, year=2022),
        Publication("p4", 0.1),
        Publication("p5", 0.0),
    ],
    [("r1", "p1"), ("r2", "p1"), ("r2", "p2"), ("r3", "p2"), ("r4", "p3"), ("r4", "p4")],
    [("Science", "r1"), ("Science", "r3"), ("Ethics", "r3")],
)

AWKWARD_TEXTS = (
    "'}) DETACH DELETE n //",
    '"; DROP TABLE researchers; --',
    "`$row` {x} \\u0027 \\",
    '{"a": [1]}',
    " 00123 ",
    "NULL",
    "two\r\nlines\x00",
    "Università จุฬา",
)


def filled(record_type):
    """A record with a value in every column that its type declares."""
    samples = {int: 2, float: 2.5, bool: True}
    return record_type(
        *(
            column.choices[-1] if column.choices else samples.get(column.kind, column.name)
            for column in columns_of(record_type)
        )
    )


def chain(size, score=1.0):
    """`size` researchers in a row, each sharing a publication with the next."""
    return dataset(
        [Researcher(f"r{i}", department=f"Department {i % 3}") for i in range(size)],
        [Publication(f"p{i}", score) for i in range(size)],
        [(f"r{i}", f"p{j}") for i in range(size) for j in (i, i + 1) if j < size],
        [("Committee", f"r{i}") for i in range(0, size, 2)],
    )


def version(number):
    """One of a series of datasets, each of which adds, changes and removes much of the last."""
    return chain(60 + 40 * (number % 2), score=float(number))


def without(data, *ids):
    return dataset(
        [record for record in data.researchers.values() if record.id not in ids],
        [record for record in data.publications.values() if record.id not in ids],
        [link for link in data.authorships if not set(link) & set(ids)],
        [seat for seat in data.seats if seat.researcher_id not in ids],
    )


def with_records(data, *records):
    added = {kind: {} for kind in (Researcher, Publication)}
    for record in records:
        added[type(record)][record.id] = record
    return replace(
        data,
        researchers={**data.researchers, **added[Researcher]},
        publications={**data.publications, **added[Publication]},
    )


def load(store, data):
    return update(store, lambda _: data)


def run(number, data=UNIVERSITY, **changes):
    started = datetime(2025, 1, 1, tzinfo=UTC) + timedelta(days=number)
    finished = Run(
        id=f"{number:04}-abcdef01",
        number=number,
        started=started,
        finished=started + timedelta(seconds=1.5),
        outcome="finished",
        input_fingerprint=fingerprint(data),
        settings={"epsilon": 0.01, "time_limit": None, "rules": {"classes": [1, 0.7]}},
        version="1.0.0",
        total=float(number),
        accuracy_met=True,
        steps=(Step("input", 5, 5, 6, 3, 3),),
        work={"samples": 2**40},
        seconds={"solve": 0.25},
    )
    return replace(finished, **changes)


def failed_run(number):
    return run(number, outcome="failed", total=None, accuracy_met=False, error="out of memory")


def results(number, data=UNIVERSITY):
    """Every value is the run's number plus a third, so that a mixture of runs shows."""
    worth = number + 1 / 3
    value = Value(worth, worth - 0.2, worth + 0.2, worth - 0.1, worth + 0.1)
    person = ResearcherResult(value, "sampled", "r1", 2.0, 1.5, 0.25, 0.75)
    group = GroupResult(value, 2, 4.0, 3.0, 0.5, 1.25)
    authors = {product: author for author, product in sorted(data.authorships)}
    return Results(
        run(number, data),
        data,
        dict.fromkeys(data.researchers, person),
        {record.department or NO_DEPARTMENT: group for record in data.researchers.values()},
        {seat.committee: group for seat in data.seats},
        tuple(SelectedProduct(product, author, worth) for product, author in authors.items()),
        (SelectedProduct("p4", "r4", 0.1),),
    )


def publish(store, number, data=UNIVERSITY, keep_runs=10):
    store.publish(results(number, data), {"piece": bytes([number % 256])}, keep_runs)
