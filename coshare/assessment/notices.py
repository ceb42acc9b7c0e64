"""What to tell a user about a store's data before a selection or a run is made from it."""

from coshare.assessment.scoring import edited_scores
from coshare.causes import Joined
from coshare.errors import RefusalError
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Store
from coshare.messages import Message


def notices_on(store: Store, dataset: Dataset) -> list[str]:
    """Notices of what the store left unread, of scores set in Cypher, and of undecided matches.

    `dataset` is the store's snapshot. Raises `RefusalError` if no authorship could be read, since a
    total of 0 would mislead.
    """
    notices = store.notices()
    if notices and not dataset.authorships:
        raise RefusalError.coded("assessment.no_authorship", notices=Joined(" ", notices))
    if edited := edited_scores(dataset):
        notices.append(Message("assessment.edited_scores", ids=edited))
    if undecided := sum(match.status == "proposed" for match in dataset.office.matches):
        notices.append(Message("assessment.undecided_matches", count=undecided))
    return notices
