"""Follow a running round. That reads the selection and the open matches, and changes nothing."""

from datetime import date

from coshare.assessment.monitoring.calendar import Calendar
from coshare.assessment.monitoring.progress import progress
from coshare.assessment.monitoring.records import AwaitedAuthorship, Progress
from coshare.assessment.selection.choice import Choice
from coshare.errors import InputError
from coshare.graph_store.model import Dataset, merged_ids
from coshare.ingest.basis import credited
from coshare.ingest.derivation.graph import known_publications


def monitor(selection: Choice, today: date, until: str | None = None) -> Progress:
    """How far the round has come, if the data is complete up to the day `until`, or else today.

    Raises `InputError` without any staff, and for a day that is no date or is still to come.
    """
    calendar = Calendar.typed(selection.rules.years, today, until)
    if not selection.assessment.researchers:
        raise InputError.coded("monitor.no_staff")
    return progress(selection, calendar, _awaited_authorships(selection.dataset))


def _awaited_authorships(dataset: Dataset) -> list[AwaitedAuthorship]:
    """The authorships that wait for a verdict on a name, or after it for the product's grade."""
    authors = [
        it for it in dataset.office.matches if it.kind == "author" and it.status != "rejected"
    ]
    known = known_publications(dataset) if authors else {}
    merged, found = merged_ids(dataset.publications.values()), {}
    # Where two spellings of a name bring one product, the settled one comes last and stands.
    for match in sorted(authors, key=lambda it: it.status != "proposed"):
        for key in known.keys() & {merged.get(it, it) for it in credited(match)}:
            link = match.candidate, key
            if match.status != "proposed" and key not in dataset.publications:
                found[link] = AwaitedAuthorship(match.candidate, known[key], "ungraded")
            elif match.status == "proposed" and link not in dataset.authorships:
                found[link] = AwaitedAuthorship(match.candidate, known[key], "unmatched")
    return [found[link] for link in sorted(found) if link[0] in dataset.researchers]
