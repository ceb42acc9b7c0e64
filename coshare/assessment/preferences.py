"""Which of their products researchers want filed."""

from coshare.graph_store.model import Dataset, merged_ids
from coshare.graph_store.office import Preference


def preferences_in(dataset: Dataset) -> frozenset[Preference]:
    """Each person's own ranking, or else the preferences that were delivered for them."""
    office = dataset.office
    if not office.rankings:
        return office.preferences
    merged = merged_ids(dataset.publications.values())
    ranked = {ranking.researcher_id for ranking in office.rankings}
    found = {it for it in office.preferences if it.researcher_id not in ranked}
    for ranking in office.rankings:
        name = ranking.researcher_id
        ids = (key if key in dataset.publications else merged.get(key) for key in ranking.ids)
        own = (key for key in dict.fromkeys(ids) if key and (name, key) in dataset.authorships)
        found.update(Preference(name, key, place) for place, key in enumerate(own, 1))
    return frozenset(found)
