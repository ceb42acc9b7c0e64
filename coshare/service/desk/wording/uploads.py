"""An import's problems, notes and records, as sentences."""

from collections.abc import Iterable, Sequence
from dataclasses import fields

from coshare.graph_store.model import Dataset, Publication, Researcher
from coshare.ingest.columns import COLUMNS
from coshare.ingest.problems import Note, Problem
from coshare.ingest.wording import label
from coshare.service.desk.wording.phrases import Phrases

_OF_A_GUESS = ("score", "chances", "grade_source", "grade_std")
"""The columns that a preview shows as one score where a grade is a guess."""


class UploadWording(Phrases):
    def holdings(self, dataset: Dataset) -> str:
        """The sentence on how many people, publications and authorships are stored."""
        plain, dataset = self._language.plain, dataset.staff_only()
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
        """A note of an import, in the desk's own words where the usual ones name a command."""
        usual = note.worded(self._language.code)
        return self._text(f"import_note.{note.code}", default=usual, **note.fields)

    def warnings(self, notes: Sequence[Note]) -> tuple[str, ...]:
        return tuple(self.import_note(note) for note in worth_telling(notes) if note.warning)

    def edits(self, records: Iterable[Researcher | Publication]) -> list[str]:
        """For each record that a reader would see as changed, its columns' old and new values.

        Grades come first. A guess shows few digits, and none once the product has its award.
        """
        dataset, code, said = self._campaign.dataset, self._language.code, []
        for new in records:
            is_person = isinstance(new, Researcher)
            old = dataset.researchers[new.id] if is_person else dataset.publications[new.id]
            values = ((it.name, getattr(old, it.name), getattr(new, it.name)) for it in fields(new))
            shown: dict[str, tuple[str, ...]] = {
                name: (self._value(was), self._value(now))
                for name, was, now in values
                if was != now
            }
            products = [it for it in (old, new) if isinstance(it, Publication)]
            if any(it.chances for it in products):
                shown = {name: it for name, it in shown.items() if name not in _OF_A_GUESS}
                if len(set(scores := tuple(map(self.score, products)))) > 1:
                    shown = {"score": scores} | shown
            cells = ", ".join(
                f"{label('columns', name, code)} {' → '.join(it)}"
                for name, it in shown.items()
                if name in COLUMNS
            )
            name = self._campaign.name_of(new.id) if is_person else self._title(new.id)
            if shown:
                said.append(("score" not in shown, ": ".join(filter(None, (name, cells)))))
        return [line for _, line in sorted(said)]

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
