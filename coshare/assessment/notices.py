"""What to tell a user about a graph that others have loaded or edited, before it is used."""

from coshare.assessment.profile import edited_scores
from coshare.causes import Joined
from coshare.errors import RefusalError
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Store
from coshare.messages import Message


def notices_on(store: Store, dataset: Dataset) -> list[str]:
    """What the store left unread, and the scores that will not last. `dataset` is its snapshot.

    Raises `RefusalError` if no authorship could be read, since a total of 0 would mislead.
    """
    notices = store.notices()
    if notices and not dataset.authorships:
        raise RefusalError.coded("assessment.no_authorship", notices=Joined(" ", notices))
    if edited := edited_scores(dataset):
        notices.append(Message("assessment.edited_scores", ids=edited))
    return notices
