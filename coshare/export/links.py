"""Share links as CSV."""

from collections.abc import Iterable

from coshare.assessment.sharing import NewLink, links_of
from coshare.export.cells import csv_text
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Office


def new_links_csv(made: Iterable[NewLink], dataset: Dataset, service_url: str) -> str:
    """New links as CSV, with their secret addresses and the names that a mail merge needs."""
    rows: list[tuple[str | None, ...]] = [("id", "kind", "subject", "name", "link")]
    for new in made:
        link = new.link
        name = dataset.researchers[link.subject].name if link.kind == "researcher" else link.subject
        rows.append((link.id, link.kind, link.subject, name, new.address(service_url)))
    return csv_text(rows)


def links_csv(office: Office) -> str:
    """Every link that was ever made. None can be opened from this list."""
    columns = "id", "kind", "subject", "with_values", "created", "revoked"
    rows = [[getattr(link, column) for column in columns] for link in links_of(office)]
    return csv_text([columns, *rows])
