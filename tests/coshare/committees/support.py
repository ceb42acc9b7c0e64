"""Committees that can be checked by hand."""

from coshare.assessment.committees.requirements import from_record, with_requirements
from coshare.graph_store.model import Dataset, Researcher, Seat
from coshare.graph_store.office import Coordinator, Indicator, Office


def board(roles, /, *, others=(), figures=None, sector=None, **requirements):
    """The committee "Board" of M0, M1 and so on, with these roles. M0 coordinates it.

    `figures` are indicators by person. Without `requirements` it has the usual ones.
    """
    members = [Researcher(f"M{at}", None, "Art", sector, role=it) for at, it in enumerate(roles)]
    indicators = frozenset(
        Indicator(name, value, researcher_id=key)
        for key, values in (figures or {}).items()
        for name, value in values.items()
    )
    office = Office(indicators=indicators, coordinators=frozenset([Coordinator("Board", "M0")]))
    return Dataset(
        {person.id: person for person in (*members, *others)},
        seats=frozenset(Seat("Board", person.id) for person in members),
        office=with_requirements(office, from_record(requirements)) if requirements else office,
    )


def statuses(check):
    return {it.requirement: it.status for it in check.findings}


def university():
    """As files: eleven of the staff and a guest on "Optics", two on "Logic", and two unseated."""
    people = [f"R{at:02}" for at in range(1, 16)]
    roles = ["PO", *["PA"] * 4, *["RTDb"] * 6, "PA", "RU", "Professore Ordinario", "Docente"]
    return {
        "researchers": [
            ["id", "name", "department", "Ruolo"],
            *([key, f"Person {key}", "Physics", it] for key, it in zip(people, roles, strict=True)),
        ],
        "publications": [["id", "score"], *([f"P{key}", 0.7] for key in people)],
        "authorships": [["researcher_id", "publication_id"], *([it, f"P{it}"] for it in people)],
        "committees": [
            ["Collegio", "Matricola", "Nominativo", "Qualifica", "Esterno", "Coordinatore"],
            *(["Optics", key, None, None, None, "sì" * (key == "R01")] for key in people[:11]),
            ["Optics", None, "Guest One", "Reader", "sì", None],
            ["Logic", "R12", None, None, None, "x"],
            ["Logic", "R13", None, None, None, None],
        ],
    }
