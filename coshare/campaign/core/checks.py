"""Checks of what a user has typed, shared by the actions. Each raises `InputError`."""

from coshare.assessment.grades.guesses import graded_by_office
from coshare.errors import InputError
from coshare.graph_store.model import Dataset, Researcher, merged_ids
from coshare.ingest.derivation.graph import known_publications
from coshare.ingest.review import ungraded
from coshare.text import printable


def single_line(typed: str | None) -> str:
    """Typed text with no control character, and with one space between its words."""
    return " ".join(printable(typed or "").split())


def require_researcher(dataset: Dataset, researcher_id: str) -> Researcher:
    """The researcher with this id, who may be an external member of a committee."""
    if (person := dataset.researchers.get(researcher_id)) is None:
        raise InputError.coded("campaign.no_researcher", id=researcher_id)
    return person


def member_of_staff(dataset: Dataset, researcher_id: str) -> Researcher:
    """The researcher with this id. An external member of a committee is refused."""
    if (person := require_researcher(dataset, researcher_id)).external:
        raise InputError.coded("committees.external.files_nothing", id=researcher_id)
    return person


def require_present(
    dataset: Dataset, publication_id: str, researcher_id: str | None = None
) -> None:
    """Refuse a product that the graph lacks, or an authorship if a researcher is named too."""
    if publication_id not in dataset.publications:
        raise absent_publication(dataset, publication_id)
    if (person := dataset.researchers.get(researcher_id or "")) and person.external:
        raise InputError.coded("committees.external.files_nothing", id=researcher_id)
    if researcher_id is not None and (researcher_id, publication_id) not in dataset.authorships:
        authors = staff_authors(dataset, publication_id)
        code = "campaign.not_an_author" if authors else "campaign.no_author"
        raise InputError.coded(code, researcher=researcher_id, id=publication_id, authors=authors)


def require_known(dataset: Dataset, researcher_id: str, publication_id: str) -> None:
    """Refuse an unknown person, and a product that is neither in the graph nor held outside it."""
    require_researcher(dataset, researcher_id)
    if publication_id not in known_publications(dataset):
        raise absent_publication(dataset, publication_id)


def require_gradable(dataset: Dataset, publication_id: str) -> None:
    """Refuse a product that is neither in the graph nor waits outside it for a score."""
    if publication_id in dataset.publications:
        return
    held = {it.id for it in dataset.office.held} - merged_ids(dataset.publications.values()).keys()
    waiting = {it.id for it in ungraded(dataset)} | held & graded_by_office(dataset.office)
    if publication_id not in waiting:
        raise absent_publication(dataset, publication_id)


def absent_publication(dataset: Dataset, key: str) -> InputError:
    """The error for an id that the graph lacks. It names any product that this was merged into."""
    if kept := merged_ids(dataset.publications.values()).get(key):
        return InputError.coded("campaign.merged_already", id=key, kept=kept)
    return InputError.coded("campaign.no_publication", id=key)


def staff_authors(dataset: Dataset, publication_id: str) -> list[str]:
    """The sorted ids of the members of staff who wrote a product."""
    return sorted(name for name, key in dataset.staff_only().authorships if key == publication_id)
