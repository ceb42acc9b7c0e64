"""Institutions small enough to check by hand."""

from dataclasses import replace

from coshare.assessment.division import solve
from coshare.assessment.rules import load_rules
from coshare.assessment.settings import Settings
from coshare.graph_store.model import Authorship, Dataset, Publication, Researcher, Seat
from coshare.reports.options import ReportOptions
from coshare.reports.site import group_page

HOSTILE = """../<script>alert("x")</script> & 'co' {{ 7*7 }} $\\frac$"""


def institution(researchers, papers, committees=None):
    """`papers` gives each id a score and a string of authors, `committees` a string of members."""
    return Dataset(
        {person.id: person for person in researchers},
        {key: Publication(key, score, f"Title of {key}") for key, (score, _) in papers.items()},
        frozenset(Authorship(who, key) for key, (_, ids) in papers.items() for who in ids.split()),
        frozenset(
            Seat(name, who) for name, ids in (committees or {}).items() for who in ids.split()
        ),
    )


def college():
    """The paper's second example, worth 14.5, 14.5 and 16, and a colleague who wrote nothing."""
    return institution(
        [
            Researcher("r1", "Researcher 1", "Physics", "FIS/01", new_hire=True),
            Researcher("r2", "Researcher 2", "Law", "IUS/01"),
            Researcher("r3", "Researcher 3"),
            Researcher("r4", "Researcher 4", "Law", "IUS/01", new_hire=True),
        ],
        {
            "p1": (7, "r1"),
            "p2": (8, "r1 r2 r3"),
            "p3": (7, "r1 r2"),
            "p4": (7, "r2"),
            "p5": (1, "r3"),
            "p6": (8, "r3"),
            "p7": (8, "r3"),
        },
        {"Optics": "r1 r2", "Contracts": "r2 r4"},
    )


def pooled_department():
    """Two people owe five products, and the one who writes may file only four of six."""
    return institution(
        [Researcher("writer", department="Maths"), Researcher("idle", department="Maths")],
        {f"p{number}": (1, "writer") for number in range(6)},
    )


def hostile_college():
    """Every text that a user can supply is markup, a template and a path."""
    people = [Researcher(f"{HOSTILE}{n}", HOSTILE, HOSTILE, HOSTILE, new_hire=True) for n in "12"]
    paper = Publication(HOSTILE, 1, HOSTILE)
    return Dataset(
        {person.id: person for person in people},
        {HOSTILE: paper},
        frozenset(Authorship(person.id, HOSTILE) for person in people),
        frozenset(Seat(HOSTILE, person.id) for person in people),
    )


def rivals():
    """Arts and Botany share a paper worth 1. Whoever does not file it files one worth 0.4."""
    return institution(
        [
            Researcher("a", "Ann", "Arts", "ART/01", quota=1),
            Researcher("b", "Bo", "Botany", "BIO/01", quota=1),
            Researcher("c", "Cy", "Canon", "LAW/01", quota=1, area="Law"),
        ],
        {"both": (1, "a b"), "pa": (0.4, "a"), "pb": (0.4, "b"), "pc": (0.7, "c")},
    )


def with_office(dataset, **tables):
    frozen = {name: frozenset(rows) for name, rows in tables.items()}
    return replace(dataset, office=replace(dataset.office, **frozen))


def edited(dataset, publication_id, **changes):
    changed = replace(dataset.publications[publication_id], **changes)
    return replace(dataset, publications={**dataset.publications, publication_id: changed})


def department_page(results, name, options=None, *, values=True):
    return group_page(results, "departments", name, options or ReportOptions(), values=values)


def settings(rules="vqr-2011-2014", **others):
    return Settings(load_rules(rules), **others)


def solved(dataset, rules="vqr-2011-2014", **others):
    return solve(dataset, settings(rules, **others)).results
