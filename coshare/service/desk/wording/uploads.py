"""An import's problems, notes and records, as sentences."""

from collections.abc import Iterable, Sequence
from dataclasses import fields

from coshare.graph_store.model import Dataset, Publication, Researcher
from coshare.ingest.columns import COLUMNS
from coshare.ingest.problems import Note, Problem
from coshare.ingest.wording import label
from coshare.service.desk.wording.phrases import Phrases

_MOST_EDITS = 10


class UploadWording(Phrases):
    def holdings(self, dataset: Dataset) -> str:
        plain = self._language.plain
        return self._text(
            "upload.holdings",
            researchers=plain(len(dataset.researchers)),
            publications=plain(len(dataset.publications)),
            authorships=plain(len(dataset.authorships)),
        )

    def problem(self, problem: Problem) -> str:
        """A problem of an upload. Where its remedy names a flag, the desk has one of its own."""
        code = self._language.code
        fault, remedy = problem.parts(code)
        remedy = self._text(f"remedy.{problem.code}", default=remedy)
        return f"{problem.place.worded(code)}: {fault}. {remedy}."

    def import_note(self, note: Note) -> str:
        usual = note.worded(self._language.code)
        return self._text(f"import_note.{note.code}", default=usual, **note.fields)

    def warnings(self, notes: Sequence[Note]) -> tuple[str, ...]:
        return tuple(self.import_note(note) for note in worth_telling(notes) if note.warning)

    def edits(self, records: Iterable[Researcher | Publication]) -> list[str]:
        """For the first few changed records, each column's old and new value. Grades come first."""
        dataset, code, said = self._campaign.dataset, self._language.code, []
        for new in records:
            is_person = isinstance(new, Researcher)
            old = dataset.researchers[new.id] if is_person else dataset.publications[new.id]
            values = ((it.name, getattr(old, it.name), getattr(new, it.name)) for it in fields(new))
            cells = {
                name: f"{label('columns', name, code)} {self._value(was)} → {self._value(now)}"
                for name, was, now in values
                if was != now and name in COLUMNS
            }
            if isinstance(new, Publication) and (
                new.chances or dataset.publications[new.id].chances
            ):
                cells |= self._guess_edit(dataset.publications[new.id], new)
            name = self._campaign.name_of(new.id) if is_person else self._title(new.id)
            said.append(
                ("score" not in cells, ": ".join(filter(None, (name, ", ".join(cells.values())))))
            )
        return [line for _, line in sorted(said)[:_MOST_EDITS]]

    def _guess_edit(self, old: Publication, new: Publication) -> dict[str, str]:
        """The change of a score that is or was a guess, in the few digits that a guess has."""
        if (old.score, old.chances) == (new.score, new.chances):
            return {}
        column = label("columns", "score", self._language.code)
        return {"score": f"{column} {self.score(old)} → {self.score(new)}"}

    def records(self, records: Iterable[Researcher | Publication]) -> str:
        """The first few of these people or publications, by name or DOI."""
        return self._listed(
            records,
            lambda one: one.name or one.id if isinstance(one, Researcher) else one.doi or one.id,
        )


def worth_telling(notes: Sequence[Note]) -> list[Note]:
    """An import's notes, less those on waiting matches, which the desk counts and lists itself.

    While some wait, it is no news either that some staff have no publication.
    """
    known = {"names_proposed", "names_doubtful"}
    if any(note.code in known for note in notes):
        known.add("staff_unmatched")
    return [note for note in notes if note.code not in known]
