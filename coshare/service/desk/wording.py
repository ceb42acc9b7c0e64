"""Records as sentences in the reader's language. They are plain text, which templates escape."""

import json
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import datetime
from itertools import starmap
from typing import Any, get_args
from zoneinfo import ZoneInfo

from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.comparison import Comparison, Move
from coshare.assessment.selection.wording import remark_code, remark_fields
from coshare.campaign.log import detail_of
from coshare.campaign.selection import Outcome
from coshare.campaign.wording import as_typed, author, kind_of
from coshare.graph_store.model import Dataset, Publication, Researcher
from coshare.graph_store.office import EXISTS, Correction, Decision, LogEntry
from coshare.graph_store.selection import Conflict, Remark, SelectedProduct
from coshare.graph_store.sharing import Link
from coshare.ingest.problems import Note, Problem
from coshare.ingest.wording import label
from coshare.messages import worded
from coshare.reports.language import Language
from coshare.service.desk.campaign import CampaignView
from coshare.service.desk.runs import RunStatus

_MOST_LISTED = 3
_LONGEST_TITLE = 90


class Wording:
    """Words the records of one campaign in one language."""

    def __init__(self, language: Language, campaign: CampaignView, zone: str | None) -> None:
        self._language = language
        self._campaign = campaign
        self._zone = ZoneInfo(zone) if zone else None

    def points(self, number: float) -> str:
        return self._language.plain(round(number, 3))

    def score(self, publication: Publication) -> str:
        if publication.unscored:
            return self._language.text("value.unscored")
        return ("≈\u00a0" if publication.score_estimated else "") + self.points(publication.score)

    def moment(self, when: datetime | str) -> str:
        """A date and time in the service's time zone. A string is read as ISO 8601."""
        local = datetime.fromisoformat(str(when)).astimezone(self._zone)
        month = self._language.text("format.months").split()[local.month - 1][:3]
        return f"{local.day} {month} {local.year}, {local:%H:%M}"

    def duration(self, seconds: float) -> str:
        """A length of time, rounded as coarsely as a forecast deserves."""
        if seconds < 55:
            return self._text("time.seconds", count=5 * math.ceil(max(seconds, 1) / 5))
        if seconds < 90 * 60:
            return self._text("time.minutes", count=round(seconds / 60))
        return self._text("time.hours", count=round(seconds / 3600))

    def time_left(self, seconds: float) -> str:
        return self._text("divide.left", time=self.duration(seconds))

    def stage(self, stage: str | None) -> str:
        """What a run is doing. The desk tells all the solver's stages as one."""
        code = getattr(stage, "code", "stage.other")
        return self._text(code, default=self._text("stage.other"))

    def rules(self, rules: Rules) -> str:
        """What a rule set asks for, in one line."""
        plain, pool = self._language.plain, rules.pool
        if pool is None:
            asked = self._text("rules_summary.own", products=plain(rules.products))
        else:
            asked = self._text(
                "rules_summary.per_fte" if pool.per_fte else "rules_summary.per_head",
                products=plain(rules.products),
                minimum=pool.minimum,
                maximum=pool.maximum,
            )
        return f"{asked} ({rules.years[0]}–{rules.years[1]})" if rules.years else asked

    def accuracy(self, status: RunStatus) -> str:
        """A run's accuracy, with the desk's name for it if it has one."""
        code = "run.within" if status.run.accuracy_met else "run.not_within"
        within = self._text(code, points=self._language.plain(status.tolerance))
        return (
            f"{self._text(f'divide.choice.{status.accuracy}')}, {within}"
            if status.accuracy
            else within
        )

    def run(self, status: RunStatus) -> str:
        """A run's number, time and accuracy, and whether it is out of date."""
        run, stale = status.run, [self._text("run.out_of_date")] * status.is_stale
        name = self._text("word.run", number=run.number)
        return " · ".join([name, self.moment(run.finished), self.accuracy(status), *stale])

    def caveats(self, status: RunStatus, *, for_office: bool = True) -> Iterator[str]:
        """Whether a run is out of date, and for the office how it stands to the other runs."""
        if status.is_stale:
            yield self._text("run.stale", number=status.run.number)
        if for_office and status.newer:
            yield self._text("run.newer", number=status.newer.number)
        if for_office and status.shown_instead:
            yield self._text("run.not_shown", number=status.shown_instead.number)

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

    def holder(self, link: Link) -> str:
        return self._campaign.name_of(link.subject) if link.kind == "researcher" else link.subject

    def holders(self, links: Iterable[Link], most: int = _MOST_LISTED) -> str:
        return self._listed(map(self.holder, links), self._quoted, most)

    def decision(self, decision: Decision) -> str:
        return self._about(decision.decision, decision.publication_id, decision.researcher_id)

    def conflict(self, conflict: Conflict) -> Iterator[str]:
        """Why some decisions cannot all hold, and then each of them."""
        yield self._language.text(f"conflict.{conflict.code}")
        yield from (f"• {self.decision(item)}" for item in conflict.decisions[:10])

    def fault(self, fault: Remark | Conflict) -> str:
        """What is wrong with a department's choice."""
        return self.remark(fault) if isinstance(fault, Remark) else " ".join(self.conflict(fault))

    def remark(self, remark: Remark) -> str:
        """A note on the selection, or a rule that the filed table breaks."""
        products = self._listed(remark.publications, self._title)
        people = self._listed(remark.researchers, self._campaign.name_of)
        return self._language.text(remark_code(remark), **remark_fields(remark, products, people))

    def records(self, records: Iterable[Researcher | Publication]) -> str:
        """The first few of these people or publications, by name or DOI."""
        return self._listed(
            records,
            lambda one: one.name or one.id if isinstance(one, Researcher) else one.doi or one.id,
        )

    def effects(self, change: Comparison, most: int = _MOST_LISTED) -> tuple[str, ...]:
        """What a change does to the total, and which products come, go or change names."""
        before, after = change.before.submitted_total, change.after.submitted_total
        kind = "same" if change.cost == 0 else "lost" if change.cost > 0 else "gained"
        figures = {"before": before, "after": after, "change": abs(change.cost)}
        total = self._text(f"effect.{kind}", **{k: self.points(v) for k, v in figures.items()})
        moves = change.moves()
        return total, *(
            self._text(f"effect.{move}", products=self.filings(moves[move], most))
            for move in get_args(Move)
            if move in moves
        )

    def displaced(self, outcome: Outcome) -> Iterator[str]:
        """The decisions that an edit has taken the place of, and who had made them."""
        for decision, entry in outcome.displaced:
            origin = {"name": self.author(entry), "number": entry.number} if entry else {}
            code = "effect.displaced_by" if entry else "effect.displaced"
            yield self._text(code, decision=self.decision(decision), **origin)

    def correction(self, row: Correction) -> str:
        """A standing correction of a person, a product or an authorship."""
        person, product, value = row.researcher_id, row.publication_id, json.loads(row.value)
        if person and product:
            code = "entry.add_authorship" if value else "entry.remove_authorship"
            return self._text(
                code, product=self._title(product), person=self._campaign.name_of(person)
            )
        return (
            self._text("correct.added") if row.column == EXISTS else self._cell(row.column, value)
        )

    def filings(self, rows: Iterable[SelectedProduct], most: int = _MOST_LISTED) -> str:
        return self._listed(rows, self._filing, most)

    def particulars(self, entry: LogEntry) -> list[str]:
        """The grade that an entry replaced, and what it cost."""
        detail, said = detail_of(entry), []
        if (was := detail.get("was")) is not None:
            said.append(self._text("log.was", grade=self._grade(was)))
        if (cost := detail.get("cost")) is not None:
            kind = "same" if cost == 0 else "lost" if cost > 0 else "gained"
            said.append(self._text(f"log.{kind}", points=self.points(abs(cost))))
        return said

    def entry(self, entry: LogEntry) -> str:
        """What an entry of the log records. An action that has no sentence goes by its name."""
        detail, action = detail_of(entry), entry.action
        if action in ("pin", "exclude", "ineligible", "eligible", "lift"):
            return self._about(action, entry.publication_id or "", entry.researcher_id)
        action = kind_of(entry, detail)
        return self._text(f"entry.{action}", default=action, **self._fields(entry, detail))

    def author(self, entry: LogEntry) -> str:
        return worded(author(entry.by), self._language.code)

    def _fields(self, entry: LogEntry, detail: dict[str, Any]) -> dict[str, object]:
        name_of = self._campaign.name_of
        holders = [*detail.get("department", ()), *detail.get("committee", ())]
        holders += map(name_of, detail.get("researcher", ()))
        rules, product = detail.get("rules", ""), self._title(entry.publication_id or "")
        named = [product] if entry.publication_id else []
        named += [name_of(entry.researcher_id)] if entry.researcher_id else []
        record = detail.get("subject") if detail.get("kind") == "duplicate" else None
        candidate = entry.researcher_id or entry.publication_id
        return {
            "product": product,
            "person": name_of(entry.researcher_id or ""),
            "others": self._listed(detail.get("publications", ()), self._title),
            "number": entry.undoes,
            "grade": self._grade(detail.get("grade")),
            "years": detail.get("years"),
            "files": self._listed(detail.get("files", ()), str),
            "holders": self._listed(holders, self._quoted),
            "institution": detail.get("institution") or "–",
            "rules": self._text(f"rules.{rules}", default=rules),
            "tolerance": self._language.plain(detail.get("tolerance", 0)),
            "cells": ", ".join(starmap(self._cell, detail.get("values", {}).items())),
            "subjects": self._listed(named, str),
            "count": detail.get("count", 0),
            "run": str(detail.get("run")).partition("-")[0].lstrip("0"),
            "subject": self._matched(detail.get("subject_label"), record),
            "candidate": self._matched(detail.get("candidate_label"), candidate),
        }

    def _grade(self, grade: object) -> object:
        return self.points(grade) if isinstance(grade, int | float) else grade

    def _matched(self, name: str | None, key: str | None) -> str:
        """One side of a match, with its id, as namesakes and duplicates read the same."""
        return self._quoted(name or "") + (f" ({key})" if key and key != name else "")

    def _cell(self, column: str, value: object) -> str:
        """A corrected value, under its column's name in the reader's language."""
        code = self._language.code
        return f"{label('columns', column, code)} = {worded(as_typed(value), code) or '–'}"

    def _about(self, action: str, publication_id: str, researcher_id: str | None) -> str:
        return self._text(
            f"entry.{action}_for" if researcher_id else f"entry.{action}",
            product=self._title(publication_id),
            person=self._campaign.name_of(researcher_id or ""),
        )

    def _filing(self, row: SelectedProduct) -> str:
        return f"{self._title(row.publication_id)} ({self._campaign.name_of(row.researcher_id)})"

    def _title(self, publication_id: str) -> str:
        title = self._campaign.title_of(publication_id)
        short = title if len(title) <= _LONGEST_TITLE else f"{title[:_LONGEST_TITLE].rstrip()}…"
        return self._quoted(short)

    def _quoted(self, text: str) -> str:
        return self._text("word.quoted", text=text)

    def _listed(
        self, items: Iterable[Any], name: Callable[[Any], str], most: int = _MOST_LISTED
    ) -> str:
        whole: Sequence[Any] = list(items)
        shown = ", ".join(map(name, whole[:most]))
        more = len(whole) - most
        return self._text("word.and_more", list=shown, count=more) if more > 0 else shown

    def _text(self, key: str, /, **values: Any) -> str:
        return self._language.text(f"desk.{key}", **values)


def worth_telling(notes: Sequence[Note]) -> list[Note]:
    """An import's notes, less those on waiting matches, which the desk counts and lists itself.

    While some wait, it is no news either that some staff have no publication.
    """
    known = {"names_proposed", "names_doubtful"}
    if any(note.code in known for note in notes):
        known.add("staff_unmatched")
    return [note for note in notes if note.code not in known]
