"""Share links as tables."""

from collections.abc import Iterable, Sequence

from coshare.assessment.sharing import NewLink, links_of
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Office


def new_links_table(
    made: Iterable[NewLink], dataset: Dataset, service_url: str
) -> list[Sequence[object]]:
    """A table of new links with their secret addresses, and the names for a mail merge."""
    rows: list[Sequence[object]] = [("id", "kind", "subject", "name", "link")]
    for new in made:
        link = new.link
        name = dataset.researchers[link.subject].name if link.kind == "researcher" else link.subject
        rows.append((link.id, link.kind, link.subject, name, new.address(service_url)))
    return rows


def links_table(office: Office) -> list[Sequence[object]]:
    """A table of every link that was ever made. It holds no secret, and so opens none."""
    columns = "id", "kind", "subject", "with_values", "created", "revoked"
    rows = [[getattr(link, column) for column in columns] for link in links_of(office)]
    return [columns, *rows]
