"""What to tell a user about a graph that others have loaded or edited, before it is used."""

from coshare.assessment.profile import edited_scores
from coshare.errors import RefusalError
from coshare.graph_store.model import Dataset
from coshare.graph_store.protocol import Store
from coshare.text import listed


def notices_on(store: Store, dataset: Dataset) -> list[str]:
    """What the store left unread, and the scores that will not last. `dataset` is its snapshot.

    Raises `RefusalError` if no authorship could be read, since a total of 0 would mislead.
    """
    notices = store.notices()
    if notices and not dataset.authorships:
        raise RefusalError(" ".join(["There is no authorship to divide.", *notices]))
    if edited := edited_scores(dataset):
        notices.append(
            f"The score of {listed(edited)} differs from its class or the office's grade. A run "
            "uses the score, but a selection and the next import go by the class or grade. To keep "
            "the score, remove `merit_class` in Cypher, or give it with `coshare decide grade`."
        )
    return notices
