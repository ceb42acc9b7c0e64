"""The authorship graph, indexed for browsing and search."""

from collections import defaultdict
from functools import cached_property

from coshare.errors import InputError
from coshare.graph_store.model import Dataset, Publication, Researcher
from coshare.ingest.wording import named
from coshare.service.desk.paging import WordSearch, searchable

NO_DEPARTMENT = ""


class GraphIndex:
    """Looks up people and publications. People come by name, and publications the best first."""

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset

    @cached_property
    def members(self) -> dict[str, list[Researcher]]:
        """The staff of each department, with the departments in alphabetical order."""
        members = defaultdict(list)
        for person in (person for _, person in self._people if not person.external):
            members[person.department or NO_DEPARTMENT].append(person)
        names = sorted(members, key=lambda name: (name == NO_DEPARTMENT, searchable(name)))
        return {name: members[name] for name in names}

    @cached_property
    def committees(self) -> dict[str, list[Researcher]]:
        """The members of each PhD committee, with the committees in alphabetical order."""
        members = defaultdict(list)
        for name, key in self._dataset.seats:
            members[name].append(self._dataset.researchers[key])
        return {
            name: sorted(members[name], key=_by_name) for name in sorted(members, key=searchable)
        }

    @cached_property
    def namesakes(self) -> set[str]:
        """The ids of the people whose name somebody else bears too."""
        by_name = defaultdict(list)
        for person in self._dataset.researchers.values():
            by_name[frozenset(searchable(person.name or person.id).split())].append(person.id)
        return {key for ids in by_name.values() if len(ids) > 1 for key in ids}

    def publications_of(self, researcher_id: str) -> list[Publication]:
        found = (self._dataset.publications[key] for key in self.written.get(researcher_id, ()))
        return sorted(found, key=_best_first)

    def authors_of(self, publication_id: str) -> list[Researcher]:
        """A publication's authors on the staff. An external member has no slot to file it in."""
        found = (self._dataset.researchers[key] for key in self._authors.get(publication_id, ()))
        return sorted(found, key=_by_name)

    def find_people(self, query: str, *, external: bool = False) -> list[Researcher]:
        """The staff whom a search finds, and with `external` the external members too."""
        search = WordSearch(query)
        found = (person for text, person in self._people if search.finds(text))
        return [person for person in found if external or not person.external]

    def people_meant(self, typed: str) -> list[Researcher]:
        """The people whom a typed id or name may mean.

        An id comes first, then a whole name with its words in any order, then whoever a search
        finds.
        """
        if person := self._dataset.researchers.get(typed.strip()):
            return [person]
        found, words = self.find_people(typed, external=True), sorted(searchable(typed).split())
        return [it for it in found if sorted(searchable(it.name).split()) == words] or found

    def person_meant(self, typed: str) -> str:
        """The id of the one person whom a form names. Raises `InputError` for none or several."""
        people = self.people_meant(typed)
        if len(people) == 1:
            return people[0].id
        code = "desk.correct.several" if people else "desk.correct.nobody"
        raise InputError.coded(code, person=typed.strip(), people=list(map(named, people)))

    def people_listed(self, typed: str) -> list[str]:
        """The id of the `person_meant` by each of some names, which semicolons separate."""
        return [self.person_meant(name) for name in typed.split(";") if name.strip()]

    def find_publications(self, query: str) -> list[Publication]:
        search = WordSearch(query)
        found = (item for text, item in self._publications if search.finds(text))
        return sorted(found, key=_best_first)

    @cached_property
    def written(self) -> dict[str, list[str]]:
        """The ids of the publications of each researcher who has any."""
        written = defaultdict(list)
        for researcher_id, publication_id in self._dataset.authorships:
            written[researcher_id].append(publication_id)
        return dict(written)

    @cached_property
    def _authors(self) -> dict[str, list[str]]:
        authors = defaultdict(list)
        for researcher_id, publication_id in self._dataset.staff_only().authorships:
            authors[publication_id].append(researcher_id)
        return dict(authors)

    @cached_property
    def _people(self) -> list[tuple[str, Researcher]]:
        people = sorted(self._dataset.researchers.values(), key=_by_name)
        return [(searchable(one.name, one.id, one.department, one.sector), one) for one in people]

    @cached_property
    def _publications(self) -> list[tuple[str, Publication]]:
        items = self._dataset.publications.values()
        return [(searchable(it.title, it.id, it.other_ids, it.doi, it.year), it) for it in items]


def _by_name(person: Researcher) -> tuple[str, str]:
    return searchable(person.name or person.id), person.id


def _best_first(item: Publication) -> tuple[float, str]:
    return -item.score, item.id
