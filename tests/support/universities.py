"""Datasets for the tests above `analytics`."""

import csv

import numpy as np

from coshare.assessment.rules import load_rules
from coshare.assessment.settings import Settings
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher, Seat
from coshare.ingest.config import ReadOptions
from coshare.ingest.reading import read
from tests.support.environment import real_data

DEFAULT = Settings(load_rules("vqr-2011-2014"))


def university(papers, staff=(), seats=()):
    """From {"P1": (score, "AB")}, where each letter is an author. `staff` adds their details."""
    people = {author: Researcher(author) for _, authors in papers.values() for author in authors}
    return Dataset(
        people | {person.id: person for person in staff},
        {key: Publication(key, score) for key, (score, _) in papers.items()},
        frozenset(Authorship(a, key) for key, (_, authors) in papers.items() for a in authors),
        frozenset(Seat(*seat) for seat in seats),
    )


def as_dataset(instance, departments=("Art", "Law", None)):
    """An oracle's instance, with researchers A, B, ... dealt out over the departments."""
    ids = [chr(ord("A") + agent) for agent in range(len(instance.quota))]
    staff = [
        Researcher(key, department=departments[agent % len(departments)], quota=quota)
        for agent, (key, quota) in enumerate(zip(ids, instance.quota, strict=True))
    ]
    papers = {
        f"P{good:02}": (float(score), [ids[a] for a, g in instance.edges if g == good])
        for good, score in enumerate(instance.value)
    }
    return university(papers, staff)


def real_university(name):
    return read([real_data(name)], ReadOptions(DEFAULT.rules)).dataset()


def reference(name, ids, *columns):
    """Columns of a file of values that were computed elsewhere; NaN where it has no row."""
    with real_data(f"expected/{name}.csv").open() as file:
        rows = {row["id"]: row for row in csv.DictReader(file)}
    return np.array([[float(rows.get(key, {}).get(c, "nan")) for key in ids] for c in columns])


def figures(table, *names):
    """Arrays of the named parts of each `Value`, in the order of the keys."""
    return np.array([[getattr(table[key].value, name) for key in sorted(table)] for name in names])
