"""Entries of the log, and the decisions and corrections that they made, as sentences."""

import json
from itertools import starmap
from typing import Any

from coshare.assessment.grades.chances import by_name
from coshare.assessment.grades.scale import NOT_YET_GRADED
from coshare.campaign.core.log import detail_of
from coshare.campaign.core.wording import author, kind_of
from coshare.graph_store.office import EXISTS, Correction, Decision, LogEntry
from coshare.ingest.wording import label
from coshare.messages import worded
from coshare.service.desk.wording.phrases import direction
from coshare.service.desk.wording.rules import RulesWording


class LogWording(RulesWording):
    def entry(self, entry: LogEntry) -> str:
        """What an entry of the log records. An action that has no sentence goes by its name."""
        detail, action = detail_of(entry), entry.action
        if action in ("pin", "exclude", "ineligible", "eligible", "lift"):
            return self._about(action, entry.publication_id or "", entry.researcher_id)
        action = kind_of(entry, detail)
        return self._text(f"entry.{action}", default=action, **self._fields(entry, detail))

    def author(self, entry: LogEntry) -> str:
        return worded(author(entry.by), self._language.code)

    def particulars(self, entry: LogEntry) -> list[str]:
        """The grade or the values that an entry replaced, and what it cost."""
        detail, said = detail_of(entry), self.replaced(entry)
        if entry.action == "rules":
            changed = detail.get("values", {}).items()
            said += (self.amendment(key, detail["old"][key], new) for key, new in changed)
        elif old := detail.get("old"):
            said.append(self._text("log.old", cells=", ".join(starmap(self._cell, old.items()))))
        if (cost := detail.get("cost")) is not None:
            is_rough = "margin" in detail or (cost and self._campaign.grades.any_guess)
            code = f"log.{direction(cost)}{'_about' if is_rough else ''}"
            said.append(self._text(code, points=self.difference(abs(cost))))
        if detail.get("filed_only"):
            said.append(self._text("log.filed_only"))
        return said

    def replaced(self, entry: LogEntry) -> list[str]:
        """The grade or the review that an entry took the place of, if any."""
        was = detail_of(entry).get("was")
        return [] if was is None else [self._text("log.was", grade=self._grade(was))]

    def decision(self, decision: Decision) -> str:
        if decision.department:
            product, department = self._title(decision.publication_id), decision.department
            return self._text("entry.move", product=product, holders=self._quoted(department))
        return self._about(decision.decision, decision.publication_id, decision.researcher_id)

    def correction(self, row: Correction) -> str:
        """A standing correction of a person, a product or an authorship."""
        person, product, value = row.researcher_id, row.publication_id, json.loads(row.value)
        if person and product:
            code = "entry.add_authorship" if value else "entry.remove_authorship"
            return self._text(
                code, product=self._title(product), person=self._campaign.name_of(person)
            )
        if row.column == EXISTS:
            return self._text("correct.added" if value else "correct.departed")
        return self._cell(row.column, value)

    def _fields(self, entry: LogEntry, detail: dict[str, Any]) -> dict[str, object]:
        """Every field that a message of `desk.entry` may use, worded for this entry."""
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
            "name": self._quoted(detail.get("name", "")),
            "roles": [self._language.text(f"users.role.{it}") for it in detail.get("roles", ())],
            "grade": self._grade(detail.get("grade")),
            "reviewer": detail.get("reviewer"),
            "chances": self._chances(detail.get("chances")),
            "assumed": self._assumed(detail) if entry.action == "assume" else None,
            "years": detail.get("years"),
            "files": self._listed(detail.get("files", ()), str),
            "holders": self._listed(holders, self._quoted),
            "institution": detail.get("institution") or "–",
            "rules": self.rules_name(rules),
            "tolerance": self._language.plain(detail.get("tolerance", 0)),
            "cells": ", ".join(starmap(self._cell, detail.get("values", {}).items())),
            "subjects": self._listed(named, str),
            "count": detail.get("count", len(holders)),
            "run": str(detail.get("run")).partition("-")[0].lstrip("0"),
            "subject": self._matched(detail.get("subject_label"), record),
            "candidate": self._matched(detail.get("candidate_label"), candidate),
        }

    def _grade(self, grade: object) -> object:
        if grade == NOT_YET_GRADED:
            return self._text("grade.short.none")
        return self.points(grade) if isinstance(grade, int | float) else grade

    def _chances(self, encoded: str | None) -> str:
        chances = by_name(encoded) if encoded else ()
        return ", ".join(f"{name} {self._language.chance(it)}" for name, it in chances)

    def _assumed(self, detail: dict[str, Any]) -> str:
        said = [
            self._text(f"log.assumed.{kind}", value=self._language.plain(value))
            for kind, value in sorted(detail["values"].items(), reverse=True)
        ]
        if guesses := detail["guesses"]:
            said.append(self._language.text("campaign.chance_rows", guesses=guesses))
        return "; ".join(said)

    def _matched(self, name: str | None, key: str | None) -> str:
        """One side of a match, with its id, as namesakes and duplicates read the same."""
        return self._quoted(name or "") + (f" ({key})" if key and key != name else "")

    def _cell(self, column: str, value: object) -> str:
        """A corrected value or a requirement, under its name in the reader's language."""
        name = label("columns", column, self._language.code)
        name = self._language.text(f"committees.key.{column}", default=name)
        return f"{name} = {self._value(value)}"

    def _about(self, action: str, publication_id: str, researcher_id: str | None) -> str:
        """The sentence for a decision on a product, for one researcher or for all its authors."""
        return self._text(
            f"entry.{action}_for" if researcher_id else f"entry.{action}",
            product=self._title(publication_id),
            person=self._campaign.name_of(researcher_id or ""),
        )
