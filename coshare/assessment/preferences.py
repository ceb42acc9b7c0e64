"""Which of their products researchers want filed."""

from dataclasses import replace

from coshare.graph_store.model import Dataset, merged_ids
from coshare.graph_store.office import Preference


def preferences_in(dataset: Dataset) -> frozenset[Preference]:
    """Each person's own ranking, or else the preferences that were delivered for them.

    A ranking follows merged records, and closes up where a product is no longer theirs.
    One that names no product says that they are content, and leaves what was delivered.
    """
    office = dataset.office
    rankings = {it.researcher_id: ids for it in office.rankings if (ids := it.ids)}
    if not rankings:
        return office.preferences
    merged = merged_ids(dataset.publications.values())
    found = {it for it in office.preferences if it.researcher_id not in rankings}
    for name, ranked in rankings.items():
        keys = (key if key in dataset.publications else merged.get(key) for key in ranked)
        own = (key for key in dict.fromkeys(keys) if key and (name, key) in dataset.authorships)
        found.update(Preference(name, key, place) for place, key in enumerate(own, 1))
    return frozenset(found)


def places_of(dataset: Dataset, researcher_id: str) -> dict[str, int]:
    """The place of each product among one person's `preferences_in`, the first choice first."""
    ranking = frozenset(it for it in dataset.office.rankings if it.researcher_id == researcher_id)
    dataset = replace(dataset, office=replace(dataset.office, rankings=ranking))
    own = (
        (it.preference, it.publication_id)
        for it in preferences_in(dataset)
        if it.researcher_id == researcher_id
        if (researcher_id, it.publication_id) in dataset.authorships
    )
    return {key: place for place, key in sorted(own)}
